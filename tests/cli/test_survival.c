/* Whatever interrupts the work, the result is the unbroken one to the last bit. */
#include <signal.h>

#include "io/system/files.h"
#include "tests/support/cases.h"
#include "tests/support/program.h"

enum { KILLED = 128 + SIGKILL, MOST_ATTEMPTS = 200 };

/* The folder is "" or a part of compare, such as "none/". */
static void assert_same_flow(Outcome broken, Outcome whole, const char *folder) {
    const char *field = TEXT("%sfield.nc", folder);
    assert_same_file(broken, whole, TEXT("%shistory.csv", folder));
    for (const char *const *name = (const char *const[]){"u", "v", "w", NULL}; *name; name++)
        assert_near(
            variable_difference(variable(broken, field, *name), variable(whole, field, *name)), 0,
            0);
}

static void assert_same_search(Outcome broken, Outcome whole, const char *folder) {
    const char *table = TEXT("%siterations.csv", folder), *control = TEXT("%scontrol.nc", folder);
    const char *const columns[] = {"iteration", "objective", "gradient_norm", "evaluations"};
    for (size_t i = 0; i < 4; i++)
        assert_near(variable_difference(column(broken, table, columns[i]),
                                        column(whole, table, columns[i])),
                    0, 0);
    assert_near(variable_difference(variable(broken, control, "v_lower"),
                                    variable(whole, control, "v_lower")),
                0, 0);
    assert_same_flow(broken, whole, folder);
    assert_same_numbers(broken, whole);
}

/* Kills the command within some milliseconds of each further so many rows of a table. */
static Outcome kill_until_done(const char *folder, const char *table, size_t rows,
                               const char *line) {
    for (size_t kills = 0; kills < MOST_ATTEMPTS; kills++) {
        const Outcome outcome = launch((Launch){.folder = folder,
                                                .status = KILLED,
                                                .may_finish = true,
                                                .watched = table,
                                                .rows = rows * (kills + 1),
                                                .signal = SIGKILL,
                                                .delay = 2e-3 * (1 + random_uniform(1, kills))},
                                       "%s --resume", line);
        if (outcome.status == 0) {
            assert_true(kills > 0);
            return outcome;
        }
    }
    fail_msg("%s makes no progress", line);
    return (Outcome){0};
}

/* It saves at every step, so that most kills come in the middle of a write. */
TEST(run_survives_kills) {
    const char *line = "run channel.ini feedback.kind=riccati feedback.penalty=1 time.end=3";
    const Outcome killed =
        kill_until_done("killed", "history.csv", 8, TEXT("%s output.restart_every=0.05", line));
    const Outcome whole = SUCCEED("spared", "%s", line);
    assert_same_flow(killed, whole, "");
    assert_same_numbers(killed, whole);
    assert_int_equal(scratch_count(scratch_path("killed")), scratch_count(scratch_path("spared")));
}

TEST(optimize_survives_kills) {
    const char *line = "optimize channel.ini optimizer.iterations=12 control.limit=0.01";
    const Outcome killed =
        kill_until_done("search", "iterations.csv", 2, TEXT("%s output.restart_every=1", line));
    assert_same_search(killed, SUCCEED("unbroken", "%s", line), "");
}

/* A window with a choice of modes, and a guess, give the variables an offset. */
TEST(more_iterations_go_on_with_the_history) {
    SUCCEED("guess", "run swept.ini feedback.kind=opposition time.end=5");
    const char *line = "optimize swept.ini time.end=5 control.interval=1 control.modes_x=5 "
                       "control.file=guess/control.nc --resume optimizer.iterations";
    SUCCEED("more", "%s=0", line);
    SUCCEED("more", "%s=2", line);
    const Outcome more = SUCCEED("more", "%s=4", line), whole = SUCCEED("four", "%s=4", line);
    assert_same_search(more, whole, "");
    assert_same_file(more, whole, "streamwise.csv");
}

