/* Starts, from other programs' files and of every kind, and the ways to state the flow. */
#include <netcdf.h>

#include "tests/support/cases.h"
#include "tests/support/program.h"

/* E(0) and E(10) of the flow below at Re = 1500, from SIMSON. */
static const double PEER_START = 1.6161616162e-3, PEER_END = 7.7652279e-3;

static double peer_velocity(size_t component, double x, double y, double z) {
    const double a = 0.05, b = 0.1, f = square(1 - y * y), slope = -4 * y * (1 - y * y);
    const double velocity[] = {1 - y * y - a * slope * sin(x) * cos(z),
                               a * f * cos(x) * cos(z) + b * y * f * cos(z + 1),
                               -b * (f + y * slope) * sin(z + 1)};
    return velocity[component];
}

typedef struct {
    size_t nx, ny, nz;
    bool descending, uniform, single;
    int format;
    double time; /* 0: the file has none */
} Foreign;

static double coordinate(const Foreign *form, size_t axis, size_t index) {
    if (axis != 1)
        return 2 * M_PI * (double)index / (double)(axis == 0 ? form->nz : form->nx);
    const double part = (double)index / (double)(form->ny - 1);
    return (form->descending ? -1 : 1) * (form->uniform ? 2 * part - 1 : -cos(M_PI * part));
}

static void write_foreign(const char *name, Foreign form) {
    const char *const axes[] = {"z", "y", "x"}, *const components[] = {"u", "v", "w"};
    const size_t lengths[] = {form.nz, form.ny, form.nx};
    const nc_type type = form.single ? NC_FLOAT : NC_DOUBLE;
    int file = -1, time = -1, dimensions[3], points[3], velocity[3];
    assert_netcdf(nc_create(scratch_path(name), form.format, &file));
    for (size_t d = 0; d < 3; d++) {
        assert_netcdf(nc_def_dim(file, axes[d], lengths[d], &dimensions[d]));
        assert_netcdf(nc_def_var(file, axes[d], type, 1, &dimensions[d], &points[d]));
    }
    for (size_t c = 0; c < 3; c++)
        assert_netcdf(nc_def_var(file, components[c], type, 3, dimensions, &velocity[c]));
    if (form.time != 0)
        assert_netcdf(nc_def_var(file, "time", type, 0, NULL, &time));
    assert_netcdf(nc_enddef(file));
    if (form.time != 0)
        assert_netcdf(nc_put_var_double(file, time, &form.time));
    for (size_t n = 0; n < form.nz * form.ny * form.nx; n++) {
        const size_t index[] = {n / form.nx / form.ny, n / form.nx % form.ny, n % form.nx};
        double at[3];
        for (size_t d = 0; d < 3; d++) {
            at[d] = coordinate(&form, d, index[d]);
            assert_netcdf(nc_put_var1_double(file, points[d], &index[d], &at[d]));
        }
        for (size_t c = 0; c < 3; c++)
            assert_netcdf(nc_put_var1_double(file, velocity[c], index,
                                             &(double){peer_velocity(c, at[2], at[1], at[0])}));
    }
    assert_netcdf(nc_close(file));
}

#define FROM_FILE                                                                                  \
    "run channel.ini control.kind=none initial.kind=file initial.noise=0 initial.file="

TEST(foreign_field_develops_as_in_the_peers) {
    skip_if_sanitized();
    write_foreign("peer.nc", (Foreign){.nx = 4, .ny = 9, .nz = 5});
    const Outcome run = SUCCEED("peer", FROM_FILE "peer.nc grid.nx=24 grid.ny=49 grid.nz=24 "
                                                  "time.end=10 time.dt=0.025");
    assert_relative(result(run, "energy_initial"), PEER_START, 1e-9);
    assert_relative(result(run, "energy_final"), PEER_END, 1e-5);
}

