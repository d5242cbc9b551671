/* Going on from a field, and what --resume may change. The unbroken run is the reference. */
#include <stdio.h>

#include "tests/support/cases.h"
#include "tests/support/program.h"

/* The relative error of the final energy, from the snapshot at so many steps. */
static double continued(const char *line, double half, size_t steps, Outcome *second) {
    const Outcome whole =
        SUCCEED("whole", "run %s time.end=%g output.fields_every=%g --force", line, 2 * half, half);
    *second = SUCCEED(
        "second",
        "run %s time.end=%g initial.kind=file initial.file=whole/fields/field_%010zu.nc --force",
        line, 2 * half, steps);
    assert_null(strstr(second->err, "projected"));
    return fabs(result(*second, "energy_final") / result(whole, "energy_final") - 1);
}

TEST(a_spin_up_and_noise_are_not_applied_twice) {
    Outcome second;
    assert_below(continued("channel.ini initial.spin_up=1 forcing.amplitude=0.01 forcing.x=3 "
                           "forcing.x_width=2 forcing.omega=1",
                           1, 20, &second),
                 1e-11);
    assert_contains(second.err, "initial.spin_up is skipped");
    assert_contains(second.err, "initial.noise is skipped");
    assert_below(continued("swept.ini", 5, 20, &second), 1e-9);
}

TEST(other_noise_and_the_fields_of_other_flows_are_starts) {
    SUCCEED("first", "run channel.ini time.end=1");
    const char *const changes[] = {"initial.seed=2", "flow.reynolds=1400"};
    for (size_t n = 0; n < 2; n++) {
        const char *line =
            TEXT("run channel.ini initial.kind=file initial.file=first/field.nc %s", changes[n]);
        const Outcome noisy = SUCCEED("noisy", "%s --force", line);
        assert_null(strstr(noisy.err, "skipped"));
        assert_above(field_difference(noisy, SUCCEED("quiet", "%s initial.noise=0 --force", line)),
                     1e-3);
    }
}

/* Riccati feedback goes on with one step of first order. */
TEST(feedback_keeps_its_wall_velocity) {
    Outcome second;
    assert_below(continued("channel.ini feedback.kind=opposition", 1, 20, &second), 1e-11);
    assert_below(continued("channel.ini feedback.kind=riccati feedback.penalty=1", 1, 20, &second),
                 5e-4);
    const Outcome replay = SUCCEED(
        "replay", "run channel.ini initial.kind=file initial.file=whole/fields/field_0000000020.nc "
                  "control.file=second/control.nc");
    assert_below(field_difference(replay, second), 1e-12);
    assert_below(continued("channel.ini feedback.kind=opposition control.end=0.5", 1, 20, &second),
                 1e-11);
}

TEST(a_held_flow_rate_is_kept_along_a_chain_of_runs) {
    const char *line = "turbulent.ini les.model=none flow.driving=flow_rate";
    Outcome second;
    assert_below(continued(line, 0.04, 10, &second), 1e-10);
    const Outcome third =
        SUCCEED("third", "run %s initial.kind=file initial.file=second/field.nc", line);
    assert_relative(last_value(column(third, "history.csv", "bulk_velocity")),
                    column((Outcome){.folder = "whole"}, "history.csv", "bulk_velocity").at[0],
                    1e-12);
}

TEST(an_optimal_start_replays_with_every_model) {
    const char *const models[] = {"les.model=dynamic",
                                  "les.model=dynamic les.averaging=lagrangian les.adjoint=frozen",
                                  "les.model=smagorinsky wall.model=schumann"};
    for (size_t n = 0; n < sizeof models / sizeof *models; n++) {
        const char *line =
            TEXT("channel.ini control.kind=initial initial.energy=1e-2 time.end=0.5 %s --force",
                 models[n]);
        const Outcome best = SUCCEED("best", "optimize %s optimizer.iterations=3", line);
        assert_relative(
            result(SUCCEED("again", "run %s control.file=best/control.nc", line), "objective"),
            result(best, "objective_final"), 1e-10);
    }
}

