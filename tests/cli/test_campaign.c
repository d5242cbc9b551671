#include <signal.h>

#include "io/table/table.h"
#include "tests/support/cases.h"
#include "tests/support/program.h"

#define SMALL "channel.ini grid.nx=4 grid.ny=11 grid.nz=4 "
#define PENALTIES "campaign " SMALL "sweep.control.penalty=10,1,0.1,0.01 "

static const char *table_text(Outcome outcome) {
    return scratch_read(output_path(outcome, "campaign.csv"));
}

/* At the optimum, a cheaper control spends more and leaves less. */
TEST(sweep_over_the_penalty_survives_twenty_kills) {
    const char *line =
        PENALTIES "campaign.continuation=yes optimizer.iterations=10 "
                  "optimizer.tolerance=0 optimizer.precondition=no output.restart_every=2 --resume";
    for (size_t kill = 0; kill < 20; kill++)
        launch((Launch){.folder = "killed",
                        .status = 128 + SIGKILL,
                        .may_finish = kill >= 15,
                        .watched = TEXT("member_%03zu/iterations.csv", 1 + kill / 5),
                        .rows = 1 + 2 * (kill % 5),
                        .signal = SIGKILL,
                        .delay = 5e-4 * (1 + random_uniform(2, kill))},
               "%s", line);
    const Outcome whole = SUCCEED("whole", "%s", line);
    assert_string_equal(table_text(SUCCEED("killed", "%s", line)), table_text(whole));
    const Values effort = column(whole, "campaign.csv", "control_energy"),
                 left = column(whole, "campaign.csv", "objective_flow"),
                 total = column(whole, "campaign.csv", "objective_final"),
                 penalty = column(whole, "campaign.csv", "control.penalty"),
                 guess = column(whole, "campaign.csv", "objective_first_guess");
    for (size_t n = 1; n < 4; n++) {
        assert_true(effort.at[n] > effort.at[n - 1] && left.at[n] < left.at[n - 1]);
        assert_relative(left.at[n] + penalty.at[n] * effort.at[n], total.at[n], 1e-10);
        assert_relative(left.at[n - 1] + penalty.at[n] * effort.at[n - 1], guess.at[n], 1e-10);
    }
    assert_string_equal(summary_text(whole.summary, "figure.x"), "control_energy");
}

TEST(cores_tasks_stops_and_extensions_give_one_table) {
    const char *line = PENALTIES "--resume optimizer.iterations";
    const Outcome side = SUCCEED("side", "%s=2 --threads 2", line);
    assert_contains(side.err, "2 at a time");
    assert_near(column(side, "campaign.csv", "objective_final").at[2],
                result(SUCCEED("alone", "optimize " SMALL "control.penalty=0.1 "
                                        "optimizer.iterations=2"),
                       "objective_final"),
                0);

    for (size_t member = 4; member > 0; member--) {
        const Outcome task = SUCCEED("array", "%s=2 campaign.member=%zu", line, member);
        assert_string_equal(summary_text(task.summary, "status"), member > 1 ? "running" : "done");
    }
    assert_string_equal(table_text((Outcome){.folder = "array"}), table_text(side));

    assert_near(result(END_WITH(75, "more", "%s=1 time.wall_clock=1e-9", line), "pending"), 4, 0);
    SUCCEED("more", "%s=1", line);
    assert_string_equal(table_text(SUCCEED("more", "%s=2", line)), table_text(side));
    assert_contains(END_WITH(2, "more", "%s=2 sweep.control.penalty=10,1", line).err,
                    "sweep.control.penalty is 10,1, but was");
    SUCCEED("more", "%s=0 --force",
            "campaign " SMALL "sweep.control.penalty=1 optimizer.iterations");
    assert_false(has_output((Outcome){.folder = "more"}, "member_002/control.nc"));
}