TEST(a_later_end_changes_no_bit) {
    const char *line = "run channel.ini feedback.kind=riccati time.dt=0.1 --resume time.end";
    SUCCEED("later", "%s=0.3", line);
    SUCCEED("later", "%s=0.7", line);
    const Outcome later = SUCCEED("later", "%s=1.9", line), whole = SUCCEED("once", "%s=1.9", line);
    assert_same_flow(later, whole, "");
    assert_same_numbers(later, whole);
}

/* Each attempt takes one step, or solves one batch of gains. */
static Outcome stop_until(const char *folder, const char *file, const char *line) {
    Outcome outcome = {.folder = folder};
    size_t stops = 0;
    for (; !has_output(outcome, file); stops++) {
        assert_true(stops < MOST_ATTEMPTS);
        outcome = END_WITH(75, folder, "%s time.wall_clock=1e-9 --resume", line);
    }
    assert_true(stops > 1);
    return outcome;
}

TEST(every_stage_of_compare_goes_on_where_it_stopped) {
    const char *line =
        "compare swept.ini grid.nx=16 grid.ny=13 initial.settle=6 initial.spin_up=2 "
        "time.end=1 time.dt=0.5 control.interval=0.5 optimizer.iterations=2 feedback.penalty=100";
    const char *const milestones[] = {"gains.nc", "settled.nc", "start.nc", "riccati/summary.json"};
    for (size_t i = 0; i < sizeof milestones / sizeof *milestones; i++)
        stop_until("stages", milestones[i], line);
    const Outcome broken = SUCCEED("stages", "%s --resume", line),
                  whole = SUCCEED("straight", "%s", line);
    assert_same_flow(broken, whole, "none/");
    assert_same_flow(broken, whole, "riccati/");
    assert_same_search(broken, whole, "optimal/");
}

TEST(the_choice_of_the_step_goes_on_where_it_stopped) {
    const char *line = "optimize channel.ini time.cfl=0.05 optimizer.iterations=1 --resume";
    assert_files(END_WITH(75, "step", "%s time.wall_clock=1e-9", line), "restart.step.nc");
    const Outcome broken = SUCCEED("step", "%s", line);
    assert_false(has_output(broken, "restart.step.nc"));
    assert_same_search(broken, SUCCEED("chosen", "%s", line), "");
}

TEST(each_signal_stops_a_gradient) {
    const int signals[] = {SIGTERM, SIGINT, SIGUSR1};
    const char *line = "optimize channel.ini optimizer.tolerance=0 --resume optimizer.iterations";
    Outcome stopped = {0};
    size_t rows = 0;
    for (size_t i = 0; i < 3; i++) {
        stopped = launch((Launch){.folder = "signals",
                                  .status = 75,
                                  .watched = "iterations.csv",
                                  .rows = rows + 1,
                                  .signal = signals[i]},
                         "%s=10000", line);
        rows = column(stopped, "iterations.csv", "iteration").count;
    }
    assert_same_search(SUCCEED("signals", "%s=%zu", line, rows + 1),
                       SUCCEED("quiet", "%s=%zu", line, rows + 1), "");
}

/* The limits fall within the restart, the field and the history. */
TEST(a_failed_write_leaves_the_restart_whole) {
    const char *line = "run channel.ini time.end=12 output.restart_every=1 --resume";
    const struct {
        size_t bytes;
        const char *file;
    } limits[] = {{20000, "restart.nc"}, {21000, "restart.nc"}, {30000, "history.csv"}};
    END_WITH(75, "full", "%s time.wall_clock=1e-9", line);
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        const Outcome failed = launch(
            (Launch){.folder = "full", .status = 4, .file_limit = limits[i].bytes}, "%s", line);
        assert_contains(failed.err, TEXT("cannot write full/%s", limits[i].file));
        assert_null(strstr(failed.err, "damaged"));
    }
    assert_same_flow(SUCCEED("full", "%s", line), SUCCEED("roomy", "%s", line), "");
}

