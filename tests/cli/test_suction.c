/* Uniform suction, the suction layer, the open channel, and a flow rate of its own. */
#include "tests/support/program.h"

#define BOX "box.ini "
#define OPEN BOX "flow.kind=open_channel "
#define LAYER BOX "flow.kind=suction_layer grid.ly=16 "
#define WAVES "initial.kind=noise initial.energy=1e-3 "
enum { NY = 33, NX = 8 };
static const double REYNOLDS = 20, SUCTION = 0.15;

static int write_box(void **fixture) {
    (void)fixture;
    scratch_write("box.ini", "[flow]\nreynolds = 20\n[grid]\nnx = 8\nny = 33\nnz = 4\n[time]\nend "
                             "= 1\ndt = 0.05\n[output]\nfigures = no\n");
    return 0;
}

/* Under the gradient of Poiseuille flow, and between walls that move at -1 and 1. */
static double sucked_channel(double y) {
    const double r = -SUCTION * REYNOLDS;
    return 2 / r * (y + 1 / tanh(r) - exp(r * y) / sinh(r));
}

static double sucked_couette(double y) {
    const double r = -SUCTION * REYNOLDS;
    return (exp(r * y) - cosh(r)) / sinh(r);
}

static double suction_layer(double y) {
    return 1 - exp(-y);
}

static double half_parabola(double y) {
    return y * (2 - y);
}

static void assert_flow(Outcome run, double (*profile)(double), double v, double tolerance) {
    const Values y = variable(run, "field.nc", "y"), u = variable(run, "field.nc", "u"),
                 normal = variable(run, "field.nc", "v");
    for (size_t n = 0; n < u.count; n++) {
        assert_near(u.at[n], profile(y.at[n / NX % NY]), tolerance);
        assert_near(normal.at[n], v, 1e-14);
    }
}

TEST(the_laminar_flows_are_exact_and_steady) {
    assert_flow(SUCCEED("channel", "run " BOX "flow.suction=0.15 flow.driving=pressure_gradient"),
                sucked_channel, -SUCTION, 1e-13);
    const Outcome couette = SUCCEED("couette", "run " BOX "flow.kind=couette flow.suction=0.15");
    assert_flow(couette, sucked_couette, -SUCTION, 1e-13);
    assert_near(last_value(column(couette, "history.csv", "pressure_gradient")), 0, 1e-12);
    assert_flow(SUCCEED("layer", "run " LAYER), suction_layer, -1 / REYNOLDS, 1e-13);
    const Outcome open = SUCCEED("open", "run " OPEN);
    assert_flow(open, half_parabola, 0, 1e-13);
    assert_relative(last_value(column(open, "history.csv", "pressure_gradient")), -2 / REYNOLDS,
                    1e-12);
}

/* Here the step carries the suction, and the base flow knows nothing of it. */
TEST(actuators_that_blow_through_both_walls_reach_the_same_flows) {
    const char *line =
        "run " BOX "flow.driving=pressure_gradient time.end=150 actuator.a.shape=-0.15 "
        "sensor.v.measures=v sensor.v.x=1 sensor.v.y=0.3";
    const Outcome both = SUCCEED("both", "%s actuator.a.walls=both", line);
    assert_flow(both, sucked_channel, -SUCTION, 1e-9);
    assert_near(last_value(column(both, "sensors.csv", "v")), -SUCTION, 1e-14);
    assert_flow(
        SUCCEED("pair", "%s flow.kind=couette actuator.b.shape=-0.15 actuator.b.walls=upper", line),
        sucked_couette, -SUCTION, 1e-9);
}

TEST(the_flow_rate_is_set_apart_from_the_reynolds_number) {
    static const char *const flows[] = {BOX, OPEN, BOX "flow.suction=0.1 ",
                                        BOX "flow.kind=couette flow.suction=0.1 "};
    for (size_t n = 0; n < sizeof flows / sizeof *flows; n++) {
        const Outcome run =
            SUCCEED(TEXT("rate%zu", n), "run %s" WAVES "flow.bulk_velocity=0.9", flows[n]);
        assert_near(last_value(column(run, "history.csv", "bulk_velocity")), 0.9, 1e-13);
    }
    const Outcome laminar = SUCCEED("rate", "run " BOX "flow.bulk_velocity=0.9");
    assert_relative(last_value(column(laminar, "history.csv", "wall_stress_lower")),
                    3 * 0.9 / REYNOLDS, 1e-12);
}

/* A flow that is symmetric about the centre of a channel has no stress there. */
TEST(the_open_channel_is_half_of_a_symmetric_one) {
    const char *line =
        "flow.reynolds=200 time.end=4 sensor.p.measures=pressure sensor.p.x=1 sensor.p.z=1 "
        "initial.u=-0.2*(1-(y-c)^2)*(1-5*(y-c)^2)*sin(x) initial.v=0.2*(y-c)*(1-(y-c)^2)^2*cos(x) "
        "initial.w=0.2*(1-(y-c)^2)^2*cos(x)";
    const Outcome open = SUCCEED("half", "run " OPEN "%s parameters.c=1 sensor.p.y=0", line);
    const Outcome closed =
        SUCCEED("whole", "run " BOX "%s parameters.c=0 sensor.p.y=-1 grid.ny=65", line);
    assert_relative(result(open, "energy_final"), result(closed, "energy_final"), 1e-8);
    assert_relative(last_value(column(open, "sensors.csv", "p")),
                    last_value(column(closed, "sensors.csv", "p")), 1e-5);
}

