/* The output folder: never overwritten unasked, and resumed without loss. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

static void assert_same_run(Outcome run, Outcome whole, double tolerance) {
    assert_string_equal(summary_text(run.summary, "status"), "done");
    assert_below(variable_difference(column(run, "history.csv", "time"),
                                     column(whole, "history.csv", "time")),
                 1e-10);
    assert_near(result(run, "steps"), result(whole, "steps"), 0);
    assert_near(result(run, "energy_initial"), result(whole, "energy_initial"), 0);
    assert_relative(result(run, "objective"), result(whole, "objective"), tolerance);
    assert_below(field_difference(run, whole), tolerance);
}

TEST(results_are_not_overwritten_unasked) {
    const Outcome first = SUCCEED("kept", "run channel.ini");
    const char *summary = scratch_read(output_path(first, "summary.json"));
    assert_contains(END_WITH(2, "kept", "run channel.ini time.end=1").err, "--force");
    assert_contains(END_WITH(2, "kept", "stability channel.ini stability.alpha=1").err, "--force");
    END_WITH(2, "kept", "run channel.ini grid.ny=3 --force");
    assert_string_equal(scratch_read(output_path(first, "summary.json")), summary);
    assert_near(variable(first, "field.nc", "time").at[0], 2, 0);
}

TEST(force_removes_old_results_but_not_inputs_or_other_files) {
    const Outcome best =
        SUCCEED("forced", "optimize channel.ini optimizer.iterations=1 output.fields_every=1");
    const Values control = variable(best, "control.nc", "v_lower");
    scratch_write("forced/notes.txt", "mine");
    scratch_write("forced/fields/mine.nc", "mine");
    const Outcome run = SUCCEED("forced", "run channel.ini control.file=forced/control.nc --force");
    assert_files(run, "notes.txt fields/mine.nc");
    assert_int_equal(scratch_count(output_path(run, "fields")), 1);
    assert_false(has_output(run, "iterations.csv"));
    assert_near(variable_difference(variable(run, "control.nc", "v_lower"), control), 0, 0);
}

TEST(wall_clock_stops_a_run_and_resume_completes_it) {
    const char *const runs[] = {"channel.ini",
                                "channel.ini time.cfl=0.2",
                                "channel.ini control.file=opposed/control.nc",
                                "channel.ini feedback.kind=opposition",
                                "channel.ini feedback.file=gains/gains.nc feedback.penalty=1",
                                "swept.ini initial.settle=0 initial.spin_up=0"};
    SUCCEED("opposed", "run channel.ini feedback.kind=opposition");
    SUCCEED("gains", "riccati channel.ini feedback.penalty=1");
    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        const char *folder = TEXT("clock%zu", i), *line = TEXT("run %s --resume", runs[i]);
        for (int steps = 1; steps <= 3; steps++) {
            const Outcome stopped = END_WITH(75, folder, "%s time.wall_clock=1e-9", line);
            assert_contains(stopped.err, "--resume");
            assert_string_equal(summary_text(stopped.summary, "status"), "stopped");
            assert_near(result(stopped, "steps"), steps, 0);
        }
        assert_same_run(SUCCEED(folder, "%s", line), SUCCEED(TEXT("whole%zu", i), "%s", line), 0);
    }
}

TEST(signal_stops_a_run_and_resume_completes_it) {
    const Outcome stopped =
        launch((Launch){.folder = "signal", .status = 75, .watched = "history.csv", .rows = 5},
               "run swept.ini time.end=1e5");
    assert_contains(stopped.err, "by a signal");
    assert_near(variable(stopped, "field.nc", "time").at[0], result(stopped, "time"), 0);
    const char *line = TEXT("run swept.ini time.end=%.17g --resume", result(stopped, "time") + 2);
    assert_same_run(SUCCEED("signal", "%s", line), SUCCEED("unsignalled", "%s", line), 1e-11);
}

/* As after a crash, the history is ahead of the field. */
TEST(folder_without_restarts_resumes_from_its_field) {
    const Outcome whole = SUCCEED("ahead", "run channel.ini output.fields_every=1");
    assert_int_equal(remove(output_path(whole, "restart.nc")), 0);
    assert_int_equal(remove(output_path(whole, "restart.previous.nc")), 0);
    copy_file(output_path(whole, "fields/field_0000000020.nc"), "ahead/field.nc", 0);
    const Outcome resumed = SUCCEED("ahead", "run channel.ini --resume");
    assert_contains(resumed.err, "resuming at time 1\n");
    assert_same_run(resumed, SUCCEED("level", "run channel.ini"), 1e-12);
}

TEST(signal_stops_an_optimisation_and_resume_goes_on) {
    const char *line = "optimize channel.ini time.end=10 optimizer.tolerance=0";
    const Outcome stopped =
        launch((Launch){.folder = "search", .status = 75, .watched = "iterations.csv", .rows = 3},
               "%s optimizer.iterations=10000", line);
    assert_string_equal(summary_text(stopped.summary, "stop_reason"), "interrupted");
    assert_relative(result(SUCCEED("replay", "run channel.ini time.end=10 "
                                             "control.file=search/control.nc"),
                           "objective"),
                    result(stopped, "objective_final"), 1e-11);
    END_WITH(75, "search", "%s time.wall_clock=1e-9 --resume", line);
    const size_t iterations = (size_t)result(stopped, "iterations") + 2;
    const Outcome resumed =
        SUCCEED("search", "%s optimizer.iterations=%zu --resume", line, iterations);
    const Values iteration = column(resumed, "iterations.csv", "iteration"),
                 objective = column(resumed, "iterations.csv", "objective");
    assert_int_equal(iteration.count, iterations + 1);
    for (size_t n = 1; n < iteration.count; n++) {
        assert_near(iteration.at[n], (double)n, 0);
        assert_true(objective.at[n] < objective.at[n - 1]);
    }
    assert_near(result(resumed, "gradient_norm_initial"), result(stopped, "gradient_norm_initial"),
                0);
}

