/* Gradients by signals and parameters, their search, and what is stored of it. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

TEST(the_gradient_is_exact_for_every_component_and_signal) {
    const char *const cases[] = {
        "",
        "objective.kind=net_power control.kind=blowing time.scheme=three_stage",
        "objective.kind=drag flow.driving=pressure_gradient actuator.lift.component=force_z "
        "actuator.Slot.start=0.3",
        "flow.kind=couette objective.kind=terminal_energy les.model=smagorinsky initial.ensemble=2",
        "flow.kind=boundary_layer flow.growth=parallel grid.ly=8 grid.ny=21 "
        "actuator.belt.walls=lower actuator.push.shape=exp(cos(x-place)-y) "
        "actuator.lift.shape=size*exp(-y)*cos(x-speed*t)",
        "wall.model=prescribed control.kind=stress actuator.belt.component=force_z "
        "actuator.shaker.component=force_x"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome check = SUCCEED("check", "gradcheck actuators.ini --force %s", cases[n]);
        assert_below(result(check, "finite_difference_error"), 1e-9);
        assert_below(result(check, "transpose_error"), 1e-12);
    }
}

static double run_objective(const char *line, const char *name, double value) {
    return result(SUCCEED("difference", "run %s --force parameters.%s=%.17g", line, name, value),
                  "objective");
}

/* Against differences of whole runs. */
TEST(gradient_gives_the_derivative_by_each_parameter) {
    const char *line = "actuators.ini actuator.Slot.signal=given actuator.push.signal=given "
                       "actuator.push.penalty=1e-3 "
                       "actuator.Slot.shape=0.01*sin(x-place)*sin(rate*t) initial.kind=formula "
                       "initial.noise=0 initial.w=seed*cos(x)*(1-y^2) parameters.seed=0.03";
    const struct {
        const char *name;
        double value;
    } parameters[] = {{"place", 3},   {"Size", 0.02}, {"rate", 1.3},
                      {"speed", 0.4}, {"tilt", 0.7},  {"seed", 0.03}};
    const Outcome gradient =
        SUCCEED("gradient", "gradient %s actuator.push.shape=0.01*y*exp(cos(x-place))", line);
    line = TEXT("%s actuator.push.shape=0.01*y*exp(cos(x-place))", line);
    assert_relative(result(gradient, "objective"), run_objective(line, "tilt", 0.7), 1e-12);
    for (size_t n = 0; n < sizeof parameters / sizeof *parameters; n++) {
        const char *name = parameters[n].name;
        const double h = 2e-3 * parameters[n].value, weights[] = {1, -8, 0, 8, -1};
        double difference = 0;
        for (size_t i = 0; i < 5; i++)
            if (weights[i] != 0)
                difference += weights[i] / (12 * h) *
                              run_objective(line, name, parameters[n].value + ((double)i - 2) * h);
        assert_relative(result(gradient, TEXT("derivatives.%s", name)), difference, 1e-6);
    }
}

/* An amplitude that is zero has the derivative that the maps give for its shape. */
TEST(the_maps_are_derivatives_for_a_unit_of_area_time_and_volume) {
    const Outcome gradient =
        SUCCEED("maps", "gradient viscous.ini flow.reynolds=500 grid.nz=4 time.dt=0.05 "
                        "control.interval=0.25 control.penalty=0 "
                        "initial.u=0.1*y*(1-y^2)*cos(z) initial.w=(0.1+c)*(1-y^2)*sin(x) "
                        "parameters.a=0 parameters.b=0 parameters.c=0 "
                        "actuator.a.shape=a*t*cos(z) actuator.b.component=w actuator.b.walls=upper "
                        "actuator.b.shape=b*t*sin(x) actuator.a.shape=a*t*sin(x)*sin(z)");
    const Values v = variable(gradient, "gradient.nc", "v_lower"),
                 w = variable(gradient, "gradient.nc", "w_upper");
    const Values time = variable(gradient, "gradient.nc", "time"),
                 y = variable(gradient, "sensitivity.nc", "y");
    const Values start = variable(gradient, "sensitivity.nc", "w");
    const double area = square(2 * M_PI) / 32;
    double by_a = 0, by_b = 0, by_c = 0;
    for (size_t n = 0; n < v.count; n++) {
        const double x = M_PI / 4 * (double)(n % 8), z = M_PI / 2 * (double)(n / 8 % 4),
                     t = time.at[n / 32];
        const double weight = area * (t == 1 ? 0.125 : 0.25) * t * sin(x);
        by_a += weight * v.at[n] * sin(z);
        by_b += weight * w.at[n];
    }
    for (size_t n = 0; n < start.count; n++)
        by_c += area * M_PI / 24 * pow(1 - square(y.at[n / 8 % 25]), 1.5) *
                sin(M_PI / 4 * (double)(n % 8)) * start.at[n];
    assert_relative(by_a, result(gradient, "derivatives.a"), 1e-10);
    assert_relative(by_b, result(gradient, "derivatives.b"), 1e-10);
    assert_relative(by_c, result(gradient, "derivatives.c"), 1e-4);
    assert_above(fmin(fabs(by_a), fabs(by_b)), 1e-6);
    assert_files(gradient, "authority.csv");
}

