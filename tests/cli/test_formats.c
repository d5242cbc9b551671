/* Files of every format version stay readable. The cases in tests/data say how they were made. */
#include <glob.h>
#include <netcdf.h>

#include "io/netcdf/dataset.h"
#include "tests/support/program.h"

static const double FINAL_ENERGY = 9.66465220622e-04;
static const double STRESS_OBJECTIVE = 3.81845552072e-02;
static const Outcome STORED = {.folder = "stored"};

static int copy_stored(void **fixture) {
    (void)fixture;
    copy_file("tests/data/formats.ini", "formats.ini", 0);
    copy_file("tests/data/field_v1.nc", "stored/field.nc", 0);
    copy_file("tests/data/control_v1.nc", "stored/control.nc", 0);
    copy_file("tests/data/gains_v1.nc", "stored/gains.nc", 0);
    return 0;
}

TEST(field_gives_its_time_energy_and_velocity) {
    const Outcome run = SUCCEED("field", "run formats.ini feedback.kind=none initial.kind=file "
                                         "initial.file=stored/field.nc "
                                         "control.file=stored/control.nc");
    assert_near(result(run, "steps"), 0, 0);
    assert_relative(result(run, "energy_initial"), FINAL_ENERGY, 1e-10);
    assert_below(field_difference(run, STORED), 1e-13);
}

TEST(control_leads_to_the_stored_field) {
    const Outcome run =
        SUCCEED("control", "run formats.ini feedback.kind=none control.file=stored/control.nc");
    assert_relative(result(run, "energy_final"), FINAL_ENERGY, 1e-9);
    assert_below(field_difference(run, STORED), 1e-10);
}

TEST(gains_act_as_those_computed_now) {
    const Outcome run = SUCCEED("gains", "run formats.ini feedback.file=stored/gains.nc");
    assert_below(field_difference(run, SUCCEED("fresh", "run formats.ini")), 1e-10);
    assert_relative(result(run, "energy_final"), FINAL_ENERGY, 1e-3);
}