TEST(a_resumed_run_may_change_its_step) {
    SUCCEED("step", "run channel.ini time.end=1");
    const Outcome run = SUCCEED("step", "run channel.ini time.dt=0.025 --resume");
    assert_near(result(run, "steps"), 60, 0);
    assert_below(field_difference(run, SUCCEED("fine", "run channel.ini time.dt=0.025")), 1e-5);
    assert_near(result(SUCCEED("step", "run channel.ini time.cfl=0.5 time.end=3 --resume"), "time"),
                3, 0);
}

TEST(a_resumed_run_may_start_or_reset_its_statistics) {
    const char *line = "run channel.ini statistics.every=0.1 statistics.start=1";
    const Values right = variable(SUCCEED("late", "%s", line), "stats.nc", "uu");
    const char *const earlier[] = {"", "statistics.start=0"};
    for (size_t n = 0; n < 2; n++) {
        SUCCEED("means", "run channel.ini time.end=1 %s --force", earlier[n]);
        const Outcome run = SUCCEED("means", "%s --resume", line);
        assert_null(strstr(run.err, "lacks"));
        assert_below(variable_difference(variable(run, "stats.nc", "uu"), right), 1e-15);
    }
    assert_contains(SUCCEED("means", "%s statistics.start=0.2 time.end=2.5 --resume", line).err,
                    "is past");
    assert_contains(END_WITH(2, "means", "run channel.ini time.end=3 --resume").err,
                    "statistics.start");
}

TEST(means_that_are_extended_equal_those_of_a_longer_run) {
    const char *line = "run channel.ini statistics.start=0.1 feedback.kind=opposition";
    SUCCEED("extended", "%s time.end=1.65", line);
    assert_same_numbers(SUCCEED("extended", "%s --resume", line), SUCCEED("longer", "%s", line));
}

TEST(work_resumes_without_its_initial_file) {
    const char *const commands[][3] = {
        {"run", "time.end=1.5", "time.end=2"},
        {"optimize", "optimizer.iterations=1", "optimizer.iterations=3"}};
    SUCCEED("source", "run channel.ini time.end=0.5");
    for (size_t n = 0; n < 2; n++) {
        const char *path = copy_file(scratch_path("source/field.nc"), "gone.nc", 0);
        const char *line =
            TEXT("%s channel.ini initial.kind=file initial.file=gone.nc", commands[n][0]);
        const Outcome whole = SUCCEED("kept", "%s %s --force", line, commands[n][2]);
        SUCCEED("lost", "%s %s --force", line, commands[n][1]);
        assert_int_equal(remove(path), 0);
        assert_near(
            field_difference(SUCCEED("lost", "%s %s --resume", line, commands[n][2]), whole), 0, 0);
        assert_contains(scratch_read(scratch_path("lost/case.ini")), "checksum of initial.file");
    }
    assert_int_equal(remove(scratch_path("lost/restart.start.nc")), 0);
    assert_contains(
        END_WITH(4, "lost", "optimize channel.ini initial.kind=file initial.file=gone.nc --resume")
            .err,
        "the file is gone");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spin_up_and_noise_are_not_applied_twice),
        cmocka_unit_test(other_noise_and_the_fields_of_other_flows_are_starts),
        cmocka_unit_test(feedback_keeps_its_wall_velocity),
        cmocka_unit_test(a_held_flow_rate_is_kept_along_a_chain_of_runs),
        cmocka_unit_test(an_optimal_start_replays_with_every_model),
        cmocka_unit_test(a_resumed_run_may_change_its_step),
        cmocka_unit_test(a_resumed_run_may_start_or_reset_its_statistics),
        cmocka_unit_test(means_that_are_extended_equal_those_of_a_longer_run),
        cmocka_unit_test(work_resumes_without_its_initial_file),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
