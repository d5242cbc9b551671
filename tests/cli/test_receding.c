#include <signal.h>

#include "tests/support/cases.h"
#include "tests/support/program.h"

#define RECEDING                                                                                   \
    "channel.ini optimizer.horizon=0.9 optimizer.advance=0.6 control.interval=0.3 "                \
    "optimizer.iterations=2 time.dt=0.1 "

TEST(one_horizon_over_the_whole_run_is_the_plain_problem) {
    const char *line = "optimize channel.ini optimizer.iterations=3 optimizer.precondition=no";
    const Outcome plain = SUCCEED("plain", "%s", line);
    const Outcome one = SUCCEED("one", "%s optimizer.horizon=2 optimizer.advance=2", line);
    assert_int_equal(result(one, "horizons"), 1);
    assert_relative(result(one, "objective_final"), result(plain, "objective_final"), 1e-11);
    assert_below(field_difference(one, plain), 1e-12);
}

/* Bellman's principle: horizons that all reach the end find one and the same optimum. */
TEST(horizons_that_see_the_end_keep_to_the_optimum) {
    const char *line = "optimize mode.ini grid.ny=25 time.dt=0.25 time.end=9 control.end=8 "
                       "objective.end=8 control.interval=1 control.rate_penalty=0.05";
    const Outcome plain = SUCCEED("optimum", "%s", line);
    const Outcome parts = SUCCEED("bellman", "%s optimizer.horizon=8 optimizer.advance=3", line);
    assert_int_equal(result(parts, "horizons"), 3);
    assert_below(result(plain, "objective_final"), 0.9 * result(plain, "objective_uncontrolled"));
    assert_relative(result(parts, "objective_final"), result(plain, "objective_final"), 1e-6);
}

TEST(each_objective_falls_and_run_replays_the_control) {
    const char *const cases[] = {
        "objective.kind=energy control.smoothing=0.5 control.limit=0.02",
        "objective.kind=terminal_energy objective.target=mean control.start=0.2 control.end=1.6",
        "objective.kind=drag control.penalty=1 control.rate_penalty=0.01"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Outcome best = SUCCEED("best", "optimize " RECEDING "%s --force", cases[i]);
        const Outcome run =
            SUCCEED("run", "run " RECEDING "%s control.file=best/control.nc --force", cases[i]);
        assert_true(result(best, "objective_final") < result(best, "objective_uncontrolled"));
        assert_relative(result(run, "objective"), result(best, "objective_final"), 1e-9);
        assert_relative(result(run, "control_power"), result(best, "control_power"), 1e-9);
        assert_above(result(best, "control_power_gross"),
                     fmax(result(best, "control_power"), 1e-12));
        assert_below(field_difference(run, best), 1e-12);
        assert_below(result(best, "control_peak"), i == 0 ? 0.02 : 1);
        assert_int_equal(column(best, "iterations.csv", "iteration").count,
                         result(best, "iterations") + 1);

        const Outcome check = SUCCEED("check", "gradcheck " RECEDING "%s --force", cases[i]);
        assert_int_equal(result(check, "steps"), 9);
        assert_below(result(check, "finite_difference_error"), 1e-7);
        assert_below(result(check, "transpose_error"), 1e-12);
        assert_near(result(check, "taylor_rate"), 2, 0.05);
    }
}

/* Poiseuille flow has the wall stress 2 / Re and the bulk speed 2/3; Couette flow 1 / Re. */
TEST(the_drag_objective_is_the_drag_above_the_laminar) {
    for (size_t couette = 0; couette <= 1; couette++) {
        const Outcome run =
            SUCCEED("drag", "run channel.ini objective.kind=drag flow.kind=%s --force",
                    couette ? "couette" : "channel");
        const double drag = result(run, "drag"), area_time = 2 * 4 * M_PI * M_PI * 2;
        assert_relative(result(run, "objective"), area_time * (drag - (couette ? 1 : 2) / 1500.0),
                        1e-8);
        assert_relative(result(run, "driving_power"), drag * (couette ? 1 : 2.0 / 3), 1e-12);
    }
}

