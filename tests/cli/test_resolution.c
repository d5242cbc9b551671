/* The verdict on grid and step, against the errors that a finer run shows. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

static int write_files(void **fixture) {
    scratch_write("bare.ini", "[output]\nfigures = no\n");
    return write_cases(fixture);
}

static bool is_resolved(Outcome run) {
    const bool resolved = strcmp(summary_text(run.summary, "resolved"), "yes") == 0;
    assert_int_equal(strstr(run.err, "resol") == NULL, resolved);
    return resolved;
}

/* Each change spoils the energy by more than 3%, and is named with its key. The run before it is
 * quiet. */
static void assert_flagged(const char *line, const char *const changes[][3], size_t count) {
    const Outcome right = SUCCEED("right", "run bare.ini %s --force", line);
    assert_true(is_resolved(right));
    for (size_t n = 0; n < count; n++) {
        const Outcome run =
            SUCCEED("coarse", "run bare.ini %s %s=%s --force", line, changes[n][0], changes[n][1]);
        assert_above(fabs(result(run, "energy_final") / result(right, "energy_final") - 1), 0.03);
        assert_false(is_resolved(run));
        assert_above(result(run, changes[n][2]), 1);
        assert_contains(run.err, changes[n][0]);
    }
}

TEST(each_coarse_direction_of_a_nonlinear_flow_is_named) {
    const char *const changes[][3] = {{"grid.nx", "4", "resolution_x"},
                                      {"grid.ny", "11", "resolution_y"},
                                      {"grid.nz", "4", "resolution_z"}};
    assert_flagged("flow.reynolds=1000 grid.nx=12 grid.ny=25 grid.nz=12 grid.dealias_y=yes "
                   "time.end=20 time.dt=0.125 "
                   "initial.kind=oblique initial.energy=5e-4",
                   changes, 3);
}

/* One harmonic holds a weak wave. Its growth rate is wrong long before its tail is large. */
TEST(a_weak_wave_is_judged_by_its_growth_and_its_step) {
    const char *const changes[][3] = {{"grid.ny", "27", "resolution_y"},
                                      {"time.dt", "1.6", "resolution_time"}};
    assert_flagged("flow.reynolds=8000 grid.nx=4 grid.ny=49 time.end=120 time.dt=0.2 "
                   "initial.kind=eigenmode initial.energy=1e-9",
                   changes, 2);
}

TEST(the_proposed_grid_is_resolved) {
    const char *line = "run mode.ini control.kind=none --force";
    const char *advice =
        strstr(SUCCEED("advice", "%s grid.ny=23 time.end=100", line).err, "raise grid.ny to ");
    assert_non_null(advice);
    assert_true(is_resolved(SUCCEED("advice", "%s time.end=100 grid.ny=%.2s", line,
                                    advice + strlen("raise grid.ny to "))));
}

TEST(laminar_flows_are_resolved) {
    const char *const cases[] = {
        "bare.ini flow.reynolds=1e5 grid.nx=4 grid.ny=9 time.end=5",
        "blasius.ini initial.settle=0 time.end=20",
        "bare.ini flow.re_tau=50 grid.nx=4 grid.ny=17 time.end=1 statistics.start=0"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_true(is_resolved(SUCCEED("laminar", "run %s --force", cases[n])));
}

TEST(shapes_narrower_than_the_grid_are_named) {
    const char *const cases[][2] = {
        {"forcing.amplitude=1e-6 forcing.x=3 forcing.x_width=0.3", "forcing.x_width"},
        {"forcing.amplitude=1e-6 forcing.x=3 forcing.y_width=0.02", "forcing.y_width"},
        {"strip.amplitude=1e-6 strip.x=3 strip.x_width=0.3", "strip.x_width"},
        {"strip.amplitude=1e-6 strip.x=3 strip.omega=62.8", "time.dt"},
        {"objective.x_start=1 objective.x_end=1.2", "objective.x_end"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome run = SUCCEED("shape", "run mode.ini time.end=1 %s --force", cases[n][0]);
        assert_false(is_resolved(run));
        assert_contains(run.err, cases[n][1]);
    }
}

/* The spacings are 118 and 59 wall units; and 0.39 and 0.2 half-heights with a wall model. */
TEST(an_les_is_judged_by_its_spacings) {
    const Outcome dynamic = SUCCEED("les", "run turbulent.ini");
    assert_relative(result(dynamic, "resolution_z"), result(dynamic, "re_tau") * M_PI / 16 / 30,
                    0.05);
    assert_contains(dynamic.err, "grid.nz");
    assert_below(
        result(SUCCEED("constrained", "run turbulent.ini les.model=constrained"), "resolution_z"),
        1);
    assert_relative(result(SUCCEED("modelled", "run wall.ini"), "resolution_x"), M_PI / 8 / 0.25,
                    0.01);
}

TEST(a_stress_balance_that_does_not_close_has_its_cause) {
    const char *line = "run turbulent.ini les.model=none time.end=0.4 time.dt=0.002 --force";
    assert_contains(SUCCEED("balance", "%s grid.ny=13 grid.dealias_y=yes", line).err,
                    "miss their balance");
    assert_contains(SUCCEED("balance", "%s grid.ny=97", line).err, "the mean flow still changes");
}

TEST(stability_chooses_its_polynomials) {
    const char *line =
        "stability bare.ini flow.kind=couette flow.reynolds=1e6 stability.alpha=1 --force";
    const Outcome chosen = SUCCEED("chosen", "%s", line);
    assert_true(is_resolved(chosen));
    assert_above(result(chosen, "ny"), 98);
    assert_contains(scratch_read(output_path(chosen, "case.ini")),
                    TEXT("ny = %.0f", result(chosen, "ny")));
    /* The wall mode's asymptote: Im omega = -1.0626 (alpha^2 / Re)^(1/3). */
    assert_relative(cimag(summary_find(chosen.summary, "eigenvalues")->pairs[0]), -1.0626e-2, 0.02);
    assert_false(is_resolved(SUCCEED("given", "%s grid.ny=65", line)));
}

TEST(each_analysis_of_stability_is_checked) {
    const char *const cases[] = {"flow.reynolds=5000 stability.beta=2 stability.alpha=0.5 "
                                 "stability.transient=yes stability.time=50 grid.ny=15",
                                 "flow.kind=boundary_layer flow.reynolds=468 stability.streak=yes "
                                 "stability.beta=0.5 stability.x_end=200 grid.ny=15",
                                 "flow.reynolds=5000 stability.neutral=yes grid.ny=27"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_false(is_resolved(SUCCEED("analysis", "stability bare.ini %s --force", cases[n])));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_coarse_direction_of_a_nonlinear_flow_is_named),
        cmocka_unit_test(a_weak_wave_is_judged_by_its_growth_and_its_step),
        cmocka_unit_test(the_proposed_grid_is_resolved),
        cmocka_unit_test(laminar_flows_are_resolved),
        cmocka_unit_test(shapes_narrower_than_the_grid_are_named),
        cmocka_unit_test(an_les_is_judged_by_its_spacings),
        cmocka_unit_test(a_stress_balance_that_does_not_close_has_its_cause),
        cmocka_unit_test(stability_chooses_its_polynomials),
        cmocka_unit_test(each_analysis_of_stability_is_checked),
    };
    return cmocka_run_group_tests(tests, write_files, NULL);
}