static void copy_folder(const char *name) {
    glob_t files;
    assert_int_equal(glob(TEXT("tests/data/%s/*", name), 0, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++)
        copy_file(files.gl_pathv[i], files.gl_pathv[i] + strlen("tests/data/"), 0);
    globfree(&files);
}

/* formats.ini says how these folders were made. Without a restart, feedback goes on with a step of
 * first order, and the optimiser without its history. */
TEST(stored_runs_resume) {
    const Outcome whole = SUCCEED("whole", "run formats.ini time.end=1");
    const char *const folders[] = {"run_without_restart", "run_restart_v1"};
    for (size_t i = 0; i < 2; i++) {
        copy_folder(folders[i]);
        const Outcome run = SUCCEED(folders[i], "run formats.ini time.end=1 --resume");
        assert_contains(run.err, "resuming at time 0.5\n");
        assert_null(strstr(run.err, "lacks"));
        assert_int_equal(column(run, "history.csv", "time").count, 21);
        assert_below(field_difference(run, whole), i == 0 ? 1e-4 : 1e-11);
    }
}

TEST(stored_optimisations_resume) {
    const char *line = "optimize formats.ini feedback.kind=none control.kind=blowing "
                       "control.interval=0.125 optimizer.history=3 optimizer.iterations=4";
    const Outcome whole = SUCCEED("best", "%s optimizer.precondition=no", line);
    const char *const folders[] = {"optimize_without_restart", "optimize_restart_v1"};
    for (size_t i = 0; i < 2; i++) {
        copy_folder(folders[i]);
        const Outcome best = SUCCEED(folders[i], "%s --resume", line);
        const Values objective = column(best, "iterations.csv", "objective");
        assert_contains(best.err, "resuming after iteration 2");
        assert_int_equal(objective.count, 5);
        assert_true(objective.at[4] < objective.at[2]);
        assert_relative(result(best, "objective"), objective.at[4], 1e-11);
        if (i == 1)
            assert_below(field_difference(best, whole), 1e-10);
    }
}

TEST(stored_searches_resume_in_their_own_variables) {
    const char *const cases[][2] = {{"preconditioned_restart_v1", "initial.energy=1e-2"},
                                    {"saturated_restart_v1", "control.limit=0.003"}};
    for (size_t i = 0; i < 2; i++) {
        const char *line =
            TEXT("optimize formats.ini feedback.kind=none control.kind=blowing "
                 "control.interval=0.125 time.scheme=five_stage optimizer.history=3 "
                 "optimizer.tolerance=0 optimizer.verify=no optimizer.iterations=4 %s",
                 cases[i][1]);
        copy_folder(cases[i][0]);
        const Outcome best = SUCCEED(cases[i][0], "%s --resume", line);
        assert_contains(best.err, "resuming after iteration 2");
        assert_null(strstr(best.err, "lacks"));
        assert_below(field_difference(best, SUCCEED("unbroken", "%s time.frame=0.5 --force", line)),
                     1e-10);
    }
}

TEST(a_stored_receding_horizon_is_extended) {
    const char *line = "optimize formats.ini feedback.kind=none control.kind=blowing "
                       "optimizer.horizon=0.2 control.interval=0.1 control.rate_penalty=0.01 "
                       "optimizer.history=2 optimizer.iterations=2";
    copy_folder("receding_restart_v1");
    const Outcome extended = SUCCEED("receding_restart_v1", "%s --resume", line);
    const Outcome whole = SUCCEED("receding", "%s", line);
    assert_contains(extended.err, "resuming at time 0.3");
    assert_null(strstr(extended.err, "lacks"));
    assert_int_equal(column(extended, "horizons.csv", "time").count, 5);
    assert_relative(result(extended, "objective_final"), result(whole, "objective_final"), 1e-10);
    /* The stored part of the mean stays as it was measured. */
    const Values power = column(extended, "power.csv", "control_power");
    double mean = 0;
    for (size_t n = 0; n < power.count; n++)
        mean += power.at[n] / (double)power.count;
    assert_relative(result(extended, "control_power"), mean, 1e-8);
    assert_relative(last_value(power), last_value(column(whole, "power.csv", "control_power")),
                    1e-8);
}

TEST(a_stored_filter_and_its_estimate_go_on) {
    const char *line = "run formats.ini feedback.kind=lqg time.end=1";
    const Outcome whole = SUCCEED("estimated", "%s", line);
    copy_folder("lqg_restart_v1");
    assert_below(field_difference(
                     SUCCEED("filtered", "%s feedback.file=lqg_restart_v1/gains.nc", line), whole),
                 1e-10);
    const Outcome resumed = SUCCEED("lqg_restart_v1", "%s --resume", line);
    assert_contains(resumed.err, "resuming at time 0.5\n");
    assert_null(strstr(resumed.err, "lacks"));
    assert_below(field_difference(resumed, whole), 1e-10);
    copy_file("tests/data/gains_v2.nc", "mean.nc", 0);
    line = "run formats.ini feedback.base=mean initial.kind=formula "
           "initial.u=0.1*(1-y^2)*(1-5*y^2) initial.added_noise=1e-4";
    assert_below(field_difference(SUCCEED("on_mean", "%s feedback.file=mean.nc", line),
                                  SUCCEED("made_on_mean", "%s", line)),
                 1e-10);
}

TEST(stored_signals_replay_and_their_search_resumes) {
    copy_file("tests/data/formats_actuators.ini", "actuators.ini", 0);
    copy_folder("actuators_restart_v1");
    assert_relative(
        result(SUCCEED("signals", "run actuators.ini control.file=actuators_restart_v1/control.nc"),
               "objective"),
        3.88315671e-2, 1e-8);
    const char *line = "optimize actuators.ini optimizer.iterations=4";
    const Outcome best = SUCCEED("actuators_restart_v1", "%s --resume", line);
    assert_contains(best.err, "resuming after iteration 2");
    assert_null(strstr(best.err, "lacks"));
    assert_below(field_difference(best, SUCCEED("searched", "%s", line)), 1e-10);
}

TEST(a_stored_stress_gives_its_objective) {
    copy_file("tests/data/control_v2.nc", "stress.nc", 0);
    const Outcome run =
        SUCCEED("stress", "run formats.ini feedback.kind=none control.file=stress.nc");
    assert_relative(result(run, "objective"), STRESS_OBJECTIVE, 1e-9);
}

/* The stored means weigh all samples alike, where a mean over time gives the first and the last
 * half. */
TEST(a_stored_estimate_and_statistics_are_those_computed_now) {
    copy_file("tests/data/formats_wall.ini", "wall.ini", 0);
    copy_file("tests/data/lse_v1.nc", "stored/lse.nc", 0);
    const char *path = copy_file("tests/data/stats_v1.nc", "stored/stats.nc", 0);
    Dataset *dataset = NULL;
    assert_ok(
        dataset_open(scratch_pool(), path, (FileFormat){"shearwater statistics", 1}, &dataset));
    const Outcome fresh = SUCCEED("fitted", "run wall.ini");
    const Outcome first = SUCCEED("first", "run wall.ini time.end=0");
    const Outcome last =
        SUCCEED("last", "run wall.ini statistics.start=%.17g", result(fresh, "time"));
    const double samples = dataset_number(dataset, "samples");
    const char *const names[] = {"y", "u_mean", "uv_model"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const Values mean = variable(fresh, "stats.nc", names[i]);
        const Values a = variable(first, "stats.nc", names[i]),
                     b = variable(last, "stats.nc", names[i]);
        for (size_t j = 0; j < mean.count; j++)
            mean.at[j] = ((samples - 1) * mean.at[j] + (a.at[j] + b.at[j]) / 2) / samples;
        assert_below(variable_difference(variable(STORED, "stats.nc", names[i]), mean), 1e-6);
    }
    const char *line = "run wall.ini wall.model=lse wall.file";
    assert_below(field_difference(SUCCEED("old", "%s=stored/lse.nc", line),
                                  SUCCEED("new", "%s=fitted/lse.nc", line)),
                 1e-6);
}

/* Its samples were summed without weights, and its history had no pressure gradient. */
TEST(stored_statistics_go_on) {
    const char *line = "run formats.ini statistics.every=0.05 time.end=1";
    copy_folder("statistics_restart_v1");
    const Outcome run = SUCCEED("statistics_restart_v1", "%s --resume", line);
    const Outcome whole = SUCCEED("statistics", "%s", line);
    const Values right = variable(whole, "stats.nc", "uu");
    assert_null(strstr(run.err, "lacks"));
    assert_near(result(run, "samples"), result(whole, "samples"), 0);
    assert_below(variable_difference(variable(run, "stats.nc", "uu"), right),
                 2e-3 * largest_size(right));
    assert_contains(scratch_read(output_path(run, "history.csv")), "cfl,pressure_gradient\n");
}

TEST(later_versions_are_refused) {
    const char *const uses[][2] = {{"field", "initial.kind=file initial.file"},
                                   {"control", "feedback.kind=none control.file"},
                                   {"gains", "feedback.file"}};
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
        const char *path = copy_file(output_path(STORED, TEXT("%s.nc", uses[i][0])), "later.nc", 0);
        int file = -1;
        assert_netcdf(nc_open(path, NC_WRITE, &file));
        assert_netcdf(nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &(int){9}));
        assert_netcdf(nc_close(file));
        assert_refused(2, "format version 9", TEXT("run formats.ini %s=later.nc", uses[i][1]));
    }
}