static void assert_same_run(Outcome a, Outcome b) {
    const char *const tables[] = {"history.csv", "horizons.csv", "power.csv",
                                  "power_uncontrolled.csv"};
    assert_same_numbers(a, b);
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        assert_same_file(a, b, tables[i]);
    assert_near(field_difference(a, b), 0, 0);
    assert_near(variable_difference(variable(a, "control.nc", "v_lower"),
                                    variable(b, "control.nc", "v_lower")),
                0, 0);
    assert_near(variable_difference(column(a, "iterations.csv", "objective"),
                                    column(b, "iterations.csv", "objective")),
                0, 0);
}

TEST(a_stopped_killed_or_extended_run_equals_the_unbroken_one) {
    const char *line = "optimize " RECEDING "control.smoothing=0.3 time.end=12 --resume";
    const Outcome whole = SUCCEED("whole", "%s", line);
    for (size_t rows = 2; rows < 30; rows += 7)
        launch((Launch){.folder = "broken",
                        .status = rows == 16 ? 128 + SIGKILL : 75,
                        .signal = rows == 16 ? SIGKILL : SIGTERM,
                        .watched = "iterations.csv",
                        .rows = rows,
                        .may_finish = true},
               "%s", line);
    assert_same_run(SUCCEED("broken", "%s", line), whole);
    SUCCEED("extended", "%s time.end=0.9", line);
    assert_same_run(SUCCEED("extended", "%s", line), whole);
    assert_contains(END_WITH(2, "extended", "%s optimizer.iterations=3", line).err,
                    "optimizer.iterations");
}

TEST(compare_adds_opposition_control_and_the_drag) {
    const char *line = "compare " RECEDING "grid.nx=4 grid.nz=4 feedback.kind=opposition";
    SUCCEED("four", "%s time.end=1.2", line);
    const Outcome four = SUCCEED("four", "%s --resume", line);
    const Outcome alone =
        SUCCEED("alone", "run " RECEDING "grid.nx=4 grid.nz=4 feedback.kind=opposition");
    assert_relative(result(four, "opposition.objective"), result(alone, "objective"), 1e-12);
    assert_relative(result(four, "opposition.drag_reduction"),
                    1 - result(alone, "drag") / result(four, "none.drag"), 1e-8);
    assert_results(four, "riccati.control_power optimal.control_power_gross");
    assert_files(four, "opposition/history.csv optimal/horizons.csv");
}

#define CHAOTIC                                                                                    \
    "channel.ini flow.reynolds=4000 grid.nx=6 grid.ny=13 grid.dealias_y=yes time.dt=0.25 "         \
    "control.interval=10 optimizer.iterations=0 --force "

TEST(chaos_gets_a_warning_and_linear_growth_none) {
    skip_if_sanitized();
    const char *warning = "chaos makes the gradient useless";
    assert_contains(SUCCEED("chaos", "optimize " CHAOTIC "initial.energy=2e-2 time.end=150").err,
                    warning);
    assert_contains(
        SUCCEED("chaos", "optimize " CHAOTIC "initial.energy=2e-2 optimizer.horizon=160").err,
        "shorten optimizer.horizon");
    const char *const sound[] = {
        CHAOTIC "initial.energy=2e-2 time.end=20",
        "crossflow.ini grid.ny=25 time.end=600 time.dt=2 control.interval=20 initial.energy=1e-18 "
        "optimizer.iterations=0 --force"};
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(occurrences(SUCCEED("chaos", "optimize %s", sound[i]).err, warning), 0);
}

TEST(bad_horizons_are_refused) {
    assert_refused(2, "beyond optimizer.horizon", "optimize " RECEDING "optimizer.advance=1");
    assert_refused(2, "needs optimizer.horizon", "optimize channel.ini optimizer.advance=1");
    assert_refused(2, "control.interval",
                   "check channel.ini optimizer.horizon=0.5 optimizer.advance=0.5");
    assert_refused(2, "objective.target",
                   "run channel.ini objective.target=mean objective.x_end=3");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_horizon_over_the_whole_run_is_the_plain_problem),
        cmocka_unit_test(horizons_that_see_the_end_keep_to_the_optimum),
        cmocka_unit_test(each_objective_falls_and_run_replays_the_control),
        cmocka_unit_test(the_drag_objective_is_the_drag_above_the_laminar),
        cmocka_unit_test(a_stopped_killed_or_extended_run_equals_the_unbroken_one),
        cmocka_unit_test(compare_adds_opposition_control_and_the_drag),
        cmocka_unit_test(chaos_gets_a_warning_and_linear_growth_none),
        cmocka_unit_test(bad_horizons_are_refused),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
