/* Ranks on this machine alone. Neither grid divides evenly among them. */
#include <stdlib.h>

#include "tests/support/cases.h"
#include "tests/support/flows.h"
#include "tests/support/program.h"

#define CHANNEL "channel.ini grid.nx=14 grid.ny=21 grid.nz=10 time.end=1 "
static const double TOLERANCE = 1e-12;

/* Counts of ranks end with 0. Two ranks get two threads each. */
static void assert_as_serial(const char *line, const char *key, const int *ranks) {
    require_mpi();
    const Outcome serial = SUCCEED("serial", "%s --force", line);
    for (; *ranks; ranks++) {
        const Outcome shared = launch((Launch){.folder = "shared", .ranks = *ranks},
                                      "%s --threads %d --force", line, *ranks == 2 ? 2 : 1);
        assert_relative(result(shared, key), result(serial, key), TOLERANCE);
        assert_int_equal(occurrences(shared.out, "status"), 1);
        if (has_output(serial, "field.nc"))
            assert_below(field_difference(shared, serial), TOLERANCE);
        const char *name = strstr(line, "control.kind=initial") ? "v" : "v_lower";
        if (has_output(serial, "control.nc"))
            assert_below(variable_difference(variable(shared, "control.nc", name),
                                             variable(serial, "control.nc", name)),
                         TOLERANCE);
    }
}

static const int EVERY_COUNT[] = {1, 2, 3, 5, 0}, SEVERAL[] = {2, 3, 5, 0}, THREE[] = {3, 0};

TEST(run_agrees_with_serial) {
    assert_as_serial("run " CHANNEL "time.cfl=0.3", "objective", EVERY_COUNT);
    assert_as_serial("run swept.ini strip.amplitude=0.01", "objective", SEVERAL);
}

TEST(estimation_and_the_search_for_a_penalty_agree_with_serial) {
    assert_as_serial("run " CHANNEL "time.end=0.5 feedback.kind=lqg feedback.noise=1e-4 "
                     "feedback.sensor_end=4 feedback.penalty=1",
                     "estimation_error", THREE);
    assert_as_serial("run swept.ini time.end=2 feedback.kind=lqg feedback.estimator=nonlinear",
                     "estimation_error", THREE);
    assert_as_serial("run " CHANNEL "time.end=0.25 feedback.kind=riccati feedback.base=mean "
                     "feedback.renewal=0.001 feedback.penalty=auto actuator.a.shape=cos(x)*cos(z) "
                     "actuator.a.signal=constant control.kind=none",
                     "objective", THREE);
}

TEST(a_lid_that_returns_a_net_flux_agrees_with_serial) {
    skip_if_sanitized();
#define LID                                                                                        \
    "swept.ini free_stream.v=0.01*exp(-((x-20)/8)^2) actuator.a.shape=-0.01*exp(-((x-20)/5)^2) "
    assert_as_serial("run " LID "time.end=3 statistics.start=0", "objective", SEVERAL);
    assert_as_serial(
        "gradcheck " LID
        "time.end=5 control.net_flux=yes objective.kind=separation objective.smoothing=1",
        "gradient_norm", THREE);
    assert_as_serial(
        "run " LID
        "time.end=1 grid.ny=33 les.model=dynamic wall.model=control wall.height_factor=1+x/50",
        "objective", THREE);
}

TEST(compare_agrees_with_serial) {
    skip_if_sanitized();
    assert_as_serial("compare " CHANNEL "time.end=0.5 control.interval=0.25 optimizer.iterations=1 "
                     "optimizer.verify=no feedback.penalty=auto",
                     "optimal.objective", THREE);
}

TEST(newtons_method_agrees_with_serial) {
    assert_as_serial("run unstable.ini initial.kind=noise initial.energy=1e-4", "energy_final",
                     THREE);
}

TEST(optimize_agrees_with_serial) {
    skip_if_sanitized();
    assert_as_serial("optimize " CHANNEL "optimizer.iterations=2 optimizer.verify=no",
                     "objective_final", EVERY_COUNT);
    assert_as_serial("optimize " CHANNEL
                     "time.cfl=0.8 control.limit=0.01 optimizer.iterations=2 optimizer.verify=no",
                     "objective_final", THREE);
    assert_as_serial("optimize swept.ini time.end=5 optimizer.iterations=2 optimizer.verify=no",
                     "objective_final", SEVERAL);
}

