/* Feedback at its best: the search for its penalty, its cost, its profile and its actuators. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

#define FED "channel.ini time.end=4 grid.nx=4 grid.nz=4 feedback.kind=riccati "

TEST(auto_is_within_five_percent_of_a_fine_sweep) {
    const char *const cases[] = {FED "control.penalty=3", FED "feedback.kind=lqg time.end=8"};
    for (size_t n = 0; n < 2; n++) {
        const Outcome best = SUCCEED("auto", "run %s feedback.penalty=auto --force", cases[n]);
        const Outcome sweep =
            SUCCEED("sweep",
                    "campaign %s campaign.command=run campaign.jobs=1 "
                    "sweep.feedback.penalty=0.1,0.15,0.2,0.3,0.45,0.7,1,1.5,2,3,5,10,30 "
                    "--force",
                    cases[n]);
        const Values swept = column(sweep, "campaign.csv", "objective");
        double least = INFINITY;
        for (size_t i = 0; i < swept.count; i++)
            least = fmin(least, swept.at[i]);
        assert_below(result(best, "objective"), 1.05 * least);
        assert_below((double)occurrences(scratch_read(output_path(best, "penalties.csv")), "\n"),
                     10);
    }
}

TEST(the_search_survives_a_blow_up_and_a_stop) {
    const char *line =
        "run " FED "feedback.penalty=auto control.penalty=0 time.dt=0.25 time.end=10";
    const Outcome whole = SUCCEED("whole", "%s", line);
    assert_contains(scratch_read(output_path(whole, "penalties.csv")), "nan");
    assert_below(result(whole, "objective"),
                 0.8 * result(SUCCEED("none", "%s feedback.kind=none", line), "objective"));
    for (size_t stops = 0; stops < 40; stops++)
        END_WITH(75, "broken", "%s time.wall_clock=1e-9 --resume", line);
    const Outcome broken = SUCCEED("broken", "%s --resume", line);
    assert_same_file(whole, broken, "penalties.csv");
    assert_near(field_difference(whole, broken), 0, 0);
    const Outcome longer = SUCCEED("broken", "%s time.end=11 --resume", line);
    assert_near(result(longer, "penalty"), result(whole, "penalty"), 0);
    assert_null(strstr(longer.err, "were tried"));
}

TEST(feedback_that_is_too_fast_for_the_step_gets_a_warning) {
    const char *line = "run " FED "feedback.penalty=0.1 --force";
    assert_contains(SUCCEED("fast", "%s time.dt=0.25", line).err,
                    "feedback is not resolved in time");
    assert_null(strstr(SUCCEED("fast", "%s", line).err, "feedback is not resolved"));
}

TEST(compare_seeks_the_penalty_unless_it_is_given_or_stored) {
    const char *line = "compare " FED "optimizer.iterations=1 optimizer.verify=no --force";
    const Outcome fair = SUCCEED("fair", "%s", line);
    const Outcome given = SUCCEED("given", "%s feedback.penalty=100", line);
    assert_near(result(given, "riccati.penalty"), 100, 0);
    assert_below(result(fair, "riccati.objective"), 0.8 * result(given, "riccati.objective"));
    assert_near(
        result(SUCCEED("stored", "%s feedback.file=given/gains.nc", line), "riccati.penalty"), 100,
        0);
    assert_near(result(SUCCEED("designed", "riccati " FED "feedback.penalty=auto"), "penalty"),
                result(fair, "riccati.penalty"), 0);
    assert_contains(scratch_read(output_path(fair, "index.html")), "had not converged");
    const Values effort = column(fair, "optimal/scaled.csv", "control_energy");
    assert_relative(4 * effort.at[1], result(fair, "optimal.control_energy"), 1e-10);
    assert_files(fair, "tradeoff.csv");
}

/* The feedback's values at the knots alone start 30% above it. */
TEST(the_optimiser_starts_near_feedback_that_acts_between_its_knots) {
    const Outcome both =
        SUCCEED("burst", "compare " FED "time.end=12 feedback.penalty=0.15 control.interval=2 "
                         "optimizer.iterations=1 optimizer.verify=no");
    const Values found = column(both, "optimal/iterations.csv", "objective");
    assert_below(found.at[0], 1.15 * result(both, "riccati.objective"));
}

TEST(compare_ranks_five_with_lqg) {
    const Outcome all =
        SUCCEED("five", "compare " FED "feedback.kind=lqg time.end=10 optimizer.iterations=8");
    const SummaryEntry *ranking = summary_find(all.summary, "ranking");
    assert_int_equal(ranking->count, 5);
    assert_string_equal(ranking->texts[0], "optimal");
    assert_string_equal(ranking->texts[1], "riccati");
    for (size_t n = 1; n < 5; n++)
        assert_below(result(all, TEXT("%s.objective", ranking->texts[n - 1])),
                     result(all, TEXT("%s.objective", ranking->texts[n])));
    assert_below(result(all, "lqg.objective"), result(all, "none.objective"));
    assert_relative(result(all, "lqg.objective"),
                    result(SUCCEED("alone", "run " FED "feedback.kind=lqg time.end=10 "
                                            "feedback.file=five/lqg/gains.nc"),
                           "objective"),
                    1e-12);
}

