/* Sensors, two-point correlations, and starts from formulas. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

/* With f = (1 - y^2)^2 and g = y f. */
static const char VORTICES[] = "[flow]\nreynolds = 1500\n[grid]\nnx = 16\nny = 33\nnz = "
                               "16\n[time]\nend = 0\ndt = 0.125\nscheme = five_stage\n"
                               "[parameters]\na = 0.05\nb = 0.1\n"
                               "[initial]\nu = 4*a*y*(1 - y^2) * sin(x) * cos(z)\n"
                               "v = (1 - y^2)^2 * (a * cos(x) * cos(z) + b * y * cos(z + 1))\n"
                               "w = -b * (1 - y^2) * (1 - 5*y^2) * sin(z + 1)\n";

static int write_all(void **fixture) {
    scratch_write("vortices.ini", VORTICES);
    return write_cases(fixture);
}

/* SIMSON and Channelflow agree on the energy at t = 10. */
TEST(a_start_from_formulas_is_that_of_the_peers) {
    skip_if_sanitized();
    const Outcome run = SUCCEED("peers", "run vortices.ini time.end=10 grid.nz=24 time.dt=0.0625");
    assert_relative(result(run, "energy_initial"), 1.6161616162e-3, 1e-10);
    assert_relative(result(run, "energy_final"), 7.76523e-3, 2e-5);
    assert_null(strstr(run.err, "projected"));
    assert_contains(SUCCEED("divergent", "run vortices.ini initial.u=0").err, "was projected");
}

TEST(a_start_is_rescaled_and_gets_noise) {
    SUCCEED("stored", "run vortices.ini");
    const char *line = "run channel.ini time.end=0 initial.noise=0 initial.kind=file "
                       "initial.file=stored/field.nc grid.nx=16 grid.nz=16 --force";
    assert_relative(result(SUCCEED("scaled", "%s initial.rescale=1e-5", line), "energy_initial"),
                    1e-5, 1e-12);
    assert_relative(
        result(SUCCEED("noisy", "%s initial.rescale=1e-30 initial.added_noise=2e-4", line),
               "energy_initial"),
        2e-4, 1e-10);
    assert_relative(
        result(SUCCEED("laminar", "run viscous.ini time.end=0 initial.added_noise=3e-7"),
               "energy_initial"),
        3e-7, 1e-12);
    SUCCEED("rest", "run viscous.ini time.end=0");
    assert_contains(
        END_WITH(2, "empty", "run viscous.ini initial.file=rest/field.nc initial.rescale=1").err,
        "no disturbance to scale");
}

TEST(sensors_interpolate_exactly) {
    const double x = 1.1, y = 0.37, z = 5.2, f = square(1 - y * y);
    const char *const kinds[] = {"u", "v", "w", "shear_x", "shear_z"};
    const double expected[] = {(1 - y * y) * (1 + 0.2 * y * sin(x) * cos(z)),
                               f * (0.05 * cos(x) * cos(z) + 0.1 * y * cos(z + 1)),
                               -0.1 * (1 - y * y) * (1 - 5 * y * y) * sin(z + 1),
                               (2 + 0.4 * sin(x) * cos(z)) / 1500, 0.8 * sin(z + 1) / 1500};
    const char *line = "run vortices.ini";
    for (size_t n = 0; n < 5; n++)
        line =
            TEXT("%s sensor.s%zu.measures=%s sensor.s%zu.x=1.1 sensor.s%zu.y=%s sensor.s%zu.z=5.2",
                 line, n, kinds[n], n, n, n < 3 ? "0.37" : "1", n);
    const Outcome run = SUCCEED("points", "%s", line);
    for (size_t n = 0; n < 5; n++)
        assert_near(last_value(column(run, "sensors.csv", TEXT("s%zu", n))), expected[n], 1e-14);
}

TEST(a_sensor_in_a_growing_layer_reads_the_total_velocity) {
    const Outcome run =
        SUCCEED("layer", "run blasius.ini initial.settle=0 sensor.u.x=100 sensor.u.y=10 "
                         "sensor.v.measures=v sensor.v.x=100 sensor.v.y=10");
    for (const char *name = "uv"; *name; name++)
        assert_near(last_value(column(run, "sensors.csv", TEXT("%c", *name))),
                    variable(run, "field.nc", TEXT("%c", *name)).at[20 * 200 + 40], 1e-12);
}

/* The gradient of a potential moves nothing, and the pressure equals that potential. */
TEST(the_pressure_takes_up_a_force) {
    const Outcome run = SUCCEED(
        "potential",
        "run viscous.ini time.end=0.1 actuator.x.component=force_x actuator.x.shape=y^2*cos(x)*t "
        "actuator.y.component=force_y actuator.y.shape=2*y*sin(x)*t sensor.p.measures=pressure "
        "sensor.p.x=1 sensor.p.y=0.5");
    const Values p = column(run, "sensors.csv", "p");
    assert_int_equal(p.count, 11);
    for (size_t n = 0; n < p.count; n++)
        assert_near(p.at[n], 0.25 * sin(1) * 0.01 * (double)n, 1e-13);
}

/* Blowing v = a cos z sin t on a wall does the work of the pressure that a sensor reads there. */
TEST(the_pressure_on_a_wall_gives_its_power) {
    const Outcome run = SUCCEED(
        "blowing",
        "run viscous.ini grid.nx=1 grid.nz=4 time.end=8*pi time.dt=pi/200 "
        "actuator.a.shape=1e-6*cos(z)*sin(t) "
        "sensor.p.measures=pressure sensor.v.measures=v sensor.v.y=-1 objective.start=4*pi");
    const Values p = column(run, "sensors.csv", "p"), v = column(run, "sensors.csv", "v");
    double power = 0;
    for (size_t n = 801; n <= 1600; n++)
        power += p.at[n] * v.at[n] / 800;
    assert_relative(power / 4, result(run, "actuator_power.a"), 1e-3);
    const Values omega = column(run, "sensor_spectra.csv", "omega"),
                 amplitude = column(run, "sensor_spectra.csv", "v");
    assert_relative(omega.at[1], 1, 1e-12);
    assert_relative(amplitude.at[1], 1e-6, 1e-9);
}

TEST(correlations_are_those_of_the_field) {
    const Outcome run = SUCCEED("correlated", "run vortices.ini time.end=1e-9 statistics.start=0");
    const Values w = variable(run, "stats.nc", "ww_rz"), u = variable(run, "stats.nc", "uu_rx"),
                 y = variable(run, "stats.nc", "y");
    for (size_t n = 0; n < w.count; n++) {
        const double h = square(y.at[n / 9]), wave = cos(M_PI / 8 * (double)(n % 9));
        assert_near(w.at[n], square(0.1 * (1 - h) * (1 - 5 * h)) / 2 * wave, 1e-10);
        assert_near(u.at[n], h * square(0.2 * (1 - h)) / 4 * wave, 1e-10);
    }
    assert_near(last_value(column(run, "correlation_z.csv", "ww")), -1, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_start_from_formulas_is_that_of_the_peers),
        cmocka_unit_test(a_start_is_rescaled_and_gets_noise),
        cmocka_unit_test(sensors_interpolate_exactly),
        cmocka_unit_test(a_sensor_in_a_growing_layer_reads_the_total_velocity),
        cmocka_unit_test(the_pressure_takes_up_a_force),
        cmocka_unit_test(the_pressure_on_a_wall_gives_its_power),
        cmocka_unit_test(correlations_are_those_of_the_field),
    };
    return cmocka_run_group_tests(tests, write_all, NULL);
}