TEST(resume_refuses_other_work) {
    SUCCEED("other", "run channel.ini");
    assert_contains(END_WITH(2, "other", "run channel.ini flow.reynolds=1600 --resume").err,
                    "flow.reynolds is 1600, but was 1500");
    assert_contains(END_WITH(2, "other", "optimize channel.ini --resume").err, "another command");
    assert_contains(END_WITH(2, "other", "run channel.ini time.end=1 --resume").err,
                    "already reached time 2");
}

TEST(resume_refuses_an_input_whose_content_has_changed) {
    const char *line = "run channel.ini initial.kind=file initial.file=input.nc --resume";
    const Outcome early = SUCCEED("early", "run channel.ini time.end=0.5");
    copy_file(output_path(early, "field.nc"), "input.nc", 0);
    SUCCEED("reader", "%s", line);
    copy_file(output_path(SUCCEED("late", "run channel.ini time.end=1"), "field.nc"), "input.nc",
              0);
    assert_contains(END_WITH(2, "reader", "%s time.end=3", line).err, "initial.file has changed");
    copy_file(output_path(early, "field.nc"), "input.nc", 0);
    SUCCEED("reader", "%s time.end=3", line);
}

TEST(a_search_may_replace_its_first_guess) {
    const char *line = "optimize channel.ini control.file=self/control.nc";
    SUCCEED("self", "optimize channel.ini optimizer.iterations=1");
    SUCCEED("self", "%s optimizer.iterations=1 --force", line);
    assert_near(result(SUCCEED("self", "%s optimizer.iterations=2 --resume", line), "iterations"),
                2, 0);
}

TEST(a_search_that_replaced_its_target_is_refused) {
    const char *line = "optimize channel.ini objective.file=aim/field.nc optimizer.iterations=1";
    SUCCEED("aim", "run channel.ini");
    SUCCEED("aim", "%s --force", line);
    assert_contains(END_WITH(2, "aim", "%s --resume", line).err, "objective.file has changed");
}

TEST(terminal_energy_counts_once_in_an_extended_run) {
    const char *line = "run channel.ini objective.kind=terminal_energy feedback.kind=opposition";
    SUCCEED("extended", "%s time.end=1", line);
    assert_same_run(SUCCEED("extended", "%s --resume", line), SUCCEED("direct", "%s", line), 0);
}

TEST(resume_refuses_to_move_a_window_that_has_closed) {
    const char *const keys[] = {"objective.end", "control.end"};
    for (size_t i = 0; i < 2; i++) {
        const char *line = "run channel.ini feedback.kind=opposition --resume";
        SUCCEED(keys[i], "%s %s=1", line, keys[i]);
        assert_contains(END_WITH(2, keys[i], "%s time.end=3", line).err,
                        TEXT("%s is 3, but was 1", keys[i]));
        SUCCEED(keys[i], "%s time.end=3 %s=1", line, keys[i]);
    }
}

TEST(run_resumes_in_the_folder_of_its_own_case_ini) {
    const char *text = scratch_read(scratch_path("channel.ini"));
    const char *path = scratch_write("own/case.ini", text);
    END_WITH(75, "own", "run own/case.ini time.wall_clock=1e-9");
    assert_contains(END_WITH(2, "own", "run own/case.ini initial.seed=2 --resume").err,
                    "initial.seed is 2, but was 1");
    assert_same_run(SUCCEED("own", "run own/case.ini --resume"),
                    SUCCEED("apart", "run own/case.ini"), 0);
    assert_string_equal(scratch_read(path), text);
}

TEST(largest_cfl_number_outlives_a_resume) {
    SUCCEED("twice", "run channel.ini");
    const Outcome again = SUCCEED("twice", "run channel.ini --resume");
    assert_near(result(again, "cfl_max"), largest_size(column(again, "history.csv", "cfl")), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_are_not_overwritten_unasked),
        cmocka_unit_test(force_removes_old_results_but_not_inputs_or_other_files),
        cmocka_unit_test(wall_clock_stops_a_run_and_resume_completes_it),
        cmocka_unit_test(signal_stops_a_run_and_resume_completes_it),
        cmocka_unit_test(folder_without_restarts_resumes_from_its_field),
        cmocka_unit_test(signal_stops_an_optimisation_and_resume_goes_on),
        cmocka_unit_test(resume_refuses_other_work),
        cmocka_unit_test(resume_refuses_an_input_whose_content_has_changed),
        cmocka_unit_test(a_search_may_replace_its_first_guess),
        cmocka_unit_test(a_search_that_replaced_its_target_is_refused),
        cmocka_unit_test(terminal_energy_counts_once_in_an_extended_run),
        cmocka_unit_test(resume_refuses_to_move_a_window_that_has_closed),
        cmocka_unit_test(run_resumes_in_the_folder_of_its_own_case_ini),
        cmocka_unit_test(largest_cfl_number_outlives_a_resume),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