TEST(failed_members_are_recorded_and_the_rest_go_on) {
    const Outcome outcome = END_WITH(3, "mixed",
                                     "campaign channel.ini campaign.command=run initial.energy=0.1 "
                                     "campaign.combine=together sweep.time.end=200,1,1 "
                                     "sweep.time.dt=1,0.05,0.05 sweep.initial.alpha=1,0.3,1");
    Table table;
    assert_contains(table_text(outcome), "the flow blew up at time");
    assert_contains(table_text(outcome), "initial.alpha=0.3");
    assert_ok(table_read(scratch_pool(), output_path(outcome, "campaign.csv"), &table));
    const double *steps = table_find(&table, "steps");
    assert_true(table.rows == 3 && isnan(steps[0]) && isnan(steps[1]) && steps[2] == 20);
    assert_near(result(outcome, "failed"), 2, 0);
    assert_refused(2, "nothing is swept", "campaign channel.ini");
    assert_refused(2, "initial.alpha=0.3", "campaign channel.ini sweep.initial.alpha=0.3,0.4");
}

TEST(a_coarse_control_starts_the_fine_one) {
    const char *line = "campaign channel.ini optimizer.iterations=3 campaign.continuation=yes "
                       "campaign.combine=together sweep.grid.nx=4,8 sweep.control.interval=1,0.25";
    assert_contains(END_WITH(2, "early", "%s campaign.member=2", line).err, "has not ended");
    const Outcome outcome = SUCCEED("refined", "%s", line);
    const Values none = column(outcome, "campaign.csv", "objective_uncontrolled"),
                 guess = column(outcome, "campaign.csv", "objective_first_guess"),
                 best = column(outcome, "campaign.csv", "objective_final");
    assert_relative(none.at[1] - guess.at[1], none.at[0] - best.at[0], 0.1);
    assert_true(best.at[1] < guess.at[1]);
}

TEST(check_counts_the_members_and_names_a_bad_one) {
    const char *out = SUCCEED(NULL, "check channel.ini sweep.grid.nx=4,8 sweep.time.end=1,2,3").out;
    assert_contains(out, "campaign.members   6\n");
    for (const char *const *name = (const char *const[]){"run", "optimize", "compare", "gradcheck",
                                                         "riccati", "campaign", NULL};
         *name; name++)
        assert_contains(out, TEXT("\n%s.memory ", *name));
    assert_refused(2, "member 2: ", "check channel.ini sweep.initial.alpha=1,0.3");
}

/* Orszag's (1971) eigenvalue is among them. */
TEST(a_sweep_of_stability_has_its_figure) {
    scratch_write("modes.ini", "[grid]\nny = 65\n[sweep]\n"
                               "output.figures = no\nflow.reynolds = 5000, 10000\n"
                               "stability.alpha = 0.9 to 1 in 2\n");
    const Outcome outcome = SUCCEED("modes", "campaign modes.ini");
    assert_near(column(outcome, "campaign.csv", "eigenvalues_re").at[3], 0.23752649, 1e-8);
    assert_near(column(outcome, "campaign.csv", "eigenvalues_im").at[3], 0.00373967, 1e-8);
    assert_int_equal(summary_find(outcome.summary, "figure.lines")->count, 2);
    assert_true(has_output(outcome, "campaign.png") ||
                strstr(outcome.err, "gnuplot was not found"));
}

TEST(ranks_work_on_each_member_in_turn) {
    require_mpi();
    const char *line = PENALTIES "optimizer.iterations=1 campaign.continuation=yes";
    const Outcome shared = launch((Launch){.folder = "ranks", .ranks = 2}, "%s", line);
    assert_below(variable_difference(
                     column(shared, "campaign.csv", "objective_final"),
                     column(SUCCEED("serial", "%s", line), "campaign.csv", "objective_final")),
                 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sweep_over_the_penalty_survives_twenty_kills),
        cmocka_unit_test(cores_tasks_stops_and_extensions_give_one_table),
        cmocka_unit_test(failed_members_are_recorded_and_the_rest_go_on),
        cmocka_unit_test(a_coarse_control_starts_the_fine_one),
        cmocka_unit_test(check_counts_the_members_and_names_a_bad_one),
        cmocka_unit_test(a_sweep_of_stability_has_its_figure),
        cmocka_unit_test(ranks_work_on_each_member_in_turn),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