TEST(a_derivative_that_the_adjoint_misses_is_not_given) {
    const Outcome gradient = SUCCEED(
        "spun",
        "gradient viscous.ini initial.spin_up=0.1 parameters.a=0.01 actuator.a.shape=a*cos(x)");
    assert_true(isnan(summary_number(gradient.summary, "derivatives.a")));
    assert_contains(gradient.err, "acts in the spin-up");
}

/* The value is that of least squares on the exact propagator. */
TEST(cosine_and_sine_actuators_reach_the_linear_optimum) {
    skip_if_sanitized();
    const char *line = "optimize mode.ini control.kind=none optimizer.verify=no time.dt=0.125 "
                       "time.scheme=five_stage optimizer.iterations=60";
    for (size_t n = 0; n < 4; n++)
        line =
            TEXT("%s actuator.a%zu.shape=%s(x) actuator.a%zu.walls=%s actuator.a%zu.signal=knots",
                 line, n, n % 2 ? "sin" : "cos", n, n / 2 ? "upper" : "lower", n);
    const Outcome best = SUCCEED("linear", "%s", line);
    assert_relative(result(best, "objective_final") / result(best, "objective_uncontrolled"),
                    0.0408700, 0.005);
}

/* A force that equals the given one but for its sign leaves the flow at rest. */
static const char CANCEL[] =
    "[flow]\nreynolds = 100\n[grid]\nnx = 12\nny = 17\n[time]\nend = 4\ndt = 0.125\n"
    "[parameters]\nplace = 2.5 in 2 to 4\nrate = 1.2 in 0.5 to 3\n"
    "[actuator.source]\ncomponent = force_y\nshape = 1e-6 * exp(cos(x - 3)) * sin(1.5*t + 1)\n"
    "[actuator.cure]\ncomponent = force_y\nshape = exp(cos(x - place))\nsignal = periodic\nomega = "
    "rate\npenalty = 0\n"
    "[optimizer]\ntolerance = 1e-6\n";

TEST(a_position_a_frequency_and_a_phase_are_found) {
    scratch_write("cancel.ini", CANCEL);
    const Outcome best = SUCCEED("cancel", "optimize cancel.ini");
    assert_near(result(best, "parameters.place"), 3, 1e-4);
    assert_near(result(best, "parameters.rate"), 1.5, 1e-4);
    assert_below(result(best, "evaluations"), 30);
    assert_relative(variable(best, "control.nc", "signal_cure").at[0], -1e-6 * sin(1), 1e-3);
    assert_relative(last_value(column(best, "signals.csv", "cure")), -1e-6 * sin(7), 1e-3);
    const Outcome longer =
        SUCCEED("longer", "run cancel.ini control.file=cancel/control.nc time.end=8");
    assert_below(result(longer, "objective"), 1e-6 * result(best, "objective_uncontrolled"));
    const Outcome bounded =
        SUCCEED("bounded", "optimize cancel.ini control.limit=1e-6 optimizer.iterations=15");
    assert_between(result(bounded, "actuator_peak.cure"), 0.95e-6, 1.01e-6);
    assert_below(
        result(
            SUCCEED("limited",
                    "gradcheck cancel.ini control.limit=0.995e-6 control.file=bounded/control.nc"),
            "transpose_error"),
        1e-12);
}

TEST(a_stored_control_is_replayed_and_a_search_resumes) {
    const char *line = "optimize actuators.ini control.kind=blowing control.interval=0.5 "
                       "actuator.shaker.limit=1e-6";
    const Outcome whole = SUCCEED("whole", "%s optimizer.iterations=4", line);
    SUCCEED("parts", "%s optimizer.iterations=2 optimizer.verify=no", line);
    assert_same_numbers(SUCCEED("parts", "%s optimizer.iterations=4 --resume", line), whole);
    assert_relative(result(whole, "objective"), result(whole, "objective_final"), 1e-12);
    assert_relative(result(whole, "objective_refined"), result(whole, "objective"), 0.01);
    assert_between(result(whole, "actuator_peak.shaker"), 0.99e-6, 1.0001e-6);
    const Outcome replay = SUCCEED("replay", "run actuators.ini control.file=whole/control.nc");
    assert_relative(result(replay, "objective"), result(whole, "objective"), 1e-12);
    const Outcome guessed = SUCCEED(
        "guessed", "%s control.file=whole/control.nc optimizer.iterations=0 optimizer.verify=no",
        line);
    assert_relative(result(guessed, "objective_first_guess"), result(whole, "objective"), 1e-12);
    assert_refused(2, "which the case lacks", "run viscous.ini control.file=whole/control.nc");
    assert_refused(2, "set actuator.slot.harmonics = 2",
                   "run actuators.ini control.file=whole/control.nc actuator.slot.harmonics=1");
}