TEST(receding_horizons_and_initial_disturbances_agree_with_serial) {
    assert_as_serial("optimize " CHANNEL "optimizer.iterations=1 optimizer.horizon=1 "
                     "objective.kind=drag control.penalty=1 control.smoothing=0.3",
                     "control_power_gross", THREE);
    assert_as_serial("gradcheck " CHANNEL "time.end=0.2 control.kind=initial objective.target=mean",
                     "gradient_norm", THREE);
}

TEST(gradcheck_agrees_with_serial) {
    assert_as_serial("gradcheck " CHANNEL
                     "time.end=0.5 control.interval=0.25 adjoint.snapshots=4 adjoint.disk=yes",
                     "gradient_norm", EVERY_COUNT);
    assert_as_serial("gradcheck swept.ini time.end=2 control.interval=1", "gradient_norm", SEVERAL);
}

TEST(subgrid_models_and_statistics_agree_with_serial) {
    assert_as_serial("run turbulent.ini les.model=constrained les.averaging=lagrangian",
                     "u_rms_peak", THREE);
    assert_as_serial("run wall.ini", "wall_control_rms", THREE);
    assert_as_serial("gradcheck " CHANNEL
                     "time.end=0.1 control.interval=0.05 control.kind=blowing_and_stress "
                     "les.model=smagorinsky wall.model=shifted objective.kind=mean_profile",
                     "gradient_norm", (int[]){2, 0});
    assert_as_serial("gradcheck " CHANNEL
                     "time.end=0.1 control.interval=0.05 les.model=constrained les.update_steps=1 "
                     "wall.model=duprat wall.height=0.2",
                     "gradient_norm", THREE);
    assert_as_serial("run wall.ini wall.model=hickel", "re_tau", (int[]){2, 0});
    assert_as_serial("run swept.ini les.model=mixed statistics.start=0", "wall_pressure_rms",
                     (int[]){2, 0});
}

/* The way between machines. */
TEST(messages_serve_without_shared_memory) {
    require_mpi();
    setenv("SHEARWATER_SHARED_MEMORY", "no", 1);
    assert_as_serial("run " CHANNEL, "objective", SEVERAL);
    assert_as_serial("run turbulent.ini", "re_tau", THREE);
    assert_as_serial("optimize swept.ini time.end=5 optimizer.iterations=1 optimizer.verify=no",
                     "objective_final", SEVERAL);
    unsetenv("SHEARWATER_SHARED_MEMORY");
}

TEST(feedback_agrees_with_serial) {
    assert_as_serial("riccati " CHANNEL, "closed_loop_growth_max", THREE);
    copy_file(scratch_path("shared/gains.nc"), "gains.nc", 0);
    assert_as_serial("run " CHANNEL "feedback.file=gains.nc", "objective", THREE);
    assert_as_serial("run swept.ini feedback.kind=riccati", "objective", THREE);
    assert_as_serial("run " CHANNEL "feedback.kind=opposition", "objective", THREE);
}

TEST(run_resumes_on_another_count_of_ranks) {
    require_mpi();
    launch((Launch){.folder = "moved", .ranks = 2, .status = 75},
           "run " CHANNEL "time.wall_clock=1e-9");
    const Outcome moved =
        launch((Launch){.folder = "moved", .ranks = 3}, "run " CHANNEL "--resume");
    const Outcome whole = SUCCEED("whole", "run " CHANNEL);
    assert_contains(moved.err, "resuming at time 0.05");
    assert_relative(result(moved, "objective"), result(whole, "objective"), TOLERANCE);
    assert_below(field_difference(moved, whole), TOLERANCE);
}

TEST(gains_and_feedback_resume_on_another_count_of_ranks) {
    require_mpi();
    const char *line = "run swept.ini feedback.kind=riccati --resume";
    SUCCEED("begun", "%s time.end=5 initial.settle=0 initial.spin_up=0", line);
    launch((Launch){.folder = "begun", .ranks = 3}, "%s initial.settle=0 initial.spin_up=0", line);
    assert_below(field_difference((Outcome){.folder = "begun"},
                                  SUCCEED("direct", "%s initial.settle=0 initial.spin_up=0", line)),
                 TOLERANCE);
    launch((Launch){.folder = "gains", .ranks = 2, .status = 75}, "%s time.wall_clock=1e-9", line);
    const Outcome moved = launch((Launch){.folder = "gains", .ranks = 3}, "%s", line);
    const Outcome whole = SUCCEED("unbroken", "%s", line);
    assert_near(result(moved, "closed_loop_growth_max"), result(whole, "closed_loop_growth_max"),
                0);
    assert_below(field_difference(moved, whole), TOLERANCE);
}

