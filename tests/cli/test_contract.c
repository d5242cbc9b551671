/* The names, layouts and streams on which users' scripts rely. */
#include <netcdf.h>

#include "io/system/files.h"
#include "io/version.h"
#include "tests/support/cases.h"
#include "tests/support/program.h"

static const char *text_attribute(int file, int owner, const char *name) {
    size_t length = 0;
    assert_netcdf(nc_inq_attlen(file, owner, name, &length));
    char *text = POOL_NEW(scratch_pool(), length + 1, char);
    assert_netcdf(nc_get_att_text(file, owner, name, text));
    return text;
}

/* Every variable as "name(dimensions) ". Each must be of doubles, with units and a meaning. */
static const char *layout(Outcome outcome, const char *name) {
    int file = -1, count = 0, version = 0;
    const char *text = " ";
    assert_netcdf(nc_open(output_path(outcome, name), NC_NOWRITE, &file));
    assert_netcdf(nc_get_att_int(file, NC_GLOBAL, "format_version", &version));
    assert_int_equal(version, 1);
    assert_string_equal(text_attribute(file, NC_GLOBAL, "case"),
                        scratch_read(output_path(outcome, "case.ini")));
    assert_netcdf(nc_inq_nvars(file, &count));
    for (int v = 0; v < count; v++) {
        char word[NC_MAX_NAME + 1];
        int rank = 0, dimensions[NC_MAX_VAR_DIMS];
        nc_type type = NC_NAT;
        assert_netcdf(nc_inq_var(file, v, word, &type, &rank, dimensions, NULL));
        assert_int_equal(type, NC_DOUBLE);
        assert_true(*text_attribute(file, v, "units") && *text_attribute(file, v, "long_name"));
        text = TEXT("%s%s(", text, word);
        for (int d = 0; d < rank; d++) {
            assert_netcdf(nc_inq_dimname(file, dimensions[d], word));
            text = TEXT("%s%s%s", text, d > 0 ? "," : "", word);
        }
        text = TEXT("%s) ", text);
    }
    assert_netcdf(nc_close(file));
    return text;
}

static void assert_figure(Outcome outcome, const char *name) {
    assert_memory_equal(scratch_read(output_path(outcome, name)), "\x89PNG", 4);
    assert_contains(scratch_read(output_path(outcome, "index.html")), name);
}

TEST(run_writes_its_files_and_keys) {
    const Outcome run = SUCCEED("run", "run channel.ini");
    assert_files(run, "summary.json case.ini field.nc history.csv index.html");
    assert_string_equal(summary_text(run.summary, "status"), "done");
    assert_string_equal(summary_text(run.summary, "version"), SHEARWATER_VERSION);
    assert_results(run, "re_tau seconds_per_step");
    assert_near(result(run, "time"), 2, 0);
    assert_near(result(run, "steps"), 40, 0);
    assert_relative(result(run, "energy_initial"), 1e-3, 1e-12);
    assert_contains(run.out, "energy_final");
    assert_contains(run.err, "run/index.html");
    assert_null(strstr(run.err, "energy_final"));

    const char *header = "time,energy,objective,wall_stress_lower,wall_stress_upper,re_tau,"
                         "bulk_velocity,control_rms,dt,cfl,pressure_gradient\n";
    assert_memory_equal(scratch_read(output_path(run, "history.csv")), header, strlen(header));
    const Values energy = column(run, "history.csv", "energy");
    assert_int_equal(energy.count, 41);
    assert_near(last_value(energy), result(run, "energy_final"), 0);
    double integral = 0;
    for (size_t n = 1; n < energy.count; n++)
        integral += 0.05 * (energy.at[n - 1] + energy.at[n]) / 2;
    assert_relative(result(run, "objective"), 8 * M_PI * M_PI * integral, 1e-12);
}

