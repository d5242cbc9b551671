/* control.kind = initial */
#include "tests/support/cases.h"
#include "tests/support/program.h"

#define BOX                                                                                        \
    "channel.ini flow.reynolds=200 grid.nx=4 grid.nz=8 grid.ny=17 time.end=8 time.dt=0.125 "       \
    "control.kind=initial objective.kind=terminal_energy "

static double growth(Outcome outcome) {
    return result(outcome, "energy_final") / result(outcome, "energy_initial");
}

/* The largest G(8) among the box's waves. The flow is symmetric in z. */
static double best_linear_growth(const char *line, double unit, int last_z) {
    double best = 0;
    for (int x = 0; x <= 1; x++)
        for (int z = x == 0; z <= last_z; z++) {
            const Outcome theory =
                SUCCEED("theory",
                        "stability %s stability.alpha=%g stability.beta=%g stability.time=8 "
                        "stability.transient=yes --force",
                        line, x * unit, z * unit);
            best = fmax(best, last_value(column(theory, "transient.csv", "gain")));
        }
    return best;
}

/* The first guess is a pair of oblique waves that are not the best, with no noise of its own. */
TEST(a_weak_optimum_grows_as_the_best_wave_of_the_box) {
    const Outcome best = SUCCEED("weak", "optimize " BOX "initial.energy=1e-14 initial.noise=0");
    assert_string_equal(summary_text(best.summary, "stop_reason"), "converged");
    assert_relative(result(best, "energy_initial"), 1e-14, 1e-12);
    assert_relative(growth(best), best_linear_growth(BOX, 1, 3), 1e-3);
    assert_above(result(best, "objective_final"), 2 * result(best, "objective_uncontrolled"));
}

TEST(so_it_does_in_a_boundary_layer) {
    const char *line = "crossflow.ini flow.m=0 flow.crossflow=0 grid.ny=25 grid.ly=10 time.end=8 "
                       "grid.lx=4*pi grid.lz=4*pi time.dt=0.25 control.kind=initial "
                       "initial.kind=laminar objective.kind=terminal_energy";
    assert_relative(growth(SUCCEED("layer", "optimize %s", line)), best_linear_growth(line, 0.5, 1),
                    1e-3);
}

TEST(the_stored_optimum_is_replayed_and_serves_as_a_first_guess) {
    const char *line = BOX "time.end=2 initial.energy=3e-3";
    const Outcome best = SUCCEED("strong", "optimize %s optimizer.iterations=4", line);
    const Outcome run = SUCCEED("replay", "run %s control.file=strong/control.nc", line);
    assert_relative(result(run, "objective"), result(best, "objective_final"), 1e-11);
    assert_below(field_difference(run, best), 1e-12);
    const Outcome more =
        SUCCEED("more", "optimize %s control.file=strong/control.nc optimizer.iterations=1", line);
    assert_relative(result(more, "objective_first_guess"), result(best, "objective_final"), 1e-11);

    SUCCEED("parts", "optimize %s optimizer.iterations=2", line);
    assert_same_numbers(SUCCEED("parts", "optimize %s optimizer.iterations=4 --resume", line),
                        best);
}

TEST(the_gradient_is_exact) {
    const char *const cases[] = {"channel.ini", "swept.ini time.end=2"};
    for (size_t i = 0; i < 2; i++) {
        const Outcome check =
            SUCCEED("check", "gradcheck %s control.kind=initial --force", cases[i]);
        assert_below(result(check, "finite_difference_error"), 1e-7);
        assert_below(result(check, "transpose_error"), 1e-12);
        assert_near(result(check, "taylor_rate"), 2, 0.05);
    }
}

TEST(what_makes_no_sense_is_refused) {
    assert_refused(2, "initial.energy", "optimize " BOX "initial.energy=0");
    assert_refused(2, "acts only once", "optimize " BOX "optimizer.horizon=1");
    assert_refused(2, "use blowing", "compare " BOX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weak_optimum_grows_as_the_best_wave_of_the_box),
        cmocka_unit_test(so_it_does_in_a_boundary_layer),
        cmocka_unit_test(the_stored_optimum_is_replayed_and_serves_as_a_first_guess),
        cmocka_unit_test(the_gradient_is_exact),
        cmocka_unit_test(what_makes_no_sense_is_refused),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
