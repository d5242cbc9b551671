/* The control of the wall stress, and the objective mean_profile. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

#define LES "wall.ini les.model=smagorinsky control.interval=0.01 time.end=0.03 "
#define LAMINAR "channel.ini time.end=1 control.interval=0.25 "

/* gradcheck itself fails on a wrong Taylor rate, or a transpose error above 1e-10. */
static void assert_exact(const char *line) {
    const Outcome check = SUCCEED("check", "gradcheck %s --force", line);
    assert_below(result(check, "finite_difference_error"), 1e-8);
}

TEST(the_gradient_of_a_stress_is_exact) {
    assert_exact(LAMINAR "control.kind=stress");
    assert_exact(
        LAMINAR "control.kind=blowing_and_stress control.stress_penalty=3 control.rate_penalty=0.1 "
                "control.stress_limit=0.01 control.smoothing=0.3 control.walls=upper");
    assert_exact(
        "swept.ini control.kind=stress objective.kind=mean_profile time.end=5 initial.settle=2");
    assert_exact(LAMINAR "objective.kind=mean_profile");
}

TEST(the_gradient_is_exact_on_top_of_a_wall_model) {
    static const char *const models[] = {"schumann", "shifted", "feedback", "equilibrium"};
    for (size_t n = 0; n < sizeof models / sizeof *models; n++)
        assert_exact(
            TEXT(LES "control.kind=stress objective.kind=mean_profile wall.model=%s", models[n]));
    assert_exact(LAMINAR
                 "control.kind=initial les.model=smagorinsky wall.model=shifted wall.height=0.2");
}

/* Under a fixed pressure gradient, the bulk of a channel of half-height 1 loses the added stress.
 */
TEST(a_mean_stress_takes_its_momentum_from_the_flow) {
    const Outcome best = SUCCEED(
        "mean", "optimize " LAMINAR "control.kind=stress control.modes_x=0 control.modes_z=0 "
                "flow.driving=pressure_gradient objective.kind=mean_profile "
                "objective.target=log_law optimizer.iterations=2");
    const Values lower = variable(best, "control.nc", "stress_x_lower"),
                 upper = variable(best, "control.nc", "stress_x_upper");
    double impulse = 0;
    for (size_t i = 0; i < lower.count; i++)
        impulse += 0.25 * (lower.at[i] + upper.at[i]) / (2 * 8 * 6);
    const Values bulk = column(best, "history.csv", "bulk_velocity");
    assert_above(fabs(impulse), 1e-5);
    assert_relative(bulk.at[0] - last_value(bulk), impulse, 1e-9);
}

TEST(an_optimal_stress_keeps_its_bounds_and_replays) {
    const char *line =
        LAMINAR "control.kind=blowing_and_stress control.limit=0.004 control.stress_limit=0.001 "
                "control.stress_penalty=0.5 control.x_start=1 control.x_end=5";
    const Outcome best = SUCCEED("best", "optimize %s optimizer.iterations=6", line);
    assert_below(result(best, "objective_final"), result(best, "objective_uncontrolled"));
    assert_between(result(best, "control_peak"), 0.002, 0.004);
    assert_between(result(best, "control_stress_peak"), 0.0005, 0.001);
    assert_relative(
        result(best, "objective") - result(best, "objective_flow"),
        0.01 * result(best, "control_energy") + 0.5 * result(best, "control_stress_energy"), 1e-9);
    const Values stress = variable(best, "control.nc", "stress_x_lower");
    for (size_t i = 0; i < stress.count; i += 8)
        assert_near(stress.at[i], 0, 1e-16);
    const Outcome replay = SUCCEED("replay", "run %s control.file=best/control.nc", line);
    assert_relative(result(replay, "objective"), result(best, "objective_final"), 1e-11);
    assert_refused(2, "this control has a wall stress",
                   "run channel.ini control.file=best/control.nc");
    assert_refused(2, "without slip",
                   TEXT("run %s control.file=best/control.nc wall.model=no_slip", line));
}

TEST(a_stress_is_the_first_guess_of_the_next_search) {
    const char *line = "optimize " LAMINAR "control.kind=stress optimizer.iterations=2";
    const Outcome first = SUCCEED("first", "%s", line);
    const Outcome next = SUCCEED("next", "%s control.file=first/control.nc", line);
    assert_relative(result(next, "objective_first_guess"), result(first, "objective_final"), 1e-11);
}