#define KNOTS                                                                                      \
    "channel.ini control.kind=none actuator.v.shape=cos(x)*cos(z) actuator.v.signal=knots "        \
    "actuator.f.component=force_y actuator.f.shape=(1-y^2)*sin(x)*cos(z) actuator.f.signal=knots " \
    "optimizer.iterations=3 "

TEST(a_receding_horizon_moves_signals_on_knots) {
    const char *line =
        "optimize " KNOTS "optimizer.horizon=1 optimizer.advance=0.5 control.interval=0.25";
    const Outcome whole = SUCCEED("receding", "%s", line);
    assert_below(result(whole, "objective"), 0.95 * result(whole, "objective_uncontrolled"));
    assert_string_equal(summary_text(whole.summary, "verified"), "yes");
    SUCCEED("extended", "%s time.end=0.75 optimizer.verify=no", line);
    assert_near(field_difference(SUCCEED("extended", "%s --resume", line), whole), 0, 0);
    assert_below(field_difference(
                     SUCCEED("repeated", "run " KNOTS "control.file=receding/control.nc"), whole),
                 1e-13);
    assert_refused(2, "only signals on knots", TEXT("%s actuator.v.signal=constant", line));
}

TEST(compare_and_campaign_take_actuators) {
    const Outcome compared = SUCCEED("compared", "compare " KNOTS);
    assert_relative(result(compared, "optimal.objective"),
                    result(SUCCEED("alone", "optimize " KNOTS "optimizer.verify=no"), "objective"),
                    1e-10);
    assert_above(result(compared, "optimal.control_energy"), 0);
    const Outcome sweep = SUCCEED("sweep", "campaign viscous.ini actuator.a.component=w "
                                           "actuator.a.shape=a*sin(t) sweep.parameters.a=1,2,3");
    const Values power = column(sweep, "campaign.csv", "actuator_power_a");
    assert_relative(power.at[2], 9 * power.at[0], 1e-10);
}

TEST(an_ensemble_is_the_mean_over_its_seeds) {
    const char *line =
        "channel.ini initial.spin_up=0.2 initial.added_noise=1e-4 control.start=0.5 initial.seed=4";
    const Outcome best =
        SUCCEED("ensemble", "optimize %s initial.ensemble=3 optimizer.iterations=2", line);
    double with = 0, without = 0;
    for (int seed = 4; seed < 7; seed++) {
        with += result(SUCCEED("member",
                               "run %s --force initial.seed=%d control.file=ensemble/control.nc",
                               line, seed),
                       "objective") /
                3;
        without +=
            result(SUCCEED("member", "run %s --force initial.seed=%d", line, seed), "objective") /
            3;
    }
    assert_relative(result(best, "objective_final"), with, 1e-12);
    assert_relative(result(best, "objective"), with, 1e-12);
    assert_relative(result(best, "objective_uncontrolled"), without, 1e-12);
    assert_relative(result(best, "objective_uncontrolled_refined"), without, 0.01);
    assert_above(result(best, "objective_spread"), 1e-4 * with);
    assert_refused(2, "has no noise", "run viscous.ini initial.ensemble=2");
    assert_refused(2, "feedback follows a single flow", "compare channel.ini initial.ensemble=2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_is_exact_for_every_component_and_signal),
        cmocka_unit_test(gradient_gives_the_derivative_by_each_parameter),
        cmocka_unit_test(the_maps_are_derivatives_for_a_unit_of_area_time_and_volume),
        cmocka_unit_test(a_derivative_that_the_adjoint_misses_is_not_given),
        cmocka_unit_test(cosine_and_sine_actuators_reach_the_linear_optimum),
        cmocka_unit_test(a_position_a_frequency_and_a_phase_are_found),
        cmocka_unit_test(a_stored_control_is_replayed_and_a_search_resumes),
        cmocka_unit_test(a_receding_horizon_moves_signals_on_knots),
        cmocka_unit_test(compare_and_campaign_take_actuators),
        cmocka_unit_test(an_ensemble_is_the_mean_over_its_seeds),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
