/* Faulty cases are refused before any work, and doubtful ones get a warning. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

TEST(command_lines) {
    assert_refused(2, "name a command", "");
    assert_refused(2, "the nearest is optimize", "optimise channel.ini");
    assert_refused(2, "name a case file", "run");
    assert_refused(2, "unknown option --fast", "run channel.ini --fast");
    assert_refused(2, "--threads 0", "run channel.ini --threads 0");
    assert_refused(2, "unexpected argument extra", "run channel.ini extra");
}

TEST(keys_and_ranges) {
    scratch_write("misspelt.ini", "[flow]\nreynold = 100\n");
    assert_refused(2, "reynolds", "run misspelt.ini");
    assert_refused(2, "misspelt.ini:2", "check misspelt.ini");
    assert_refused(2, "penalty", "run channel.ini control.penality=1");
    assert_refused(2, "flow.reynolds=-5", "run channel.ini flow.reynolds=-5");
    assert_refused(2, "grid.ny=3", "run channel.ini grid.ny=3");
    scratch_write("short.ini", "[flow]\nreynolds = 100\n");
    assert_refused(2, "grid.nx is missing", "run short.ini");
    assert_refused(2, "nothing to optimise", "optimize channel.ini control.kind=none");
    assert_refused(2, "alpha or beta", "stability channel.ini");
}

TEST(windows) {
    assert_refused(2, "is empty", "optimize channel.ini control.start=1 control.end=1");
    assert_refused(2, "is empty", "run channel.ini objective.start=1.5 objective.end=1");
    assert_refused(2, "is empty", "optimize swept.ini control.x_start=45");
    assert_refused(2, "after time.end", "optimize channel.ini control.end=3");
    assert_refused(2, "before the control starts",
                   "optimize channel.ini control.start=1 objective.end=0.5");
    assert_refused(2, "into the fringe", "optimize swept.ini control.x_end=70");
    assert_refused(2, "into the fringe", "optimize swept.ini objective.x_end=70");
}

TEST(missing_and_truncated_files) {
    assert_refused(4, "absent.ini", "run absent.ini");
    assert_refused(4, "absent.nc", "run channel.ini control.file=absent.nc");
    assert_refused(4, "absent.nc", "run channel.ini feedback.file=absent.nc");
    assert_refused(4, "absent.nc", "run channel.ini objective.file=absent.nc");
    assert_refused(4, "absent.csv", "run swept.ini inflow.file=absent.csv");
    const Outcome made = SUCCEED("made", "run channel.ini feedback.kind=riccati");
    copy_file(output_path(made, "control.nc"), "cut.nc", 8);
    assert_refused(4, "truncated", "run channel.ini control.file=cut.nc");
    copy_file(output_path(made, "gains.nc"), "cut.nc", 8);
    assert_refused(4, "truncated", "run channel.ini feedback.file=cut.nc");
    assert_refused(2, "is a shearwater field file", "run channel.ini control.file=made/field.nc");
}

TEST(cases_too_large_for_memory) {
    assert_refused(4, "of memory", "run channel.ini grid.nx=65536 grid.ny=2049 grid.nz=65536");
    assert_refused(4, "adjoint.memory", "optimize channel.ini adjoint.memory=1K");
}

TEST(boundary_layers) {
    assert_refused(2, "exceed fringe.length", "run blasius.ini fringe.rise=90");
    assert_refused(2, "too strong for time.dt", "run swept.ini fringe.strength=20");
    assert_refused(2, "attached", "run blasius.ini flow.m=-0.2");
    assert_refused(2, "does not fit the box", "run mode.ini initial.alpha=0.7");
    assert_refused(2, "does not fit the box", "run swept.ini forcing.beta=0.3");
    assert_refused(2, "does not resolve", "run mode.ini initial.alpha=3");
    assert_refused(2, "in its fringe", "run swept.ini forcing.x=80");
}

TEST(low_box_and_weak_fringe_get_warnings_with_figures) {
    assert_string_equal(SUCCEED(NULL, "check blasius.ini").err, "");
    assert_contains(SUCCEED(NULL, "check blasius.ini grid.ly=4").err,
                    "too low: at x = 400 it is 2.13 displacement thicknesses");
    /* exp(-0.05 * 60) */
    assert_contains(SUCCEED(NULL, "check blasius.ini fringe.strength=0.05").err, "too weak: 5%");

    assert_null(strstr(SUCCEED("high", "run crossflow.ini time.end=1").err, "too low"));
    const Outcome low = SUCCEED("low", "run crossflow.ini time.end=1 grid.ly=5 flow.top=neumann");
    assert_contains(low.err, TEXT("still has %.2g%%", 100 * result(low, "top_amplitude")));
    const Outcome weak = SUCCEED("weak", "run swept.ini fringe.strength=0.05 time.end=200");
    assert_contains(weak.err, TEXT("%.2g%% of the disturbance that enters the fringe",
                                   100 * result(weak, "fringe_leak")));
    assert_contains(scratch_read(output_path(weak, "summary.json")), "too weak");
}