TEST(foreign_field_may_have_any_form) {
    const struct {
        Foreign form;
        double tolerance;
    } files[] = {{{.nx = 12, .ny = 24, .nz = 9}, 1e-13},
                 {{.nx = 3, .ny = 9, .nz = 4, .descending = true, .time = 7}, 1e-13},
                 {{.nx = 4, .ny = 81, .nz = 4, .uniform = true}, 1e-6},
                 {{.nx = 4, .ny = 81, .nz = 4, .uniform = true, .descending = true}, 1e-6},
                 {{.nx = 8, .ny = 17, .nz = 6, .single = true}, 1e-6},
                 {{.nx = 5, .ny = 11, .nz = 4, .format = NC_NETCDF4}, 1e-13}};
    const Foreign ours = {.nx = 8, .ny = 17, .nz = 6};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        write_foreign("form.nc", files[i].form);
        const Outcome run =
            SUCCEED("form", FROM_FILE "form.nc time.end=%g --force", files[i].form.time);
        assert_near(result(run, "steps"), 0, 0);
        assert_null(strstr(run.err, "form.nc"));
        for (size_t c = 0; c < 3; c++) {
            const Values values = variable(run, "field.nc", TEXT("%c", "uvw"[c]));
            for (size_t n = 0; n < values.count; n++)
                assert_near(values.at[n],
                            peer_velocity(c, coordinate(&ours, 2, n % 8),
                                          coordinate(&ours, 1, n / 8 % 17),
                                          coordinate(&ours, 0, n / 8 / 17)),
                            files[i].tolerance);
        }
    }
}

TEST(faulty_fields_are_refused) {
    const int formats[] = {0, NC_64BIT_OFFSET, NC_64BIT_DATA, NC_NETCDF4};
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        write_foreign("whole.nc", (Foreign){.nx = 4, .ny = 9, .nz = 4, .format = formats[i]});
        copy_file(scratch_path("whole.nc"), "cut.nc", 8);
        assert_refused(4, "truncated", FROM_FILE "cut.nc");
    }
    assert_refused(4, "absent.nc", FROM_FILE "absent.nc");
    assert_refused(4, "not a NetCDF file", FROM_FILE "channel.ini");
    assert_refused(2, "grid.lx = 5", FROM_FILE "whole.nc grid.lx=5");
    write_foreign("late.nc", (Foreign){.nx = 4, .ny = 9, .nz = 4, .time = 7});
    assert_refused(2, "at time 7", FROM_FILE "late.nc");
}

TEST(continuing_from_a_field_equals_the_unbroken_run) {
    const char *const cases[] = {"channel.ini", "swept.ini strip.amplitude=0.01 strip.omega=0.3"};
    for (size_t i = 0; i < 2; i++) {
        const Outcome whole = SUCCEED("whole", "run %s time.end=2 --force", cases[i]);
        SUCCEED("half", "run %s time.end=1 --force", cases[i]);
        const Outcome rest = SUCCEED("rest",
                                     "run %s time.end=2 initial.kind=file initial.noise=0 "
                                     "initial.spin_up=0 initial.file=half/field.nc --force",
                                     cases[i]);
        assert_near(column(rest, "history.csv", "time").at[0], 1, 0);
        assert_below(field_difference(whole, rest), 1e-12);
    }
}

/* E of a channel's field.nc, by the trapezoidal rule. */
static double field_energy(Outcome run) {
    const Values y = variable(run, "field.nc", "y"), u = variable(run, "field.nc", "u"),
                 v = variable(run, "field.nc", "v"), w = variable(run, "field.nc", "w");
    const size_t nx = variable(run, "field.nc", "x").count;
    double sum = 0;
    for (size_t n = 0; n < u.count; n++) {
        const size_t j = n / nx % y.count;
        if (j > 0 && j + 1 < y.count)
            sum += (y.at[j + 1] - y.at[j - 1]) / 2 *
                   (square(u.at[n] - 1 + square(y.at[j])) + square(v.at[n]) + square(w.at[n]));
    }
    return sum * (double)y.count / (4 * (double)u.count);
}