TEST(a_receding_stress_resumes_and_replays) {
    const char *line = LES "control.kind=stress wall.model=schumann objective.kind=mean_profile "
                           "optimizer.horizon=0.02 optimizer.iterations=2";
    const Outcome whole = SUCCEED("whole", "optimize %s", line);
    SUCCEED("parts", "optimize %s time.end=0.02", line);
    const Outcome parts = SUCCEED("parts", "optimize %s --resume", line);
    assert_near(field_difference(whole, parts), 0, 0);
    assert_near(result(whole, "control_stress_energy"), result(parts, "control_stress_energy"), 0);
    assert_below(result(whole, "objective_final"), result(whole, "objective_uncontrolled"));
    assert_relative(
        result(SUCCEED("again", "run %s control.file=whole/control.nc", line), "objective"),
        result(whole, "objective_final"), 1e-11);
}

/* U = 5 (1 - y^2) is off U+ = 0 by a mean square of 25 * 8/15, and off its own table by nothing. */
TEST(the_distance_of_a_laminar_profile_is_the_exact_one) {
    char *parabola = TEXT("y_plus,u_plus\n");
    for (int n = 1; n <= 500; n++)
        parabola = TEXT("%s%g,%.12g\n", parabola, n / 50.0, 5 * (1 - square(1 - n / 500.0)));
    scratch_write("parabola.csv", parabola);
    scratch_write("rest.csv", "y_plus,u_plus\n1,0\n5,0\n10,0\n");
    const char *line = "run turbulent.ini flow.re_tau=10 les.model=none initial.kind=laminar "
                       "objective.kind=mean_profile";
    const Outcome rest = SUCCEED("rest", "%s objective.file=rest.csv", line);
    assert_relative(result(rest, "objective"), 0.1 * M_PI * M_PI * 25 * 8 / 15 / 2, 1e-12);
    assert_relative(largest_size(column(rest, "mean_profile.csv", "u_mean")), 5, 1e-12);
    assert_below(result(SUCCEED("own", "%s objective.file=parabola.csv", line), "objective"), 1e-9);
    const Outcome law = SUCCEED("law", "%s", line);
    assert_relative(largest_size(column(law, "mean_profile.csv", "u_target")), 10, 1e-12);
}

/* The state is the deviation from a laminar flow of speed 2000, which sets the round-off. */
TEST(a_field_keeps_its_slip_velocity) {
    const double round_off = 2000 * 1e-13;
    const Outcome run = SUCCEED("slip", "run " LES "wall.model=schumann");
    assert_above(variable(run, "field.nc", "u").at[0], 5);
    const Outcome back = SUCCEED(
        "back", "run " LES "wall.model=schumann initial.kind=file initial.file=slip/field.nc "
                "objective.kind=mean_profile objective.file=slip/field.nc");
    assert_below(field_difference(back, run), round_off);
    assert_below(variable_difference(column(back, "mean_profile.csv", "u_mean"),
                                     column(back, "mean_profile.csv", "u_target")),
                 round_off);
    SUCCEED(NULL, "convert slip/field.nc slip/finer.nc grid.nx=12 grid.ny=29");
    SUCCEED(NULL, "convert slip/finer.nc slip/same.nc grid.nx=8 grid.ny=21");
    assert_below(variable_difference(variable(run, "same.nc", "u"), variable(run, "field.nc", "u")),
                 round_off);
}

TEST(bad_stress_settings_are_named) {
    assert_refused(2, "takes no control of its stress",
                   "optimize channel.ini control.kind=stress wall.model=no_slip");
    assert_refused(2, "does not follow this model's own search",
                   "optimize " LES "control.kind=stress wall.model=control");
    assert_refused(2, "serves objective.kind = mean_profile",
                   "run channel.ini objective.target=log_law");
    assert_refused(2, "always its own",
                   "run channel.ini objective.kind=mean_profile objective.target=mean");
    assert_refused(2, "whole plane",
                   "run channel.ini objective.kind=mean_profile objective.x_end=3");
    scratch_write("short.csv", "y_plus,u_plus\n1,1\n2,2\n3,3\n");
    assert_refused(2, "reaches further",
                   "run wall.ini objective.kind=mean_profile objective.file=short.csv");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_of_a_stress_is_exact),
        cmocka_unit_test(the_gradient_is_exact_on_top_of_a_wall_model),
        cmocka_unit_test(a_mean_stress_takes_its_momentum_from_the_flow),
        cmocka_unit_test(an_optimal_stress_keeps_its_bounds_and_replays),
        cmocka_unit_test(a_stress_is_the_first_guess_of_the_next_search),
        cmocka_unit_test(a_receding_stress_resumes_and_replays),
        cmocka_unit_test(the_distance_of_a_laminar_profile_is_the_exact_one),
        cmocka_unit_test(a_field_keeps_its_slip_velocity),
        cmocka_unit_test(bad_stress_settings_are_named),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
