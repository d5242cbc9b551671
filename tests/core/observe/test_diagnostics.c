#include "core/observe/diagnostics.h"
#include "core/observe/layer.h"
#include "tests/support/fields.h"

/* Of the Blasius solution: f''(0), and the integral of 1 - f'. */
static const double WALL_CURVATURE = 0.46959999, DISPLACEMENT = 1.21678062;

static void skewed_mean(double x, double y, double z, double *velocity) {
    peer_disturbance(x, y, z, velocity);
    velocity[COMPONENT_U] += 0.3 * cos(M_PI * y / 2) + 0.1 * sin(M_PI * y);
}

TEST(mean_flow_has_the_exact_stresses_and_bulk) {
    const Solver *solver = example_solver(CHANNEL_FIXED_GRADIENT, 4, 25, 4);
    const MeanFlow base = mean_flow_of_base(solver);
    const MeanFlow mean = mean_flow(solver, &base, state_of_formula(solver, skewed_mean));
    assert_relative(mean.stress[WALL_LOWER], (2 + 0.05 * M_PI) / 200, 1e-11);
    assert_relative(mean.stress[WALL_UPPER], (2 + 0.25 * M_PI) / 200, 1e-11);
    assert_relative(mean.re_tau, sqrt(200 * (2 + 0.15 * M_PI)), 1e-11);
    assert_relative(mean.bulk, 2.0 / 3 + 0.6 / M_PI, 1e-13);
}

TEST(couette_stresses_oppose_each_other) {
    const Solver *solver = example_solver(COUETTE, 4, 25, 4);
    const MeanFlow base = mean_flow_of_base(solver);
    const MeanFlow mean = mean_flow(solver, &base, zero_state(solver));
    assert_relative(mean.stress[WALL_LOWER], 1 / 200.0, 1e-12);
    assert_relative(mean.stress[WALL_UPPER], -1 / 200.0, 1e-12);
    assert_relative(mean.re_tau, sqrt(200), 1e-12);
    assert_near(mean.bulk, 0, 1e-14);
}

static const Solver *blasius_solver(Example example, size_t nx) {
    SolverSettings settings = example_settings(example, nx, 65, 1);
    settings.flow.m = settings.flow.crossflow = 0;
    settings.flow.height = settings.grid.height = 12;
    return solver_from(&settings);
}

TEST(a_blasius_layer_grows_as_the_root_of_x) {
    const Solver *solver = blasius_solver(SPATIAL_ASYMPTOTIC, 240);
    const double viscosity = solver->settings.flow.viscosity;
    const LayerGrowth layer = layer_growth(scratch_pool(), solver,
                                           layer_mean(scratch_pool(), solver, zero_state(solver)));
    for (size_t i = 0; i < 160; i++) {
        const double thickness = sqrt(1 + 2 * viscosity * square(DISPLACEMENT) * (double)i / 4);
        assert_relative(layer.thickness[i], thickness, 1e-6);
        assert_relative(layer.friction[i],
                        2 * viscosity * WALL_CURVATURE * DISPLACEMENT / thickness, 1e-6);
    }
}

static const double WAVENUMBER = 2 * M_PI / 60;

static double extra_flux(double x) {
    return 0.05 + 0.1 * cos(WAVENUMBER * x + 1);
}

static void wall_jet(double x, double y, double z, double *velocity) {
    (void)z;
    velocity[COMPONENT_U] = extra_flux(x) * 2 * y * exp(-y * y);
    velocity[COMPONENT_V] = 0.1 * WAVENUMBER * sin(WAVENUMBER * x + 1) * (1 - exp(-y * y));
}

TEST(a_deviation_changes_thickness_and_friction) {
    const Solver *solver = blasius_solver(PARALLEL_NEUMANN, 6);
    const double viscosity = solver->settings.flow.viscosity;
    const LayerGrowth layer =
        layer_growth(scratch_pool(), solver,
                     layer_mean(scratch_pool(), solver, state_of_formula(solver, wall_jet)));
    for (size_t i = 0; i < 6; i++) {
        const double flux = extra_flux(10 * (double)i);
        assert_relative(layer.thickness[i], 1 - flux, 1e-7);
        assert_relative(layer.friction[i],
                        2 * viscosity * (WALL_CURVATURE * DISPLACEMENT + 2 * flux), 1e-7);
    }
}

static void spanwise_wave(double x, double y, double z, double *velocity) {
    (void)z;
    velocity[COMPONENT_W] = (1 - y * y) * sin(x);
}

TEST(energy_has_its_exact_profile_and_windows) {
    const Solver *solver = example_solver(CHANNEL, 8, 12, 4);
    const Lanes *state = state_of_formula(solver, spanwise_wave);
    double profile[8];
    energy_profile(solver, state, NULL, profile);
    for (size_t i = 0; i < COUNT(profile); i++)
        assert_near(profile[i], 8.0 / 15 * square(sin(M_PI * (double)i / 4)), 1e-14);
    assert_near(energy_total(solver, state, NULL), 2.0 / 15, 1e-14);
    const double *half = energy_window(scratch_pool(), &solver->settings.grid, 1, 1 + M_PI);
    assert_near(dot(COUNT(profile), half, profile), 1.0 / 15, 1e-14);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mean_flow_has_the_exact_stresses_and_bulk),
        cmocka_unit_test(couette_stresses_oppose_each_other),
        cmocka_unit_test(a_blasius_layer_grows_as_the_root_of_x),
        cmocka_unit_test(a_deviation_changes_thickness_and_friction),
        cmocka_unit_test(energy_has_its_exact_profile_and_windows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