TEST(every_kind_starts_with_its_energy) {
    const char *const kinds[] = {"oblique", "eigenmode", "optimal", "noise"};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        const Outcome run = SUCCEED(
            kinds[i], "run channel.ini initial.kind=%s initial.noise=0 time.end=0", kinds[i]);
        assert_relative(result(run, "energy_initial"), 1e-3, 1e-12);
        assert_relative(field_energy(run), 1e-3, 0.02);
    }
    const Outcome laminar = SUCCEED("laminar", "run mode.ini initial.kind=laminar time.end=1");
    assert_below(result(laminar, "energy_final"), 1e-28);
}

TEST(noise_follows_its_seed) {
    const Outcome first = SUCCEED("seed1", "run channel.ini initial.kind=noise initial.seed=5");
    assert_near(field_difference(
                    first, SUCCEED("seed2", "run channel.ini initial.kind=noise initial.seed=5")),
                0, 0);
    assert_above(field_difference(first, SUCCEED("seed3", "run channel.ini initial.kind=noise")),
                 1e-3);
}

TEST(eigenmode_grows_at_its_rate) {
    const Outcome run = SUCCEED("mode", "run mode.ini initial.energy=1e-14 time.dt=0.05");
    assert_near(log(result(run, "energy_final") / 1e-14) / (2 * 50), 0.00223498, 1e-7);
}

TEST(optimal_disturbance_reaches_the_largest_growth) {
    const Outcome run = SUCCEED("growth", "run mode.ini flow.reynolds=1000 grid.nx=1 grid.ny=33 "
                                          "grid.nz=4 grid.lz=2*pi/2.04 initial.kind=optimal "
                                          "initial.alpha=0 initial.beta=2.04 initial.energy=1e-14 "
                                          "time.end=75.8");
    assert_near(result(run, "energy_final") / 1e-14, 196.17, 0.01);
}

TEST(laminar_flows_have_their_exact_friction) {
    const struct {
        const char *keys;
        double bulk, re_tau;
    } flows[] = {{"flow.reynolds=1800", 2.0 / 3, 60},
                 {"flow.reynolds=1800 flow.driving=pressure_gradient", 2.0 / 3, 60},
                 {"flow.re_bulk=1200", 1, 60},
                 {"flow.re_tau=60", 20, 60},
                 {"flow.kind=couette flow.reynolds=400", 0, 20}};
    for (size_t i = 0; i < sizeof flows / sizeof *flows; i++) {
        const Outcome run =
            SUCCEED("flow", "run channel.ini initial.energy=0 time.end=0.1 time.cfl=0.5 %s --force",
                    flows[i].keys);
        assert_relative(result(run, "re_tau"), flows[i].re_tau, 1e-10);
        assert_near(last_value(column(run, "history.csv", "bulk_velocity")), flows[i].bulk, 1e-10);
    }
}

TEST(cfl_sets_the_step) {
    const Outcome fine = SUCCEED("fine", "run channel.ini time.end=10 time.dt=0.02");
    const Outcome run = SUCCEED("cfl", "run channel.ini time.end=10 time.cfl=0.2");
    assert_between(largest_size(column(run, "history.csv", "cfl")), 0.19, 0.2 + 1e-6);
    assert_near(result(run, "time"), 10, 0);
    assert_relative(result(run, "energy_final"), result(fine, "energy_final"), 1e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(foreign_field_develops_as_in_the_peers),
        cmocka_unit_test(foreign_field_may_have_any_form),
        cmocka_unit_test(faulty_fields_are_refused),
        cmocka_unit_test(continuing_from_a_field_equals_the_unbroken_run),
        cmocka_unit_test(every_kind_starts_with_its_energy),
        cmocka_unit_test(noise_follows_its_seed),
        cmocka_unit_test(eigenmode_grows_at_its_rate),
        cmocka_unit_test(optimal_disturbance_reaches_the_largest_growth),
        cmocka_unit_test(laminar_flows_have_their_exact_friction),
        cmocka_unit_test(cfl_sets_the_step),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
