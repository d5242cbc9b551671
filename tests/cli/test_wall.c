#include "tests/support/cases.h"
#include "tests/support/program.h"

/* The turbulent mean flow alone follows the law of the wall, so every model must find its friction.
 */
TEST(every_wall_model_runs_in_a_channel_and_a_layer) {
    static const char *const models[] = {
        "schumann", "shifted",         "equilibrium", "pressure_gradient", "duprat",
        "hickel",   "hickel_velocity", "feedback",    "control",           "prescribed"};
    for (size_t n = 0; n < sizeof models / sizeof *models; n++) {
        const Outcome channel =
            SUCCEED("channel", "run wall.ini wall.model=%s time.end=0.02 initial.energy=0 --force",
                    models[n]);
        assert_relative(result(channel, "re_tau"), 4000, 0.025);
        assert_near(result(SUCCEED("channel", "run wall.ini wall.model=%s time.end=0.02 --force",
                                   models[n]),
                           "steps"),
                    4, 0);
        const char *layer =
            TEXT("run swept.ini flow.reynolds=3000 flow.crossflow=0 flow.m=0 les.model=smagorinsky "
                 "wall.model=%s initial.settle=0 initial.spin_up=0 time.end=0.5 --force",
                 models[n]);
        const Outcome parallel = SUCCEED(
            "layer", "%s flow.growth=parallel initial.kind=turbulent initial.energy=0 grid.nz=6",
            layer);
        assert_relative(result(parallel, "re_tau"), 3000 / 24.2, 0.03);
        assert_files(SUCCEED("layer", "%s", layer), "streamwise.csv");
    }
}

TEST(an_estimate_is_fitted_and_then_applied) {
    const Outcome fitted = SUCCEED("fitted", "run wall.ini");
    assert_files(fitted, "lse.nc correlations.csv");
    assert_between(result(fitted, "lse_explained"), 0.1, 1);
    assert_between(largest_size(column(fitted, "correlations.csv", "stress_z")), 0.05, 1);
    const Outcome applied =
        SUCCEED("applied", "run wall.ini wall.model=lse wall.file=fitted/lse.nc");
    const Outcome plain = SUCCEED("plain", "run wall.ini wall.penalty=1e12");
    assert_below(field_difference(applied, fitted), 0.7 * field_difference(plain, fitted));
    assert_refused(2, "was fitted with grid.ny = 21, not 25",
                   "run wall.ini wall.model=lse wall.file=fitted/lse.nc grid.ny=25");
}

TEST(a_target_file_with_the_log_law_is_the_log_law) {
    char *table = TEXT("y_plus,u_plus\n");
    for (int n = 100; n < 1800; n++)
        table = TEXT("%s%d,%.12g\n", table, n, 2.41 * log(n) + 5.2);
    scratch_write("law.csv", table);
    const Outcome law = SUCCEED("law", "run wall.ini wall.target=log_law time.end=0.02");
    const Outcome file = SUCCEED("file", "run wall.ini wall.file=law.csv time.end=0.02");
    assert_below(field_difference(law, file), 1e-4);
    assert_above(field_difference(law, SUCCEED("rans", "run wall.ini time.end=0.02")), 1e-2);
    assert_refused(2, "ends at y+ = 1799", "run wall.ini wall.file=law.csv wall.region=channel");
}

TEST(wall_models_survive_a_restart_bit_for_bit) {
    static const char *const lines[] = {"run wall.ini", "run wall.ini wall.model=hickel"};
    for (size_t n = 0; n < 2; n++) {
        const Outcome whole = SUCCEED("whole", "%s --force", lines[n]);
        SUCCEED("parts", "%s time.end=0.05 --force", lines[n]);
        const Outcome parts = SUCCEED("parts", "%s --resume", lines[n]);
        assert_near(field_difference(whole, parts), 0, 0);
        assert_near(result(whole, n ? "re_tau" : "lse_explained"),
                    result(parts, n ? "re_tau" : "lse_explained"), 0);
    }
}