TEST(field_holds_the_total_velocity_on_rising_coordinates) {
    const Outcome run = SUCCEED("laminar", "run channel.ini initial.energy=0 grid.lz=3");
    assert_string_equal(layout(run, "field.nc"),
                        " x(x) y(y) z(z) time() u(z,y,x) v(z,y,x) w(z,y,x) ");
    const Values x = variable(run, "field.nc", "x"), y = variable(run, "field.nc", "y"),
                 z = variable(run, "field.nc", "z"), u = variable(run, "field.nc", "u");
    assert_int_equal(u.count, 8 * 17 * 6);
    for (size_t n = 0; n < u.count; n++) {
        const size_t i = n % 8, j = n / 8 % 17, k = n / 8 / 17;
        assert_near(x.at[i], 2 * M_PI * (double)i / 8, 1e-14);
        assert_near(y.at[j], -cos(M_PI * (double)j / 16), 1e-14);
        assert_near(z.at[k], 0.5 * (double)k, 1e-14);
        assert_near(u.at[n], 1 - square(y.at[j]), 1e-13);
    }
    assert_near(variable(run, "field.nc", "time").at[0], 2, 0);
}

TEST(snapshots_sort_by_time) {
    const Outcome run = SUCCEED("snapshots", "run channel.ini output.fields_every=0.25");
    assert_int_equal(scratch_count(output_path(run, "fields")), 9);
    for (int n = 0; n < 9; n++)
        assert_near(variable(run, TEXT("fields/field_%010d.nc", 5 * n), "time").at[0], 0.25 * n,
                    1e-12);
}

TEST(optimize_writes_its_files_keys_and_figures) {
    const Outcome best =
        SUCCEED("best", "optimize channel.ini optimizer.iterations=2 output.figures=yes");
    assert_results(best, "objective_uncontrolled evaluations");
    assert_string_equal(layout(best, "control.nc"),
                        " time(time) z(z) x(x) v_lower(time,z,x) v_upper(time,z,x) ");
    const Values objective = column(best, "iterations.csv", "objective"),
                 norm = column(best, "iterations.csv", "gradient_norm");
    assert_int_equal(objective.count, 3);
    assert_near(last_value(column(best, "iterations.csv", "iteration")), 2, 0);
    assert_near(result(best, "iterations"), 2, 0);
    assert_relative(objective.at[0], result(best, "objective_uncontrolled"), 1e-12);
    assert_near(last_value(objective), result(best, "objective_final"), 0);
    assert_near(norm.at[0], result(best, "gradient_norm_initial"), 0);
    assert_near(last_value(norm), result(best, "gradient_norm_final"), 0);
    assert_figure(best, "energy.png");
    assert_figure(best, "convergence.png");
    assert_figure(best, "control.png");
}

TEST(riccati_writes_its_gains_keys_and_kernels) {
    const Outcome gains = SUCCEED("gains", "riccati channel.ini output.figures=yes");
    assert_contains(layout(gains, "gains.nc"), " closed_loop_growth(beta,alpha) ");
    assert_below(result(gains, "residual_max"), 1e-9);
    assert_below(result(gains, "closed_loop_growth_max"), -1e-6);
    assert_figure(gains, "kernel.png");
}

TEST(stored_case_gives_the_same_result) {
    const char *const lines[] = {"run channel.ini flow.re_tau=40 time.cfl=0.5 time.end=0.05",
                                 "run swept.ini feedback.kind=opposition",
                                 "optimize swept.ini optimizer.iterations=1"};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        const Outcome first = SUCCEED(TEXT("first%zu", i), "%s", lines[i]);
        const Outcome again = SUCCEED(TEXT("again%zu", i), "%s %s/case.ini",
                                      summary_text(first.summary, "command"), first.folder);
        assert_near(field_difference(first, again), 0, 0);
        assert_near(result(again, "objective"), result(first, "objective"), 0);
        assert_contains(scratch_read(output_path(first, "case.ini")), "seed = 1\n");
    }
}

TEST(default_folder_is_named_after_case_and_command) {
    scratch_write("quiet.ini", "[flow]\nreynolds = 100\n[grid]\nnx = 4\nny = 9\n[time]\nend = 1\n");
    const Outcome run = SUCCEED(NULL, "run quiet.ini output.figures=no --quiet");
    assert_string_equal(run.err, "");
    assert_contains(run.out, "energy_final");
    assert_true(path_exists(scratch_path("results/quiet-run/field.nc")));
}