/* With the same weight on the wall velocity as J has, and hardly any on its rate, the gains are
 * the optimum of J over a long time. */
TEST(the_velocity_penalty_that_matches_j_is_the_best) {
    double objectives[3];
    for (int n = 0; n < 3; n++)
        objectives[n] = result(SUCCEED("weighed",
                                       "run mode.ini flow.reynolds=300 grid.ny=25 time.end=80 "
                                       "time.dt=0.02 control.penalty=20 feedback.kind=riccati "
                                       "feedback.penalty=0.1 feedback.velocity_penalty=%g --force",
                                       20 * pow(1.3, n - 1)),
                               "objective");
    assert_below(objectives[1], fmin(objectives[0], objectives[2]));
}

/* The mean flow is that of a channel that is 1.5 times as fast, and so are its gains. */
TEST(gains_on_the_mean_are_those_of_its_profile) {
    const char *line = "riccati viscous.ini feedback.penalty=1 feedback.wall_weight=2 --force";
    const Outcome mean = SUCCEED("mean",
                                 "%s flow.reynolds=500 flow.driving=pressure_gradient "
                                 "initial.u=0.5*(1-y^2) feedback.base=mean",
                                 line);
    const Values faster =
        variable(SUCCEED("faster", "%s flow.re_bulk=500", line), "gains.nc", "gain_lower");
    assert_below(variable_difference(variable(mean, "gains.nc", "gain_lower"), faster),
                 1e-9 * largest_size(faster));
    assert_refused(2, "a growing layer does not allow",
                   "run swept.ini feedback.kind=riccati feedback.base=mean");
}

TEST(gains_are_renewed_as_the_mean_changes) {
    const char *line = "run viscous.ini flow.reynolds=100 time.dt=0.125 initial.u=cos(1.5*pi*y)/3 "
                       "initial.w=0.1*(1-y^2)*cos(x) initial.added_noise=1e-4 "
                       "flow.driving=pressure_gradient feedback.kind=riccati feedback.base=mean "
                       "feedback.penalty=1";
    const Outcome whole = SUCCEED("renewed", "%s time.end=12", line);
    assert_between(result(whole, "gain_renewals"), 5, 20);
    SUCCEED("halves", "%s time.end=4", line);
    assert_near(field_difference(whole, SUCCEED("halves", "%s time.end=12 --resume", line)), 0, 0);
    assert_above(
        field_difference(whole, SUCCEED("kept", "%s time.end=12 feedback.renewal=9", line)), 1e-7);
}

#define WAVES                                                                                      \
    "mode.ini grid.ny=49 time.end=10 control.kind=none feedback.penalty=3 "                        \
    "actuator.c.shape=2*cos(x) actuator.c.signal=knots actuator.s.shape=sin(x)+cos(x) "            \
    "actuator.s.signal=constant "

/* The two shapes span all that the wall can do on this grid. */
TEST(feedback_acts_through_actuators) {
    const char *const laws[] = {"riccati", "lqg", "opposition"};
    for (size_t n = 0; n < 3; n++) {
        const char *line = TEXT("run " WAVES "feedback.kind=%s", laws[n]);
        const Outcome fed = SUCCEED("fed", "%s --force", line);
        const Outcome walls =
            SUCCEED("walls", "%s feedback.through=walls control.walls=lower --force", line);
        assert_null(strstr(fed.err, "zero until"));
        assert_above(largest_size(column(fed, "signals.csv", "s")), 1e-7);
        assert_relative(result(fed, "energy_final"), result(walls, "energy_final"), 1e-4);
        SUCCEED("pieces", "%s time.end=5 --force", line);
        assert_below(field_difference(fed, SUCCEED("pieces", "%s --resume", line)), 1e-15);
    }
    const Outcome limited =
        SUCCEED("limited", "run " WAVES "feedback.kind=riccati actuator.c.limit=1e-6");
    assert_relative(result(limited, "actuator_peak.c"), 1e-6, 0.01);
    const Outcome both = SUCCEED("both", "compare " WAVES "actuator.s.signal=knots");
    assert_below(result(both, "optimal.objective_flow"), result(both, "none.objective"));
    assert_below(result(both, "riccati.objective"), result(both, "none.objective"));
    assert_null(strstr(both.err, "equal terms"));
    assert_refused(2, "stand still",
                   "run " WAVES "feedback.kind=riccati actuator.c.shape=cos(x-t)");
    assert_refused(2, "the case has none", "run " FED "feedback.through=actuators");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(auto_is_within_five_percent_of_a_fine_sweep),
        cmocka_unit_test(the_search_survives_a_blow_up_and_a_stop),
        cmocka_unit_test(feedback_that_is_too_fast_for_the_step_gets_a_warning),
        cmocka_unit_test(compare_seeks_the_penalty_unless_it_is_given_or_stored),
        cmocka_unit_test(the_optimiser_starts_near_feedback_that_acts_between_its_knots),
        cmocka_unit_test(compare_ranks_five_with_lqg),
        cmocka_unit_test(the_velocity_penalty_that_matches_j_is_the_best),
        cmocka_unit_test(gains_on_the_mean_are_those_of_its_profile),
        cmocka_unit_test(gains_are_renewed_as_the_mean_changes),
        cmocka_unit_test(feedback_acts_through_actuators),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