TEST(bad_wall_settings_are_named) {
    assert_refused(2, "below the resolved region", "run wall.ini wall.height=0.01");
    assert_refused(2, "outside the wall layer", "run wall.ini wall.height=0.6");
    assert_refused(2, "keep wall.thickness under it", "run wall.ini wall.thickness=0.3");
    assert_refused(2, "needs a subgrid model", "run wall.ini les.model=none");
    assert_refused(2, "needs its coefficients", "run wall.ini wall.model=lse");
    assert_refused(2, "only wall.model = prescribed", "run wall.ini wall.stress=1");
    assert_refused(2, "the adjoint does not follow this model's own search",
                   "gradcheck wall.ini les.model=smagorinsky control.kind=blowing");
    assert_refused(2, "must hold the matching height", "run wall.ini wall.window=0.25");
    assert_refused(2, "without slip", "riccati wall.ini");
    assert_contains(SUCCEED(NULL, "check wall.ini wall.height=0.1").err, "does not resolve");
    assert_null(strstr(SUCCEED(NULL, "check wall.ini").err, "does not resolve"));
}

TEST(the_gradient_of_blowing_is_exact_under_a_prescribed_stress) {
    const Outcome check = SUCCEED(
        "check", "gradcheck wall.ini wall.model=prescribed les.model=smagorinsky "
                 "control.kind=blowing control.interval=0.02 time.end=0.06 objective.target=mean");
    assert_below(result(check, "finite_difference_error"), 1e-8);
    assert_below(result(check, "transpose_error"), 1e-11);
}

TEST(a_search_that_misses_its_tolerance_counts_as_a_failure) {
    const char *line =
        "run wall.ini time.end=0.02 wall.window=0.5 wall.law=log wall.tolerance=1e-12";
    const Outcome converged = SUCCEED("converged", "%s", line);
    assert_near(result(converged, "wall_failures"), 0, 0);
    assert_near(result(SUCCEED("cut", "%s wall.iterations=1", line), "wall_failures"), 4, 0);
    assert_above(field_difference(converged, SUCCEED("narrow", "%s wall.window=0.3", line)), 1e-4);
}

/* Without its fluctuations, and from a flow that has none, the control is Schumann's model. */
TEST(the_log_law_gives_the_mean_stress_if_asked) {
    const char *line = "run wall.ini time.end=0.02 initial.energy=0";
    const Outcome schumann = SUCCEED("schumann", "%s wall.model=schumann --force", line);
    assert_below(
        field_difference(schumann,
                         SUCCEED("log", "%s wall.law=log wall.plain_stress=uniform --force", line)),
        1e-9);
    assert_above(field_difference(schumann, SUCCEED("rans", "%s --force", line)), 1e-5);
}

TEST(the_gradient_by_the_start_follows_the_pressure_and_the_filter) {
    const Outcome check = SUCCEED(
        "start", "gradcheck wall.ini wall.model=hickel les.update_steps=2 control.kind=initial "
                 "time.end=0.02 objective.target=mean flow.driving=flow_rate");
    assert_below(result(check, "finite_difference_error"), 1e-6);
    assert_below(result(check, "transpose_error"), 1e-11);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_wall_model_runs_in_a_channel_and_a_layer),
        cmocka_unit_test(an_estimate_is_fitted_and_then_applied),
        cmocka_unit_test(a_target_file_with_the_log_law_is_the_log_law),
        cmocka_unit_test(wall_models_survive_a_restart_bit_for_bit),
        cmocka_unit_test(bad_wall_settings_are_named),
        cmocka_unit_test(the_gradient_of_blowing_is_exact_under_a_prescribed_stress),
        cmocka_unit_test(a_search_that_misses_its_tolerance_counts_as_a_failure),
        cmocka_unit_test(the_log_law_gives_the_mean_stress_if_asked),
        cmocka_unit_test(the_gradient_by_the_start_follows_the_pressure_and_the_filter),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
