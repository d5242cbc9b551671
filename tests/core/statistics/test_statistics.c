#include "tests/support/fields.h"
#include "tests/support/models.h"

static double kinetic_energy(const Profiles *profiles, size_t n) {
    return (profiles->at[MEAN_UU][n] + profiles->at[MEAN_VV][n] + profiles->at[MEAN_WW][n]) / 2;
}

/* Waves on the walls that grow in proportion to time. */
static void blow(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    (void)state, (void)time;
    const Solver *solver = context;
    for (Wall side = WALL_LOWER; side < solver_walls(solver); side++) {
        wall[solver->grid.count.tiles * WALL_COUNT + side].mode[1] +=
            next * (0.01 + 0.02 * I * side);
    }
}

/* A few long waves, so that the grid resolves their products. */
static void long_waves(double x, double y, double z, double *velocity) {
    const double shape = y < -1 || y > 1 ? 0 : square(1 - y * y);
    velocity[COMPONENT_U] = 0.1 * shape * (cos(z) + sin(x + z));
    velocity[COMPONENT_V] = 0.1 * shape * (1 + y) * cos(x + z + 1);
    velocity[COMPONENT_W] = 0.1 * shape * sin(x - z);
}

static void layer_waves(double x, double y, double z, double *velocity) {
    const double shape = y * y * exp(-y * y / 2), a = 2 * M_PI * x / 60, b = 2 * M_PI * z / 12;
    velocity[COMPONENT_U] = 0.05 * shape * (cos(b) + sin(a + b));
    velocity[COMPONENT_V] = 0.02 * shape * cos(a + b + 1);
    velocity[COMPONENT_W] = 0.05 * shape * sin(a - b);
}

/* The largest difference between the budget and dk/dt, between the walls. */
static double budget_error(SolverSettings settings, Expected *start, size_t stations) {
    const double dt = 2e-3;
    Solver *solver = solver_from(&settings);
    const WallDrive drive = {blow, solver};
    Lanes *state = state_of_formula(solver, start), *rate = zero_wall(solver);
    step_reset_models(solver, state);
    blow(solver, NULL, 0, 1, rate);
    run_flow(solver, state, (Timeline){.end = 0.94, .dt = 0.04}, drive);
    run_flow(solver, state, (Timeline){.start = 0.94, .end = 1, .dt = 2 * dt}, drive);
    Profiles at[3];
    for (size_t n = 0; n < COUNT(at); n++) {
        run_flow(solver, state, (Timeline){1 + (double)n * dt, 1 + (double)(n + 1) * dt, dt},
                 drive);
        at[n] = profiles_of(solver, state, rate);
    }
    double error = 0;
    const size_t size = at[1].statistics->size;
    for (size_t n = at[1].statistics->stations; n + at[1].statistics->stations < size; n++)
        if (n % at[1].statistics->stations < stations)
            error = fmax(error,
                         fabs(at[1].at[BUDGET_RESIDUAL][n] -
                              (kinetic_energy(&at[2], n) - kinetic_energy(&at[0], n)) / (2 * dt)));
    /* The error is compared with the terms that have no other test. */
    const double pressure = largest_difference(size, at[1].at[BUDGET_PRESSURE], NULL);
    return error / (solver->terms[TERM_SUBGRID]
                        ? largest_difference(size, at[1].at[BUDGET_MODEL_DISSIPATION], NULL)
                        : pressure);
}

/* What is left over is the truncation of the flow, so it falls on a finer grid. */
static void check_budget(SolverSettings settings, Expected *start, double part, double bound) {
    const double coarse = budget_error(settings, start, (size_t)(part * (double)settings.grid.nx));
    settings.grid.nx = settings.grid.nx * 3 / 2;
    settings.grid.ny = settings.grid.ny * 3 / 2;
    settings.grid.nz = settings.grid.nz * 3 / 2;
    const double fine = budget_error(settings, start, (size_t)(part * (double)settings.grid.nx));
    assert_below(fine, fmin(coarse / 2, bound));
}

TEST(the_budget_is_the_rate_of_change_of_k) {
    check_budget(example_settings(CHANNEL, 8, 33, 8), long_waves, 1, 1e-3);
    check_budget(example_settings(COUETTE, 8, 33, 8), long_waves, 1, 1e-3);
    check_budget(example_settings(PARALLEL_ASYMPTOTIC, 8, 33, 8), layer_waves, 1, 1e-2);
}