static void assert_one_message(Launch how, const char *line, const char *cause) {
    require_mpi();
    const Outcome outcome = launch(how, "%s", line);
    assert_contains(outcome.err, cause);
    assert_int_equal(occurrences(outcome.err, "shearwater: "), 1);
}

TEST(errors_end_all_ranks_with_one_message) {
    assert_one_message((Launch){.folder = "many", .ranks = 6, .status = 2},
                       "run channel.ini grid.ny=9", "use at most 5");
    SUCCEED("stored", "optimize channel.ini optimizer.iterations=1 optimizer.verify=no");
    const char *const files[] = {"control.file=%s/control.nc",
                                 "initial.kind=file initial.file=%s/field.nc time.end=3"};
    for (size_t n = 0; n < COUNT(files); n++)
        assert_one_message(
            (Launch){.folder = "last",
                     .ranks = 2,
                     .last_rank = TEXT("run channel.ini %s", TEXT(files[n], "absent")),
                     .status = 4},
            TEXT("run channel.ini %s", TEXT(files[n], "stored")), "rank 2: cannot read");
    scratch_write("root/fields", "a file where the first rank needs a folder");
    assert_one_message((Launch){.folder = "root", .ranks = 3, .status = 4},
                       "run channel.ini output.fields_every=1", "root/fields");
    assert_one_message((Launch){.folder = "blown", .ranks = 3, .status = 3},
                       "run channel.ini time.end=200 time.dt=1 initial.energy=0.1", "blew up");
}

TEST(ranks_verify_alike) {
    require_mpi();
    const char *line = "optimize swept.ini optimizer.iterations=1";
    const Outcome one = SUCCEED("verified_one", "%s", line),
                  two = launch((Launch){.folder = "verified_two", .ranks = 2}, "%s", line);
    assert_relative(result(two, "objective_refined"), result(one, "objective_refined"), 1e-9);
    assert_near(result(two, "resolution_y"), result(one, "resolution_y"), 0);
}

TEST(the_friction_of_a_growing_les_survives_a_change_of_ranks) {
    require_mpi();
    const char *line = "run swept.ini les.model=smagorinsky statistics.start=0";
    const Outcome whole = SUCCEED("friction_whole", "%s", line);
    SUCCEED("friction_parts", "%s time.end=5", line);
    const Outcome parts =
        launch((Launch){.folder = "friction_parts", .ranks = 2}, "%s --resume", line);
    assert_below(variable_difference(column(parts, "streamwise.csv", "skin_friction"),
                                     column(whole, "streamwise.csv", "skin_friction")),
                 1e-12);
    assert_relative(result(parts, "re_tau"), result(whole, "re_tau"), 1e-10);
}

/* The last rank is told of files that do not exist, as on a node that lacks them. */
TEST(the_first_rank_reads_the_case_and_its_tables_for_all) {
    require_mpi();
    scratch_write("lid.csv", "x,v\n0,0\n10,0\n20,0.001\n30,0.002\n40,0.001\n50,0\n60,0\n70,0\n");
    scratch_write("target.csv", "y_plus,uv\n0,0\n20,-0.5\n60,-0.7\n");
    const char *const lines[][3] = {
        {"swept.ini", "time.end=1 free_stream.file", "lid.csv"},
        {"turbulent.ini", "les.model=constrained les.file", "target.csv"}};
    for (size_t n = 0; n < COUNT(lines); n++) {
        const char *line = TEXT("run %s %s=%s --force", lines[n][0], lines[n][1], lines[n][2]);
        const Launch how = {.folder = "blind",
                            .ranks = 2,
                            .last_rank = TEXT("run absent.ini %s=absent.csv --force", lines[n][1])};
        assert_relative(result(launch(how, "%s", line), "objective"),
                        result(SUCCEED("seeing", "%s", line), "objective"), TOLERANCE);
    }
}

TEST(the_first_rank_alone_holds_the_variables) {
    require_mpi();
    const char *line = "check channel.ini grid.nx=32 grid.nz=32 control.interval=0.05 "
                       "adjoint.snapshots=3 optimizer.verify=no";
    const Outcome serial = SUCCEED(NULL, "%s", line),
                  shared = launch((Launch){.ranks = 3}, "%s", line);
    const double first = printed_mebibytes(shared, "optimize.memory "),
                 others = printed_mebibytes(shared, "optimize.memory_other_ranks");
    const double variables = 39 * 2 * 32 * 32, vectors = 2 * 30 + 5;
    assert_between(first - others, vectors * variables * 8 / 0x1p20,
                   1.4 * vectors * variables * 8 / 0x1p20);
    assert_null(strstr(serial.out, "other_ranks"));
    assert_as_serial("optimize " CHANNEL
                     "time.end=0.2 control.kind=initial optimizer.iterations=2 optimizer.verify=no",
                     "objective_final", THREE);
    assert_as_serial("optimize actuators.ini control.kind=blowing control.interval=0.5 "
                     "optimizer.iterations=2 optimizer.verify=no time.end=1.5",
                     "objective_final", THREE);
}