/* Hocking (1975) has 54370, and an independent code 54390 +- 30 at this wavenumber. */
TEST(the_suction_layer_is_neutral_at_hockings_reynolds_number) {
    skip_if_sanitized();
    const Outcome run =
        SUCCEED("neutral", "stability " LAYER "grid.ny=145 grid.ly=30 stability.neutral=yes");
    assert_relative(result(run, "critical_reynolds"), 54380, 5e-4);
    assert_near(result(run, "critical_alpha"), 0.1555, 1e-3);
}

TEST(simsons_files_of_these_flows_are_read_and_written) {
    static const char *const flows[][2] = {{OPEN, "open_channel"},
                                           {LAYER, "suction_layer"},
                                           {BOX "flow.suction=0.15 ", "0.15"},
                                           {OPEN "flow.bulk_velocity=0.9 ", "open_channel"}};
    for (size_t n = 0; n < sizeof flows / sizeof *flows; n++) {
        const Outcome run = SUCCEED(TEXT("source%zu", n), "run %s" WAVES, flows[n][0]);
        SUCCEED(NULL, "convert %s flow%zu.u", output_path(run, "field.nc"), n);
        assert_contains(SUCCEED(NULL, "convert flow%zu.u back%zu.nc", n, n).out, flows[n][1]);
        const Outcome again =
            SUCCEED(TEXT("again%zu", n), "run %s initial.file=flow%zu.u", flows[n][0], n);
        assert_near(result(again, "time"), 1, 1e-12);
        assert_below(field_difference(again, run), 1e-12);
    }
}

TEST(the_gradient_is_exact_in_each) {
    static const char *const flows[] = {
        OPEN "control.kind=blowing objective.kind=drag",
        OPEN "control.kind=initial",
        OPEN "control.kind=blowing les.model=smagorinsky wall.model=equilibrium flow.reynolds=5000",
        LAYER "control.kind=blowing control.net_flux=yes",
        BOX "flow.suction=0.1 control.kind=blowing objective.kind=separation objective.smoothing=1",
        BOX "flow.kind=couette actuator.a.shape=1+cos(x) actuator.a.walls=both "
            "actuator.a.signal=knots"};
    for (size_t n = 0; n < sizeof flows / sizeof *flows; n++) {
        const Outcome check =
            SUCCEED(TEXT("check%zu", n), "gradcheck %s " WAVES "control.interval=0.25", flows[n]);
        assert_below(result(check, "finite_difference_error"), 1e-7);
        assert_below(result(check, "transpose_error"), 1e-12);
    }
}

TEST(feedback_and_estimation_work_in_each) {
    static const char *const flows[] = {OPEN, LAYER, BOX "flow.suction=0.002 "};
    for (size_t n = 0; n < sizeof flows / sizeof *flows; n++) {
        const char *line = TEXT("run %s flow.reynolds=1000 initial.kind=optimal initial.alpha=1 "
                                "initial.beta=1 time.end=15",
                                flows[n]);
        const double without = result(SUCCEED(TEXT("without%zu", n), "%s", line), "objective");
        assert_below(result(SUCCEED(TEXT("riccati%zu", n),
                                    "%s feedback.kind=riccati feedback.penalty=1", line),
                            "objective_flow"),
                     without);
        assert_below(
            result(SUCCEED(TEXT("lqg%zu", n), "%s feedback.kind=lqg feedback.penalty=1", line),
                   "estimation_error"),
            0.7);
    }
    SUCCEED("gains", "riccati " BOX "feedback.penalty=1");
    assert_refused(2, "flow.suction", "run " BOX "flow.suction=0.1 feedback.file=gains/gains.nc");
}

TEST(a_net_flux_that_a_channel_cannot_carry_is_named) {
    static const char *const cases[][2] = {
        {"run " BOX "actuator.a.shape=-0.01", "closed channel cannot carry"},
        {"run " OPEN "actuator.a.shape=-0.01", "open channel cannot carry"},
        {"run " OPEN "flow.suction=0.01", "cannot carry"},
        {"optimize " BOX "control.kind=blowing control.net_flux=yes",
         "closed channel cannot carry"},
        {"optimize " BOX "control.kind=blowing flow.suction=0.1 objective.kind=net_power",
         "net flux"},
        {"run " OPEN "feedback.kind=opposition control.walls=both", "only the lower wall"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_refused(2, cases[n][1], cases[n][0]);
    const Outcome partly = SUCCEED("partly", "run " BOX "actuator.a.shape=0.01*(1+cos(x))");
    assert_contains(partly.err, "closed channel cannot carry");
    assert_near(variable(partly, "field.nc", "v").at[0], 0.01, 1e-14);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_laminar_flows_are_exact_and_steady),
        cmocka_unit_test(actuators_that_blow_through_both_walls_reach_the_same_flows),
        cmocka_unit_test(the_flow_rate_is_set_apart_from_the_reynolds_number),
        cmocka_unit_test(the_open_channel_is_half_of_a_symmetric_one),
        cmocka_unit_test(the_suction_layer_is_neutral_at_hockings_reynolds_number),
        cmocka_unit_test(simsons_files_of_these_flows_are_read_and_written),
        cmocka_unit_test(the_gradient_is_exact_in_each),
        cmocka_unit_test(feedback_and_estimation_work_in_each),
        cmocka_unit_test(a_net_flux_that_a_channel_cannot_carry_is_named),
    };
    return cmocka_run_group_tests(tests, write_box, NULL);
}