TEST(the_budget_closes_along_a_spatial_layer) {
    check_budget(example_settings(SPATIAL_ASYMPTOTIC, 64, 33, 8), layer_waves, 0.55, 3e-2);
}

TEST(the_budget_closes_with_a_subgrid_model) {
    SolverSettings settings = les_settings(CHANNEL, LES_SMAGORINSKY, 12, 49, 12);
    settings.les.constant = 0.3;
    check_budget(settings, long_waves, 1, 3e-2);
}

TEST(covariances_and_spectra_are_those_of_the_field) {
    const Solver *solver = example_solver(CHANNEL, 18, 12, 6);
    const Lanes *state = noisy_state(solver, 1, 0.01);
    const Profiles profiles = profiles_of(solver, state, NULL);
    const Statistics *statistics = profiles.statistics;
    const Field field = field_of(solver, state);
    for (size_t row = 0; row < 12 * (size_t)COMPONENT_COUNT; row++) {
        const size_t c = row / 12, j = row % 12;
        const double *values = field.component[c] + j * field.area;
        const double variance = dot(field.area, values, values) / (double)field.area -
                                square(profiles.at[MEAN_U + c][j]);
        assert_near(profiles.at[MEAN_UU + c][j], variance, 1e-14);
        for (SpectrumAxis axis = SPECTRUM_X; axis < SPECTRUM_COUNT; axis++) {
            double sum = 0;
            for (size_t k = 0; k < statistics->harmonics[axis]; k++)
                sum += statistics->spectra[axis][row * statistics->harmonics[axis] + k];
            assert_near(sum / statistics->duration, variance, 1e-14);
        }
    }
}

TEST(a_wave_stands_at_its_own_wavenumbers) {
    const Solver *solver = example_solver(CHANNEL, 20, 9, 8);
    Lanes *state = zero_state(solver);
    state_add_wave(&solver->grid, 9, -2, NULL, (double complex[9]){[2] = 0.1}, state);
    const Profiles profiles = profiles_of(solver, state, NULL);
    assert_relative(profiles.statistics->spectra[SPECTRUM_X][4 * 10 + 9] /
                        profiles.statistics->duration,
                    profiles.at[MEAN_UU][4], 1e-10);
    assert_relative(profiles.statistics->spectra[SPECTRUM_Z][4 * 4 + 2] /
                        profiles.statistics->duration,
                    profiles.at[MEAN_UU][4], 1e-10);
}

/* 40 samples end as 10 batches of 4, each of which opens with a jump and lasts for a time of 3.
 * Their means are +1 and -1 in turn, so the error is 1/3. */
TEST(error_bars_come_from_the_batch_means) {
    const Solver *solver = example_solver(CHANNEL_FIXED_GRADIENT, 4, 9, 4);
    Statistics *statistics = statistics_new(scratch_pool(), solver);
    double shape[9];
    basis_values(&solver->grid.q, 0, 0, shape);
    for (size_t n = 0; n < 40; n++) {
        Lanes *state = zero_state(solver);
        state_add_wave(&solver->grid, 0, 0, NULL,
                       (double complex[9]){[2] = (n / 4 % 2 ? 0.1 : -0.1) / shape[2]}, state);
        const size_t time = n - n / 4;
        statistics_sample(statistics, 0, (double)time, state, NULL);
    }
    const Profiles profiles = profiles_new(scratch_pool(), statistics);
    assert_near(profiles.at[MEAN_U][4], 1, 1e-14);
    assert_near(profiles.at[MEAN_UU][4], 0.01, 1e-14);
    assert_near(profiles.at[ERROR_U][4], 0.1 / 3, 1e-14);
    assert_near(profiles.at[ERROR_UU][4], 0, 1e-14);
    assert_near(profiles.friction[0], 2 / 200.0, 1e-14);
    assert_near(profiles.friction_error[0], 0.1 / 3 * 2 / 200, 1e-14);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_budget_is_the_rate_of_change_of_k),
        cmocka_unit_test(the_budget_closes_along_a_spatial_layer),
        cmocka_unit_test(the_budget_closes_with_a_subgrid_model),
        cmocka_unit_test(covariances_and_spectra_are_those_of_the_field),
        cmocka_unit_test(a_wave_stands_at_its_own_wavenumbers),
        cmocka_unit_test(error_bars_come_from_the_batch_means),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
