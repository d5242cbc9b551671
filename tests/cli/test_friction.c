/* Means over time and the stress on the walls, against series solutions and the momentum balance.
 */
#include "tests/support/cases.h"
#include "tests/support/foreign.h"

static double rest(Sample at) {
    (void)at;
    return 0;
}

static double slow_parabola(Sample at) {
    return at.component == 0 ? 0.99 * (1 - at.y * at.y) : 0;
}

static int write_files(void **fixture) {
    write_profile("rest.nc", rest);
    write_profile("slow.nc", slow_parabola);
    scratch_write("bare.ini", "[output]\nfigures = no\n");
    return write_cases(fixture);
}

/* The mean speed at the centre of a channel that a unit pressure gradient starts from rest. */
static double start_up_mean(double re_tau, double from, double to) {
    double mean = re_tau / 2;
    for (int n = 0; n < 50; n++) {
        const double k = (n + 0.5) * M_PI, rate = k * k / re_tau;
        mean -= 2 * re_tau * (n % 2 ? -1 : 1) / (k * k * k) *
                (exp(-rate * from) - exp(-rate * to)) / (rate * (to - from));
    }
    return mean;
}

TEST(statistics_are_means_over_time) {
    const struct {
        const char *keys;
        double start;
    } cases[] = {
        {"grid.nx=32", 0}, {"grid.nx=4 time.dt=0.3", 2.2}, {"grid.nx=64 statistics.every=0.7", 0}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome run = SUCCEED("mean",
                                    "run bare.ini flow.re_tau=20 grid.ny=17 time.end=10 "
                                    "initial.file=rest.nc statistics.start=%g %s --force",
                                    cases[n].start, cases[n].keys);
        assert_relative(variable(run, "stats.nc", "u_mean").at[8],
                        start_up_mean(20, cases[n].start, 10), 2e-3);
    }
}

static void assert_monotonic(Values values, size_t first, double sign) {
    for (size_t n = first + 1; n < values.count; n++)
        assert_above(sign * (values.at[n] - values.at[n - 1]), 0);
}

TEST(the_stress_does_not_ring_after_a_jump_in_the_flow_rate) {
    const Outcome run = SUCCEED("rate", "run bare.ini flow.reynolds=1000 grid.nx=8 grid.ny=129 "
                                        "time.end=20 initial.file=slow.nc");
    assert_monotonic(column(run, "history.csv", "re_tau"), 0, -1);
    assert_relative(result(run, "re_tau"), 44.883, 1e-4);
}

/* Stokes's first problem: the stress is sqrt(nu / (pi t)). */
TEST(an_impulsive_start_follows_stokes) {
    const Outcome run =
        SUCCEED("stokes", "run bare.ini flow.kind=couette flow.reynolds=1000 "
                          "grid.nx=4 grid.ny=129 time.end=10 time.dt=0.25 initial.file=rest.nc");
    const Values time = column(run, "history.csv", "time"),
                 stress = column(run, "history.csv", "wall_stress_lower");
    for (size_t n = 6; n < time.count; n++)
        assert_relative(stress.at[n], sqrt(1e-3 / (M_PI * time.at[n])), 0.02);
}

TEST(a_start_from_rest_does_not_ring) {
    const Outcome run = SUCCEED("rest", "run bare.ini flow.re_tau=20 grid.nx=4 grid.ny=129 "
                                        "time.end=4 time.dt=0.2 initial.file=rest.nc");
    const Values time = column(run, "history.csv", "time"),
                 stress = column(run, "history.csv", "wall_stress_lower");
    for (size_t n = 3; n < time.count; n++) {
        assert_relative(stress.at[n], 2 * sqrt(time.at[n] / (20 * M_PI)), 0.02);
        assert_below(stress.at[n] - 2 * stress.at[n - 1] + stress.at[n - 2], 0);
    }
}

static double square_wave(Sample at) {
    return at.time > 1 ? 0.02 * cos(at.x) : 0;
}

/* Ringing shows in the second differences, which undamped steps leave at 1% and 4% of the stress.
 */
TEST(the_stress_does_not_ring_after_a_control_is_switched) {
    write_foreign("square.nc", (Foreign){.time = {4, (double[]){0, 1, 1.001, 9}},
                                         .z = even_points(1, 0, 0),
                                         .x = even_points(4, 0, M_PI / 2),
                                         .velocity = square_wave,
                                         .components = {"v_lower"}});
    const char *const controls[] = {
        "control.file=square.nc",
        "initial.kind=oblique initial.energy=1e-3 feedback.kind=opposition control.end=1"};
    for (size_t n = 0; n < 2; n++) {
        const Values stress =
            column(SUCCEED("switched",
                           "run bare.ini flow.reynolds=1000 grid.nx=8 grid.ny=129 time.end=5 "
                           "time.dt=0.1 %s --force",
                           controls[n]),
                   "history.csv", "wall_stress_lower");
        for (const double *s = stress.at + 16; s < stress.at + stress.count; s++)
            assert_near(s[0] - 2 * s[-1] + s[-2], 0, 2e-3 * s[0]);
    }
}