/* NetCDF-4 has a second type of text, which h5netcdf writes. */
TEST(a_later_version_is_refused_in_either_type_of_text) {
    int file = -1;
    assert_netcdf(nc_create(scratch_path("strings.nc"), NC_NETCDF4, &file));
    assert_netcdf(
        nc_put_att_string(file, NC_GLOBAL, "format", 1, (const char *[]){"shearwater field"}));
    assert_netcdf(nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &(int){2}));
    assert_netcdf(nc_close(file));
    assert_refused(2, "format version 2",
                   "run formats.ini initial.kind=file initial.file=strings.nc");
}

/* The energy is that of the unbroken run, by the release that stored this one. */
TEST(a_stored_constrained_run_goes_on_with_its_own_constraint) {
    copy_file("tests/data/formats_constrained.ini", "constrained.ini", 0);
    copy_folder("constrained_restart_v1");
    const Outcome run = SUCCEED("constrained_restart_v1", "run constrained.ini --resume");
    assert_null(strstr(run.err, "lacks"));
    assert_relative(result(run, "energy_final"), 4335.4063594983, 1e-11);
    assert_above(
        fabs(result(SUCCEED("mean", "run constrained.ini"), "energy_final") - 4335.4063594983),
        1e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(field_gives_its_time_energy_and_velocity),
        cmocka_unit_test(control_leads_to_the_stored_field),
        cmocka_unit_test(gains_act_as_those_computed_now),
        cmocka_unit_test(stored_runs_resume),
        cmocka_unit_test(stored_optimisations_resume),
        cmocka_unit_test(stored_searches_resume_in_their_own_variables),
        cmocka_unit_test(a_stored_receding_horizon_is_extended),
        cmocka_unit_test(a_stored_filter_and_its_estimate_go_on),
        cmocka_unit_test(stored_signals_replay_and_their_search_resumes),
        cmocka_unit_test(a_stored_stress_gives_its_objective),
        cmocka_unit_test(a_stored_estimate_and_statistics_are_those_computed_now),
        cmocka_unit_test(stored_statistics_go_on),
        cmocka_unit_test(later_versions_are_refused),
        cmocka_unit_test(a_later_version_is_refused_in_either_type_of_text),
        cmocka_unit_test(a_stored_constrained_run_goes_on_with_its_own_constraint),
    };
    return cmocka_run_group_tests(tests, copy_stored, NULL);
}