/* Flips a bit at this part of the file, or with a part of 1 cuts its last byte off. */
static void damage(const char *name, double part) {
    char *bytes = NULL;
    size_t size = 0;
    assert_ok(file_read(scratch_pool(), scratch_path(name), SIZE_MAX, &bytes, &size));
    bytes[(size_t)(part * (double)size)] ^= 1;
    scratch_write_bytes(name, bytes, part < 1 ? size : size - 1);
}

TEST(the_restart_before_a_damaged_one_is_used) {
    const char *line = "run channel.ini --resume time.end";
    const double parts[] = {0.001, 0.5, 0.9999, 1};
    const Outcome whole = SUCCEED("sound", "%s=1", line);
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        const char *folder = TEXT("damaged%zu", i);
        END_WITH(75, folder, "%s=1 time.wall_clock=1e-9", line);
        if (i > 0) /* else the one before stands for the start */
            END_WITH(75, folder, "%s=1 time.wall_clock=1e-9", line);
        damage(TEXT("%s/restart.nc", folder), parts[i]);
        const Outcome resumed = SUCCEED(folder, "%s=1", line);
        assert_contains(resumed.err, "restart.nc is damaged");
        assert_int_equal(occurrences(resumed.err, "resuming at time 0.05\n"), i > 0);
        assert_same_flow(resumed, whole, "");
    }
    damage("damaged1/restart.nc", 0.5);
    damage("damaged1/restart.previous.nc", 0.5);
    const Outcome refused = END_WITH(4, "damaged1", "%s=2", line);
    assert_contains(refused.err, "restart.previous.nc");
    assert_same_flow(refused, whole, "");
}

TEST(a_damaged_search_goes_on_from_the_one_before) {
    const char *line = "optimize channel.ini --resume optimizer.iterations";
    SUCCEED("spoilt", "%s=1", line);
    SUCCEED("spoilt", "%s=3", line);
    damage("spoilt/restart.optimizer.nc", 0.5);
    const Outcome resumed = SUCCEED("spoilt", "%s=4", line);
    assert_contains(resumed.err, "restart.optimizer.nc is damaged");
    assert_same_search(resumed, SUCCEED("intact", "%s=4", line), "");
}

TEST(a_case_left_alone_by_a_kill_is_no_obstacle) {
    const Outcome first = SUCCEED("first", "run channel.ini time.end=0.1");
    copy_file(output_path(first, "case.ini"), "lone/case.ini", 0);
    END_WITH(2, "lone", "run channel.ini time.end=0.1 flow.reynolds=100 --resume");
    SUCCEED("lone", "run channel.ini time.end=0.1 --resume");
}

#define LONG_RUN "run channel.ini time.end=1e6 output.restart_every=1"

static void intrude_and_read(void) {
    const Outcome second = END_WITH(4, "busy", LONG_RUN " --force");
    assert_contains(second.err, "another run is writing");
    assert_string_equal(summary_text(second.summary, "status"), "running");
    assert_above(variable(second, "field.nc", "time").at[0], 1);
}

TEST(a_folder_in_use_can_be_read_but_not_taken) {
    launch((Launch){.folder = "busy",
                    .status = 75,
                    .watched = "history.csv",
                    .rows = 30,
                    .meanwhile = intrude_and_read},
           LONG_RUN);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(run_survives_kills),
        cmocka_unit_test(optimize_survives_kills),
        cmocka_unit_test(more_iterations_go_on_with_the_history),
        cmocka_unit_test(a_later_end_changes_no_bit),
        cmocka_unit_test(every_stage_of_compare_goes_on_where_it_stopped),
        cmocka_unit_test(the_choice_of_the_step_goes_on_where_it_stopped),
        cmocka_unit_test(each_signal_stops_a_gradient),
        cmocka_unit_test(a_failed_write_leaves_the_restart_whole),
        cmocka_unit_test(the_restart_before_a_damaged_one_is_used),
        cmocka_unit_test(a_damaged_search_goes_on_from_the_one_before),
        cmocka_unit_test(a_case_left_alone_by_a_kill_is_no_obstacle),
        cmocka_unit_test(a_folder_in_use_can_be_read_but_not_taken),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