TEST(help_and_version_go_to_standard_output) {
    const Outcome help = SUCCEED(NULL, "--help");
    const char *const parts[] = {"run",      "optimize", "gradcheck", "stability",
                                 "riccati",  "compare",  "plot",      "bench",
                                 "--resume", "--force",  "--threads", "dealias_y"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        assert_contains(help.out, parts[i]);
    assert_string_equal(help.err, "");
    assert_string_equal(SUCCEED(NULL, "--version").out, "shearwater " SHEARWATER_VERSION "\n");
}

TEST(check_predicts_and_writes_nothing) {
    const Outcome check = SUCCEED("checked", "check channel.ini");
    assert_contains(check.out, "valid");
    assert_false(path_exists(scratch_path("checked")));
}

/* The libraries differ between machines, so a small run's size is taken off both sides. */
TEST(check_predicts_the_memory_that_is_used) {
    skip_if_sanitized();
    const char *const cases[][2] = {
        {"run", "channel.ini grid.nx=64 grid.ny=65 grid.nz=64 time.end=0.02 time.dt=0.01 "
                "statistics.start=0 control.kind=none"},
        {"run", "wall.ini grid.nx=48 grid.nz=48 time.end=0.001 wall.model=schumann "
                "feedback.kind=opposition"},
        {"run", "channel.ini grid.nx=96 grid.ny=11 grid.nz=96 time.end=0.02 time.dt=0.01 "
                "control.kind=none feedback.estimator=nonlinear"},
        {"optimize", "channel.ini grid.nx=48 grid.ny=49 grid.nz=48 time.end=0.06 time.dt=0.02 "
                     "control.interval=0.02 optimizer.iterations=0 optimizer.history=1"}};
    const double used = SUCCEED("small", "run channel.ini").mebibytes;
    const double predicted = printed_mebibytes(SUCCEED(NULL, "check channel.ini"), "run.memory");
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_relative(
            printed_mebibytes(SUCCEED(NULL, "check %s", cases[n][1]),
                              TEXT("%s.memory", cases[n][0])) -
                predicted,
            SUCCEED("large", "%s %s --force", cases[n][0], cases[n][1]).mebibytes - used, 0.15);
}

TEST(check_takes_a_case_that_only_run_does) {
    assert_contains(
        SUCCEED(NULL, "check wall.ini feedback.kind=opposition control.kind=blowing").out,
        "run.time");
    assert_refused(2, "adjoint does not follow", "check wall.ini control.kind=blowing");
}

TEST(bench_reports_its_keys) {
    assert_results(SUCCEED("bench", "bench channel.ini"),
                   "seconds_per_step yardstick_ratio peak_memory_mb gradient_cost");
}

TEST(run_needs_no_gnuplot_and_plot_draws_later) {
    const Outcome run = launch((Launch){.folder = "bare", .search_path = scratch_folder()},
                               "run channel.ini output.figures=yes");
    assert_contains(run.err, "gnuplot was not found");
    assert_files(run, "index.html field.nc");
    assert_false(has_output(run, "energy.png"));
    SUCCEED(NULL, "plot bare");
    assert_figure(run, "energy.png");
    assert_contains(END_WITH(4, NULL, "plot nowhere").err, "nowhere");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(run_writes_its_files_and_keys),
        cmocka_unit_test(field_holds_the_total_velocity_on_rising_coordinates),
        cmocka_unit_test(snapshots_sort_by_time),
        cmocka_unit_test(optimize_writes_its_files_keys_and_figures),
        cmocka_unit_test(riccati_writes_its_gains_keys_and_kernels),
        cmocka_unit_test(stored_case_gives_the_same_result),
        cmocka_unit_test(default_folder_is_named_after_case_and_command),
        cmocka_unit_test(help_and_version_go_to_standard_output),
        cmocka_unit_test(check_predicts_and_writes_nothing),
        cmocka_unit_test(check_predicts_the_memory_that_is_used),
        cmocka_unit_test(check_takes_a_case_that_only_run_does),
        cmocka_unit_test(bench_reports_its_keys),
        cmocka_unit_test(run_needs_no_gnuplot_and_plot_draws_later),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