TEST(a_search_resumes_on_another_count_of_ranks) {
    require_mpi();
    const char *line = "optimize " CHANNEL
                       "optimizer.verify=no control.smoothing=0.3 --resume optimizer.iterations";
    launch((Launch){.folder = "search", .ranks = 2}, "%s=1", line);
    const Outcome moved = launch((Launch){.folder = "search", .ranks = 3}, "%s=3", line);
    assert_contains(moved.err, "resuming after iteration 1");
    assert_relative(result(moved, "objective_final"),
                    result(SUCCEED("searched", "%s=3", line), "objective_final"), TOLERANCE);
}

/* Five pairs on two or three threads leave one or two to be shared. */
TEST(threads_that_share_a_pair_change_no_bit) {
    const char *const lines[] = {
        "run turbulent.ini grid.nx=128 grid.ny=9 grid.nz=128 grid.dealias_y=no time.cfl=0.5 "
        "time.end=0.002 les.update_steps=1",
        "gradient channel.ini grid.nx=128 grid.ny=9 grid.nz=128 grid.dealias_y=no time.end=0.02 "
        "time.dt=0.01 control.interval=0.01 les.model=constrained les.update_steps=1"};
    for (size_t n = 0; n < COUNT(lines); n++) {
        const Outcome one = SUCCEED("one", "%s --threads 1 --force", lines[n]);
        for (int threads = 2; threads <= 3; threads++)
            assert_same_numbers(SUCCEED("many", "%s --threads %d --force", lines[n], threads), one);
    }
}

TEST(copies_under_a_foreign_launcher_are_refused) {
#ifndef SHEARWATER_MPI
    setenv("PMI_SIZE", "2", 1);
    assert_refused(2, "built without MPI", "run channel.ini");
    unsetenv("PMI_SIZE");
#endif
    setenv("SLURM_STEP_NUM_TASKS", "2", 1);
    const Outcome lone = SUCCEED("lone", "run channel.ini time.end=0.5");
    setenv("PMI_SIZE", "2", 1);
    setenv("SHEARWATER_MPI", "no", 1);
    const Outcome copy = SUCCEED("copy", "run channel.ini time.end=0.5");
    unsetenv("SHEARWATER_MPI");
    unsetenv("PMI_SIZE");
    unsetenv("SLURM_STEP_NUM_TASKS");
    assert_contains(lone.err, "srun started 2 tasks without MPI");
    assert_null(strstr(copy.err, "srun"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(run_agrees_with_serial),
        cmocka_unit_test(estimation_and_the_search_for_a_penalty_agree_with_serial),
        cmocka_unit_test(a_lid_that_returns_a_net_flux_agrees_with_serial),
        cmocka_unit_test(compare_agrees_with_serial),
        cmocka_unit_test(newtons_method_agrees_with_serial),
        cmocka_unit_test(optimize_agrees_with_serial),
        cmocka_unit_test(receding_horizons_and_initial_disturbances_agree_with_serial),
        cmocka_unit_test(gradcheck_agrees_with_serial),
        cmocka_unit_test(subgrid_models_and_statistics_agree_with_serial),
        cmocka_unit_test(messages_serve_without_shared_memory),
        cmocka_unit_test(feedback_agrees_with_serial),
        cmocka_unit_test(run_resumes_on_another_count_of_ranks),
        cmocka_unit_test(gains_and_feedback_resume_on_another_count_of_ranks),
        cmocka_unit_test(errors_end_all_ranks_with_one_message),
        cmocka_unit_test(ranks_verify_alike),
        cmocka_unit_test(the_friction_of_a_growing_les_survives_a_change_of_ranks),
        cmocka_unit_test(the_first_rank_reads_the_case_and_its_tables_for_all),
        cmocka_unit_test(the_first_rank_alone_holds_the_variables),
        cmocka_unit_test(a_search_resumes_on_another_count_of_ranks),
        cmocka_unit_test(threads_that_share_a_pair_change_no_bit),
        cmocka_unit_test(copies_under_a_foreign_launcher_are_refused),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
