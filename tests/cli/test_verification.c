/* The replay of an optimum on a finer grid, against runs that a user makes there. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

static const char FINER[] = "grid.nx=12 grid.ny=25 grid.nz=10 time.dt=0.05/1.5";

/* A seed gives other noise on a finer grid, so the user's runs start from a field. */
TEST(the_replay_has_the_same_start_and_control) {
    const Outcome best = SUCCEED("best", "optimize channel.ini optimizer.iterations=4");
    assert_string_equal(summary_text(best.summary, "verified"), "yes");
    SUCCEED("start", "run channel.ini time.end=0");
    const char *line =
        TEXT("run channel.ini initial.kind=file initial.file=start/field.nc %s", FINER);
    assert_relative(result(best, "objective_uncontrolled_refined"),
                    result(SUCCEED("without", "%s", line), "objective"), 1e-10);
    assert_relative(result(best, "objective_refined"),
                    result(SUCCEED("with", "%s control.file=best/control.nc", line), "objective"),
                    1e-10);
}

TEST(an_optimum_that_exploits_the_grid_says_so_first) {
    skip_if_sanitized();
    const Outcome best = SUCCEED("false", "optimize channel.ini flow.reynolds=3000 grid.nx=6 "
                                          "grid.ny=13 grid.dealias_y=yes time.end=30 "
                                          "time.dt=0.1 initial.noise=0 control.interval=1 "
                                          "objective.kind=drag optimizer.iterations=25");
    assert_above(result(best, "drag_reduction"), 0.5);
    assert_above(result(best, "objective_refined"), result(best, "objective_uncontrolled_refined"));
    assert_string_equal(best.summary->first->key, "verified");
    assert_string_equal(best.summary->first->text, "no");
    assert_contains(best.err, "does not survive on a finer grid");
    const char *page = scratch_read(output_path(best, "index.html"));
    assert_true(strstr(page, "not verified") < strstr(page, "Warning"));
}

TEST(every_kind_of_optimum_is_verified) {
    const char *const cases[] = {
        "optimize channel.ini control.kind=initial grid.ny=25 flow.reynolds=200",
        "optimize channel.ini control.kind=blowing_and_stress",
        "optimize channel.ini les.model=smagorinsky",
        "optimize channel.ini optimizer.horizon=1",
        "optimize swept.ini",
        "compare channel.ini"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome best = SUCCEED("kind", "%s optimizer.iterations=3 --force", cases[n]);
        assert_string_equal(summary_text(best.summary, "verified"), "yes");
        assert_relative(result(best, "objective_refined"),
                        result(best, cases[n][0] == 'c' ? "optimal.objective" : "objective_final"),
                        0.05);
    }
}

TEST(a_receding_horizon_in_turbulence_is_verified_over_one_horizon) {
    const Outcome best =
        SUCCEED("receding", "optimize turbulent.ini les.model=smagorinsky control.kind=blowing "
                            "optimizer.horizon=0.04 optimizer.iterations=2 control.interval=0.02");
    assert_near(result(best, "verified_until"), 0.04, 1e-12);
    assert_contains(summary_text(best.summary, "verification"), "turbulence");
    assert_below(result(best, "objective_refined"), 0.5 * result(best, "objective_final"));
}

TEST(a_skipped_verification_has_its_reason) {
    const char *const cases[][2] = {
        {"optimizer.iterations=1 optimizer.verify=no", "optimizer.verify"},
        {"optimizer.iterations=0", "no gain"}};
    for (size_t n = 0; n < 2; n++) {
        const Outcome best = SUCCEED("skipped", "optimize channel.ini %s --force", cases[n][0]);
        assert_string_equal(summary_text(best.summary, "verified"), "skipped");
        assert_contains(summary_text(best.summary, "verification"), cases[n][1]);
    }
}

TEST(a_stopped_verification_goes_on_and_a_better_control_gets_its_own) {
    const char *line = "optimize channel.ini optimizer.iterations=2";
    const Outcome whole = SUCCEED("whole", "%s", line);
    SUCCEED("parts", "%s optimizer.iterations=1", line);
    assert_null(summary_find(SUCCEED("parts", "%s optimizer.verify=no --resume", line).summary,
                             "objective_refined"));
    for (size_t n = 0; n < 3; n++)
        END_WITH(75, "parts", "%s time.wall_clock=1e-9 --resume", line);
    assert_same_numbers(SUCCEED("parts", "%s --resume", line), whole);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_replay_has_the_same_start_and_control),
        cmocka_unit_test(an_optimum_that_exploits_the_grid_says_so_first),
        cmocka_unit_test(every_kind_of_optimum_is_verified),
        cmocka_unit_test(a_receding_horizon_in_turbulence_is_verified_over_one_horizon),
        cmocka_unit_test(a_skipped_verification_has_its_reason),
        cmocka_unit_test(a_stopped_verification_goes_on_and_a_better_control_gets_its_own),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