TEST(blow_up_names_time_and_cure_and_leaves_finite_output) {
    const Outcome run =
        END_WITH(3, "blown", "run channel.ini time.end=200 time.dt=1 initial.energy=0.1");
    const Values time = column(run, "history.csv", "time");
    assert_contains(run.err, TEXT("blew up at time %g;", last_value(time) + 1));
    assert_contains(run.err, "lower time.dt");
    assert_string_equal(summary_text(run.summary, "status"), "failed");
    assert_int_equal(column(run, "history.csv", "energy").count, time.count);
    assert_below(largest_size(variable(run, "field.nc", "u")), 5);
    assert_below(variable(run, "field.nc", "time").at[0], last_value(time));
}

TEST(check_refuses_what_the_commands_would) {
    assert_refused(4, "absent.nc", "check channel.ini feedback.file=absent.nc");
    assert_refused(2, "needs flow.kind = boundary_layer", "check channel.ini stability.streak=yes");
    assert_refused(2, "alpha or beta", "check channel.ini stability.transient=yes");
    SUCCEED(NULL, "check channel.ini stability.transient=yes stability.beta=2");
}

TEST(keys_without_effect_get_a_warning) {
    scratch_write("bare.ini",
                  "[flow]\nreynolds = 100\n[grid]\nnx = 4\nny = 9\n[time]\nend = 0.1\n");
    const char *const cases[][2] = {
        {"channel.ini initial.file=a.nc", "set initial.kind = file"},
        {"bare.ini inflow.kind=none inflow.file=a.csv", "inflow.file is not read"},
        {"bare.ini objective.target=mean objective.file=a.nc", "objective.file is not read"},
        {"turbulent.ini les.file=a.csv", "les.file is not read"},
        {"wall.ini wall.model=schumann wall.file=a.nc", "wall.file is not read"},
        {"bare.ini initial.energy=0.1", "initial.kind is not set"},
        {"bare.ini les.constant=0.2", "les.constant has no effect"},
        {"bare.ini wall.height=0.2", "wall.model is not set"},
        {"bare.ini inflow.amplitude=0.1", "inflow.kind is not set"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(SUCCEED("idle", "run %s --force", cases[i][0]).err, cases[i][1]);
    SUCCEED("busy", "run bare.ini");
    assert_null(strstr(SUCCEED("again", "run busy/case.ini").err, "warning"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(command_lines),
        cmocka_unit_test(keys_and_ranges),
        cmocka_unit_test(windows),
        cmocka_unit_test(missing_and_truncated_files),
        cmocka_unit_test(cases_too_large_for_memory),
        cmocka_unit_test(boundary_layers),
        cmocka_unit_test(low_box_and_weak_fringe_get_warnings_with_figures),
        cmocka_unit_test(blow_up_names_time_and_cure_and_leaves_finite_output),
        cmocka_unit_test(keys_without_effect_get_a_warning),
        cmocka_unit_test(check_refuses_what_the_commands_would),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
