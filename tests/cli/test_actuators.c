/* What actuators do to a flow, against exact solutions and the balance of energy. */
#include <complex.h>

#include "tests/support/cases.h"
#include "tests/support/program.h"

enum { NY = 25 };

/* w = sin(k x - omega t) on the lower wall gives Im f(y) exp(i (k x - omega t)), with nu (f'' - k^2
 * f) = i (k U - omega) f. This is f over its value on that wall, by Taylor series from the upper
 * one. */
static double complex travelling_layer(double k, double omega, double viscosity, double y) {
    enum { TERMS = 200 };
    double complex a[TERMS] = {0, 1}, sums[2] = {0};
    for (size_t n = 0; n + 2 < TERMS; n++) {
        const double complex times_u = (n >= 1 ? 2 * a[n - 1] : 0) - (n >= 2 ? a[n - 2] : 0);
        a[n + 2] = (k * k * a[n] + I * (k * times_u - omega * a[n]) / viscosity) /
                   (double)((n + 1) * (n + 2));
    }
    for (size_t n = TERMS; n-- > 0;) {
        sums[0] = sums[0] * (1 - y) + a[n];
        sums[1] = sums[1] * 2 + a[n];
    }
    return sums[0] / sums[1];
}

TEST(a_travelling_wave_of_w_has_its_exact_layer) {
    skip_if_sanitized();
    const double omega = 0.5, end = 32;
    const Outcome run =
        SUCCEED("wave", "run viscous.ini flow.reynolds=5 grid.nx=4 time.end=32 time.dt=0.004 "
                        "actuator.a.component=w actuator.a.shape=sin(x-0.5*t)");
    const Values w = variable(run, "field.nc", "w"), y = variable(run, "field.nc", "y"),
                 x = variable(run, "field.nc", "x");
    for (size_t n = 0; n < w.count; n++)
        assert_near(w.at[n],
                    cimag(travelling_layer(1, omega, 0.2, y.at[n / 4]) *
                          cexp(I * (x.at[n % 4] - omega * end))),
                    1e-6);
}

/* From the exact layer, which is 0.1 thick. It takes the power nu W^2 / (2 d) on one wall of the
 * two. */
TEST(an_oscillating_wall_has_stokes_layer) {
    const Outcome run =
        SUCCEED("stokes", "run viscous.ini flow.reynolds=200 grid.nx=1 grid.ny=49 time.end=2*pi "
                          "time.dt=pi/3000 parameters.d=0.1 "
                          "initial.w=exp(-(1+y)/d)*sin(1-(1+y)/d) actuator.a.component=w "
                          "actuator.a.shape=sin(1+t) sensor.s.measures=shear_z");
    const Values w = variable(run, "field.nc", "w"), y = variable(run, "field.nc", "y");
    for (size_t j = 0; j < y.count; j++)
        assert_near(w.at[j], exp(-10 * (1 + y.at[j])) * sin(1 - 10 * (1 + y.at[j])), 1e-6);
    assert_relative(result(run, "actuator_power.a"), 0.005 / 0.2 / 2, 1e-5);
    assert_relative(result(run, "actuator_energy.a"), 0.5 * M_PI * square(2 * M_PI), 1e-9);
    assert_relative(last_value(column(run, "sensors.csv", "s")), -0.05 * (sin(1) + cos(1)), 1e-5);
    assert_string_equal(summary_text(run.summary, "resolved"), "yes");
}

/* Walls at speed a under a fixed flow rate give u = a + (1 - 3 a / 2)(1 - y^2). A uniform force
 * only replaces the pressure gradient. */
TEST(belts_and_a_force_keep_the_flow_rate) {
    const Outcome run =
        SUCCEED("belts", "run viscous.ini time.end=12 objective.start=11 actuator.a.component=u "
                         "actuator.a.walls=both "
                         "actuator.a.shape=0.2 actuator.f.component=force_x actuator.f.shape=0.05");
    const Values u = variable(run, "field.nc", "u"), y = variable(run, "field.nc", "y");
    for (size_t j = 0; j < NY; j++)
        assert_near(u.at[8 * j], 0.2 + 0.7 * (1 - square(y.at[j])), 1e-7);
    assert_near(last_value(column(run, "history.csv", "bulk_velocity")), 2.0 / 3, 1e-13);
    assert_relative(result(run, "actuator_power.a"), -0.2 * 0.14, 1e-6);
    assert_relative(result(run, "actuator_power.f"), 0.05 * 2 / 3, 1e-9);
    assert_relative(result(run, "driving_power"), (0.14 - 0.05) * 2 / 3, 1e-6);
    assert_relative(result(run, "net_saving_laminar"), 1 - 0.49, 1e-6);
}

