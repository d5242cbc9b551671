/* The choice of the scheme, the search's variables, and the settling of an unstable flow. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

static void assert_recorded(Outcome outcome, const char *lines) {
    assert_contains(scratch_read(output_path(outcome, "case.ini")), lines);
}

TEST(the_scheme_follows_the_case) {
    const char *const cases[][2] = {
        {"channel.ini", "three_stage\nframe = 0\n"},
        {"channel.ini time.cfl=1.2", "three_stage\nframe = 0\n"},
        {"channel.ini time.cfl=0.8 feedback.kind=opposition", "three_stage\nframe = 0\n"},
        {"wall.ini time.cfl=0.8", "three_stage\nframe = 0\n"},
        {"channel.ini time.cfl=0.8", "five_stage\nframe = 0.33333"},
        {"channel.ini time.cfl=0.8 grid.dealias_y=yes", "five_stage\nframe = 0.5\n"},
        {"channel.ini time.scheme=five_stage flow.kind=couette", "five_stage\nframe = 0\n"},
        {"swept.ini time.cfl=0.8", "five_stage\nframe = 0\n"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_recorded(SUCCEED("scheme", "run %s --force", cases[n][0]), cases[n][1]);
    assert_refused(2, "growing layer", "run swept.ini time.frame=0.5");
}

TEST(a_restart_keeps_its_scheme) {
    SUCCEED("kept", "run channel.ini time.end=1");
    assert_recorded(SUCCEED("kept", "run channel.ini time.cfl=0.8 --resume"), "three_stage");
    SUCCEED("five", "run channel.ini time.end=1 time.scheme=five_stage");
    const Outcome whole = SUCCEED("whole", "run channel.ini time.scheme=five_stage");
    assert_near(field_difference(SUCCEED("five", "run channel.ini --resume"), whole), 0, 0);
}

/* Orr-Sommerfeld's mode grows by exp(2 * 0.00223498 * 50), on a grid that has no shorter wave. */
TEST(the_default_step_follows_a_weak_wave) {
    const Outcome run = SUCCEED("weak", "run mode.ini time.cfl=0.8 control.kind=none");
    assert_relative(result(run, "energy_final") / result(run, "energy_initial"), exp(0.223498),
                    1e-3);
}

#define SHORT                                                                                      \
    "channel.ini grid.ny=25 grid.nz=8 time.end=6 time.dt=0.25 time.scheme=five_stage "             \
    "control.interval=1 control.penalty=1 optimizer.verify=no --force "

TEST(a_weak_disturbance_needs_few_gradients) {
    const char *const cases[] = {
        "", "flow.kind=couette objective.kind=terminal_energy",
        "control.walls=upper control.end=4 objective.start=2.5 control.rate_penalty=1"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const char *line = TEXT("optimize " SHORT "initial.energy=1e-9 %s", cases[n]);
        const Outcome best = SUCCEED("quick", "%s", line);
        const Outcome plain = SUCCEED("plain", "%s optimizer.precondition=no", line);
        assert_below(result(best, "evaluations"), 5.5);
        assert_relative(result(best, "objective_final"), result(plain, "objective_final"), 1e-6);
    }
}

/* A search in the plain variables reaches 0.074793 in some 350 gradients, with a little more of the
 * limit. */
TEST(a_bounded_search_needs_few_gradients) {
    const Outcome best = SUCCEED(
        "bounded", "optimize " SHORT "time.dt=0.1 time.scheme=three_stage initial.energy=2e-4 "
                   "initial.noise=0 control.limit=0.005");
    assert_string_equal(summary_text(best.summary, "stop_reason"), "converged");
    assert_below(result(best, "evaluations"), 20);
    assert_relative(result(best, "objective_final"), 0.074793, 2e-4);
    assert_between(largest_size(variable(best, "control.nc", "v_lower")), 0.00489, 0.005);
}

/* A guess that is saturated the wrong way round must be let go. */
TEST(a_bounded_search_ends_at_the_same_optimum_from_any_guess) {
    const char *line = "optimize " SHORT "control.limit=0.003";
    SUCCEED("other", "%s initial.kind=noise initial.energy=1e-2 optimizer.iterations=2", line);
    const Outcome far = SUCCEED("far", "%s control.file=other/control.nc", line);
    assert_string_equal(summary_text(far.summary, "stop_reason"), "converged");
    assert_relative(result(far, "objective_final"),
                    result(SUCCEED("near", "%s", line), "objective_final"), 1e-6);
}

#define UNSTABLE "run unstable.ini "

TEST(an_unstable_flow_settles) {
    const Outcome steady = SUCCEED("steady", UNSTABLE "time.end=100");
    assert_contains(steady.err, "found by Newton's method");
    assert_below(result(steady, "settling_drift"), 1e-12);
    assert_below(result(steady, "energy_final"), 1e-20);
    const Outcome left =
        SUCCEED("left", UNSTABLE "time.end=1500 initial.kind=noise initial.energy=1e-14");
    assert_above(result(left, "energy_final"), 1000 * result(left, "energy_initial"));
}

TEST(newtons_method_is_resumed) {
    const Outcome whole = SUCCEED("newton", UNSTABLE "time.end=1");
    launch((Launch){.folder = "broken", .status = 75, .may_finish = true},
           UNSTABLE "time.end=1 time.wall_clock=0.25");
    assert_same_numbers(SUCCEED("broken", UNSTABLE "time.end=1 --resume"), whole);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_scheme_follows_the_case),
        cmocka_unit_test(a_restart_keeps_its_scheme),
        cmocka_unit_test(the_default_step_follows_a_weak_wave),
        cmocka_unit_test(a_weak_disturbance_needs_few_gradients),
        cmocka_unit_test(a_bounded_search_needs_few_gradients),
        cmocka_unit_test(a_bounded_search_ends_at_the_same_optimum_from_any_guess),
        cmocka_unit_test(an_unstable_flow_settles),
        cmocka_unit_test(newtons_method_is_resumed),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