TEST(the_gradient_passes_through_damped_steps) {
    const Outcome check =
        SUCCEED("damped", "gradcheck channel.ini strip.amplitude=0.02 strip.x=3 strip.x_width=1");
    assert_below(result(check, "transpose_error"), 1e-11);
    assert_below(result(check, "finite_difference_error"), 1e-7);
}

static double mean_stress(Outcome run, size_t row) {
    return (column(run, "history.csv", "wall_stress_lower").at[row] +
            column(run, "history.csv", "wall_stress_upper").at[row]) /
           2;
}

/* d(bulk)/dt = -dp/dx - stress. The wall's slope misses that by several percent on this grid. */
TEST(the_friction_of_an_les_balances_the_momentum) {
    const Outcome run = SUCCEED("balance", "run turbulent.ini time.end=1 initial.spin_up=1");
    const Values bulk = column(run, "history.csv", "bulk_velocity");
    double impulse = 0;
    for (size_t n = 1; n < bulk.count; n++)
        impulse += 0.004 * (mean_stress(run, n - 1) + mean_stress(run, n)) / 2;
    assert_near(last_value(column(run, "history.csv", "pressure_gradient")), -1, 1e-12);
    assert_relative(impulse, 1 - (last_value(bulk) - bulk.at[0]), 1e-3);
    assert_relative(square(result(run, "re_tau") / 300), impulse, 3e-3);
    const Values slope = variable(run, "stats.nc", "viscous_stress");
    assert_above(fabs((slope.at[0] - last_value(slope)) / 2 / impulse - 1), 0.01);
}

TEST(the_pressure_gradient_holds_the_flow_rate) {
    const char *const cases[] = {"turbulent.ini flow.driving=flow_rate",
                                 "wall.ini flow.driving=flow_rate", "mode.ini time.end=1"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome run = SUCCEED("held", "run %s --force", cases[n]);
        const Values gradient = column(run, "history.csv", "pressure_gradient");
        assert_relative(last_value(gradient), -mean_stress(run, gradient.count - 1), 1e-9);
    }
}

/* A strip makes a thin Stokes layer. On a coarse grid the balance is far nearer than the slope to
 * the friction of a fine one; a model with the constant 0 changes nothing else. */
TEST(a_growing_layer_has_its_friction_from_the_balance) {
    const char *line =
        "run bare.ini flow.kind=boundary_layer flow.reynolds=500 grid.nx=48 grid.lx=100 "
        "grid.ly=8 grid.dealias_y=yes fringe.length=30 time.end=20 time.dt=0.1 initial.settle=0 "
        "strip.amplitude=0.003 strip.x=30 strip.x_width=6 strip.omega=0.3 --force";
    const char *const models[] = {"", "les.model=smagorinsky les.constant=0"};
    const Values right =
        column(SUCCEED("layer", "%s grid.ny=65", line), "streamwise.csv", "skin_friction");
    double errors[2];
    for (size_t n = 0; n < 2; n++)
        errors[n] =
            variable_difference(right, column(SUCCEED("layer", "%s grid.ny=21 %s", line, models[n]),
                                              "streamwise.csv", "skin_friction"));
    assert_below(errors[1], errors[0] / 10);
}

TEST(optimize_compares_a_mean_with_a_mean) {
    const char *keys = "channel.ini initial.energy=1e-2 statistics.start=0.5";
    const Outcome run = SUCCEED("plain", "run %s", keys);
    const Outcome best = SUCCEED("best", "optimize %s optimizer.iterations=1", keys);
    assert_relative(result(best, "re_tau_uncontrolled"), result(run, "re_tau"), 1e-12);
    assert_above(fabs(result(run, "re_tau") - last_value(column(run, "history.csv", "re_tau"))),
                 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statistics_are_means_over_time),
        cmocka_unit_test(the_stress_does_not_ring_after_a_jump_in_the_flow_rate),
        cmocka_unit_test(an_impulsive_start_follows_stokes),
        cmocka_unit_test(a_start_from_rest_does_not_ring),
        cmocka_unit_test(the_stress_does_not_ring_after_a_control_is_switched),
        cmocka_unit_test(the_gradient_passes_through_damped_steps),
        cmocka_unit_test(the_friction_of_an_les_balances_the_momentum),
        cmocka_unit_test(the_pressure_gradient_holds_the_flow_rate),
        cmocka_unit_test(a_growing_layer_has_its_friction_from_the_balance),
        cmocka_unit_test(optimize_compares_a_mean_with_a_mean),
    };
    return cmocka_run_group_tests(tests, write_files, NULL);
}