TEST(the_strip_and_the_forcing_are_actuators) {
    const char *line = "run viscous.ini grid.nx=48 grid.nz=4 grid.lx=20 time.end=0.5 time.dt=0.05";
    const Outcome keys =
        SUCCEED("keys",
                "%s strip.amplitude=0.1 strip.x=10 strip.x_width=1.2 strip.beta=1 strip.omega=2 "
                "forcing.amplitude=0.3 forcing.x=9 forcing.x_width=1.5 forcing.omega=3",
                line);
    const Outcome formulas = SUCCEED(
        "formulas",
        "%s actuator.s.shape=0.1*(x-10)/1.2*exp((1-((x-10)/1.2)^2)/2)*cos(z)*sin(2*t) "
        "actuator.f.component=force_y actuator.f.shape=0.3*exp(-((x-9)/1.5)^2-y^2)*sin(3*t)",
        line);
    assert_above(largest_size(variable(keys, "field.nc", "v")), 0.05);
    assert_below(field_difference(keys, formulas), 1e-12);
}

TEST(a_force_that_moves_is_the_sum_of_two_that_stand) {
    const char *line = "run viscous.ini grid.nz=4 time.end=0.2 sensor.p.measures=pressure "
                       "actuator.a.component=force_z";
    const Outcome moving = SUCCEED("moving", "%s actuator.a.shape=cos(z-3*t)*sin(x+y)", line);
    const Outcome standing =
        SUCCEED("standing",
                "%s actuator.a.shape=cos(z)*cos(3*t)*sin(x+y) actuator.b.component=force_z "
                "actuator.b.shape=sin(z)*sin(3*t)*sin(x+y)",
                line);
    assert_above(largest_size(variable(moving, "field.nc", "w")), 0.01);
    assert_below(field_difference(moving, standing), 1e-14);
    assert_below(variable_difference(column(moving, "sensors.csv", "p"),
                                     column(standing, "sensors.csv", "p")),
                 1e-13);
}

/* The objective takes the net power from the dissipation and the energy, and the summary from the
 * walls and forces. */
TEST(the_power_closes_the_balance_of_energy) {
    const char *const flows[] = {"", "flow.kind=couette"};
    for (size_t n = 0; n < 2; n++) {
        const Outcome run =
            SUCCEED("balance",
                    "run viscous.ini --force %s flow.reynolds=100 grid.nx=16 grid.ny=33 grid.nz=8 "
                    "grid.dealias_y=yes time.dt=0.002 "
                    "objective.kind=net_power objective.start=0.3 actuator.v.walls=both "
                    "actuator.v.shape=0.1*y*cos(x+2*t)*sin(t) "
                    "actuator.u.component=u actuator.u.shape=0.2*sin(2*t)*(1+cos(x+2*t)) "
                    "actuator.w.component=w actuator.w.walls=upper actuator.w.shape=0.3*t*cos(x+z) "
                    "actuator.f.component=force_x actuator.f.shape=0.1*y^2*(1+cos(z))",
                    flows[n]);
        const double laminar = n == 0 ? 0.04 / 3 : 0.01;
        double sum = 0;
        for (const char *name = "vuwf"; *name; name++) {
            assert_above(fabs(result(run, TEXT("actuator_power.%c", *name))), 1e-4);
            sum += result(run, TEXT("actuator_power.%c", *name));
        }
        assert_relative(sum, result(run, "control_power"), 1e-9);
        assert_relative(result(run, "objective") / (0.7 * 2 * square(2 * M_PI)),
                        result(run, "net_power") - laminar, 2e-4);
    }
}

TEST(a_run_with_actuators_goes_on_as_if_it_had_not_stopped) {
    const char *line = "run actuators.ini objective.kind=net_power";
    const Outcome whole = SUCCEED("whole", "%s", line);
    SUCCEED("parts", "%s time.end=0.75", line);
    const Outcome parts = SUCCEED("parts", "%s --resume", line);
    assert_near(field_difference(whole, parts), 0, 0);
    assert_same_file(whole, parts, "sensors.csv");
    assert_same_file(whole, parts, "signals.csv");
    assert_relative(result(parts, "objective"), result(whole, "objective"), 1e-14);
    assert_relative(result(parts, "actuator_power.belt"), result(whole, "actuator_power.belt"),
                    1e-12);
    SUCCEED("first", "%s time.end=0.75", line);
    const Outcome second = SUCCEED("second", "%s initial.file=first/field.nc", line);
    assert_below(field_difference(whole, second), 1e-12);
    assert_below(field_difference(whole, SUCCEED("again", "run whole/case.ini")), 1e-14);
    assert_contains(END_WITH(2, "parts", "%s --resume parameters.tilt=0", line).err,
                    "parameters.tilt is 0, but was 0.7");
}

TEST(two_ranks_give_the_same) {
    require_mpi();
    const char *line = "optimize actuators.ini optimizer.iterations=2";
    const Outcome one = SUCCEED("one", "%s", line),
                  two = launch((Launch){"two", .ranks = 2}, "%s", line);
    const char *const keys[] = {"objective_final",     "objective_refined",   "parameters.speed",
                                "actuator_power.push", "actuator_power.Slot", "actuator_peak.lift"};
    for (size_t n = 0; n < sizeof keys / sizeof *keys; n++)
        assert_relative(result(two, keys[n]), result(one, keys[n]), 1e-8);
    assert_below(
        variable_difference(column(one, "sensors.csv", "tap"), column(two, "sensors.csv", "tap")),
        1e-9);
}

TEST(bad_shapes_are_refused_with_their_cause) {
    const char *const cases[][2] = {
        {"actuator.a.shape=sin(x)*amp",
         "actuator.a.shape=sin(x)*amp: at character 8: unknown name amp"},
        {"actuator.a.shape=1/sin(x)", "not finite at x = 0"},
        {"actuator.a.shape=sin(x)*sqrt(0.5-t)", "not finite at x = "},
        {"actuator.a.shape=x", "not periodic"},
        {"actuator.a.shape=0.01", "all net flux, a uniform v of 0.01"},
        {"actuator.a.start=0.5", "actuator.a.shape is missing"},
        {"actuator.a.shape=sin(x) actuator.a.signal=periodic", "actuator.a.omega is missing"},
        {"actuator.a.shape=sin(x) actuator.a.signal=periodic actuator.a.omega=x",
         "cannot depend on x"},
        {"actuator.a.shape=sin(x) actuator.a.start=0.5 actuator.a.end=0.2", "is empty"},
        {"actuator.a.shape=1 actuator.a.component=u wall.model=prescribed", "wall.model = no_slip"},
        {"actuator.shape=1", "actuator.NAME.key"},
        {"actuator.a.shap=1", "did you mean shape?"},
        {"parameters.t=1", "its own meaning"},
        {"sensor.a.y=1.01", "outside the box; use y from -1 to 1"},
        {"sensor.a.y=0 sensor.a.x=7", "outside the box"},
        {"sensor.a.x=1", "sensor.a.y is missing"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_refused(2, cases[n][1], TEXT("run viscous.ini %s", cases[n][0]));
    assert_contains(
        END_WITH(3, "pole", "run viscous.ini actuator.a.shape=sin(x)*1e-9/(t-0.25)").err,
        "actuator.a.shape is not finite");
}

TEST(doubtful_shapes_get_a_warning) {
    const char *const cases[][2] = {
        {"viscous.ini grid.nx=32 actuator.a.shape=0.01*exp(-(x-3)^2)",
         "its mean v of 0.002821, or 28.3% of its peak"},
        {"viscous.ini actuator.a.shape=0.01*cos(5*x)",
         "finer than the grid's resolution in x; smooth it, or raise grid.nx to 12"},
        {"viscous.ini actuator.a.shape=0.01*cos(25*x)", "finer than the grid's resolution in x"},
        {"viscous.ini actuator.a.shape=0.01*cos(x)*cos(z)", "resolution in z"},
        {"viscous.ini actuator.a.component=force_x actuator.a.shape=exp(-(y/0.05)^2)",
         "resolution in y"},
        {"viscous.ini actuator.a.component=u actuator.a.shape=sin(x/2)",
         "not periodic in its slope"},
        {"viscous.ini actuator.a.shape=0.01*cos(x-80*t)",
         "the frequency 80 of the sources is not resolved in time"},
        {"viscous.ini actuator.a.shape=cos(x) actuator.a.signal=constant",
         "zero until it is optimised"},
        {"viscous.ini actuator.a.shape=0.1*cos(x) actuator.a.limit=0.01",
         "the actuator reached 0.1"},
        {"viscous.ini actuator.a.shape=0.1*cos(x) actuator.a.omega=1",
         "actuator.a.omega has no effect"},
        {"viscous.ini parameters.spare=1", "parameters.spare has no effect"},
        {"blasius.ini initial.settle=0 actuator.a.component=w "
         "actuator.a.shape=0.01*exp(-((x-390)/20)^2)",
         "reaches into the fringe"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_contains(SUCCEED("doubtful", "run %s --force time.end=0.05", cases[n][0]).err,
                        cases[n][1]);
    assert_null(strstr(
        SUCCEED("sound", "run viscous.ini actuator.a.shape=0.01*cos(x)*sin(3*t) sensor.a.y=0").err,
        "warning"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_travelling_wave_of_w_has_its_exact_layer),
        cmocka_unit_test(an_oscillating_wall_has_stokes_layer),
        cmocka_unit_test(belts_and_a_force_keep_the_flow_rate),
        cmocka_unit_test(the_strip_and_the_forcing_are_actuators),
        cmocka_unit_test(a_force_that_moves_is_the_sum_of_two_that_stand),
        cmocka_unit_test(the_power_closes_the_balance_of_energy),
        cmocka_unit_test(a_run_with_actuators_goes_on_as_if_it_had_not_stopped),
        cmocka_unit_test(two_ranks_give_the_same),
        cmocka_unit_test(bad_shapes_are_refused_with_their_cause),
        cmocka_unit_test(doubtful_shapes_get_a_warning),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
