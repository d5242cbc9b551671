#include "core/observe/diagnostics.h"
#include "core/stability/tracking.h"
#include "tests/support/fields.h"

static const WallDrive NONE = {0};

/* Runs the least stable mode of harmonics (1, z), and compares it with the stability tool. */
static double complex simulated_eigenvalue(const SolverSettings *settings, long z) {
    const Solver *solver = solver_from(settings);
    const GridSettings *grid = &settings->grid;
    const WaveProblem wave = {&solver->laminar, grid->ny, 0, 2 * M_PI / grid->lx,
                              2 * M_PI * (double)z / grid->lz};
    const double time = 10;
    WaveShape shape;
    double complex predicted = 0, overlap = 0;
    assert_ok(least_stable_mode(scratch_pool(), &wave, &predicted, &shape));
    Lanes *state = zero_state(solver);
    initial_wave(solver, (Harmonics){1, z}, &shape, state);
    initial_set_energy(solver, 1e-20, state);
    const size_t size = VARIABLE_COUNT * grid->ny;
    const double complex *before = state_row(scratch_pool(), &solver->grid, z, state) + size;
    run_flow(solver, state, (Timeline){.end = time, .dt = 0.02}, NONE);
    const double complex *after = state_row(scratch_pool(), &solver->grid, z, state) + size;
    for (size_t n = 0; n < size; n++)
        overlap += conj(before[n]) * after[n];
    const double complex omega =
        predicted + I *
                        clog(cexp(I * predicted * time) * overlap /
                             dot(2 * size, (const double *)before, (const double *)before)) /
                        time;
    assert_relative(creal(omega), creal(predicted), 1e-5);
    assert_relative(cimag(omega), cimag(predicted), 1e-5);
    return omega;
}

TEST(a_poiseuille_mode_has_its_eigenvalue) {
    SolverSettings settings = example_settings(CHANNEL, 4, 81, 1);
    settings.flow.viscosity = 1 / 7500.0;
    const double complex omega = simulated_eigenvalue(&settings, 0);
    assert_relative(creal(omega), 0.24989154, 1e-5);
    assert_relative(cimag(omega), 0.00223498, 1e-5);
}

static SolverSettings swept_box(Example example, double height) {
    SolverSettings settings = example_settings(example, 4, 97, 4);
    settings.grid.lx = settings.grid.lz = 2 * M_PI / 0.25;
    settings.grid.height = settings.flow.height = height;
    return settings;
}

/* At this height the choice of top condition still moves the eigenvalue by 2e-7. */
TEST(a_crossflow_mode_has_its_eigenvalue) {
    const SolverSettings settings = swept_box(PARALLEL_ASYMPTOTIC, 20);
    assert_below(cabs(simulated_eigenvalue(&settings, -1) - (-0.03811549 + 0.00956103 * I)), 1e-6);
}

/* In so low a box the two conditions give different eigenvalues. */
TEST(both_top_conditions_agree_with_the_stability_tool) {
    for (Example example = PARALLEL_ASYMPTOTIC; example <= PARALLEL_NEUMANN; example++) {
        const SolverSettings settings = swept_box(example, 7);
        simulated_eigenvalue(&settings, -1);
    }
}

/* The independent values are good to 3e-7. */
TEST(a_mode_of_the_suction_layer_has_its_eigenvalue) {
    skip_if_sanitized();
    SolverSettings settings = example_settings(SUCTION_LAYER, 4, 257, 1);
    settings.flow.viscosity = settings.flow.suction = 1 / 70000.0;
    settings.grid.lx = 2 * M_PI / 0.15;
    settings.grid.height = settings.flow.height = 30;
    assert_below(cabs(simulated_eigenvalue(&settings, 0) - (0.0213118 + 0.0001700 * I)), 1e-6);
}

/* Poiseuille's odd modes, of which the least stable is not its unstable one. */
TEST(the_open_channel_has_the_odd_modes_of_poiseuille) {
    SolverSettings settings = example_settings(OPEN_CHANNEL, 4, 65, 1);
    settings.flow.viscosity = 1e-4;
    const Solver *solver = solver_from(&settings);
    const double complex published = 0.27720434 - 0.05089873 * I;
    WaveOperator wave;
    assert_ok(
        wave_operator_new(scratch_pool(), &(WaveProblem){&solver->laminar, 65, 0, 1, 0}, &wave));
    TrackedMode mode = tracked_mode_new(scratch_pool(), wave.p.tests, 1, 0.277 - 0.051 * I);
    assert_ok(track_mode(&wave, SOLVE_FOR_OMEGA, &mode));
    assert_below(cabs(mode.omega - published), 1e-8);
    const Matrix p = matrix_product(
        scratch_pool(), wave_pencil(scratch_pool(), &wave, 1, (StateLayout){0}).trial, mode.state);
    Lanes *state = zero_state(solver);
    state_add_wave(&solver->grid, 1, 0, matrix_at(p, 0, 0), NULL, state);
    initial_set_energy(solver, 1e-20, state);
    const March march = run_flow(solver, state, (Timeline){.end = 10, .dt = 0.02}, NONE);
    assert_relative(log(march.energy / 1e-20) / 20, cimag(published), 1e-5);
    settings.frame = 1; /* the least stable mode moves with the surface */
    assert_below(cimag(simulated_eigenvalue(&settings, 0)), 0);
}

TEST(oblique_modes_under_suction_agree_with_the_stability_tool) {
    const SolverSettings settings = example_settings(SUCTION_COUETTE, 4, 49, 4);
    simulated_eigenvalue(&settings, 1);
}

typedef struct {
    const Solver *solver;
    const Lanes *pattern;
} Oscillation;

static void oscillate(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    const Oscillation *oscillation = context;
    (void)state, (void)time;
    lanes_add(wall_size(&oscillation->solver->grid), sin(2 * next), oscillation->pattern, wall);
}

static Lanes *blown_flow(const Solver *solver, const Lanes *pattern, double dt) {
    Lanes *state = noisy_state(solver, 1, 2e-3);
    run_flow(solver, state, (Timeline){.end = 1, .dt = dt},
             (WallDrive){oscillate, &(Oscillation){solver, pattern}});
    return state;
}

TEST(steps_are_second_order_with_and_without_blowing) {
    const Example examples[] = {CHANNEL, SPATIAL_ASYMPTOTIC, OPEN_CHANNEL, LID_V};
    for (size_t n = 0; n < 2 * COUNT(examples); n++) {
        const Solver *solver = example_solver(examples[n / 2], 8, 25, 6);
        const Lanes *pattern = random_wall(solver, 2, n % 2 ? 0.005 : 0);
        const Lanes *exact = blown_flow(solver, pattern, 1 / 640.0);
        const double coarse = state_error(solver, blown_flow(solver, pattern, 1 / 40.0), exact);
        const double fine = state_error(solver, blown_flow(solver, pattern, 1 / 80.0), exact);
        const double order = log2(coarse / fine);
        assert_between(order, 1.95, 3.1);
    }
}

/* The formula is no smooth solution at its first instant, so the runs start from a later one. */
TEST(errors_fall_exponentially_with_the_grid) {
    const Solver *finest = example_solver(CHANNEL, 24, 49, 24);
    const Timeline timeline = {.end = 1, .dt = 0.025};
    Lanes *exact = state_of_formula(finest, peer_disturbance);
    run_flow(finest, exact, timeline, NONE);
    const Field start = field_of(finest, exact);
    run_flow(finest, exact, timeline, NONE);
    double bound = 0.1;
    for (size_t n = 1; n <= 3; n++) {
        const Solver *solver = example_solver(CHANNEL, 6 * n, 12 * n + 1, 6 * n);
        Lanes *state = state_of_field(solver, &start, NULL);
        run_flow(solver, state, timeline, NONE);
        const Field end = field_of(solver, state);
        const double error = state_error(finest, state_of_field(finest, &end, NULL), exact);
        assert_below(error, bound);
        bound = error / 30;
    }
}

static void check_wall(const Solver *solver, const Field *field, Wall side, const Lanes *pattern) {
    const size_t first = side == WALL_LOWER ? 0 : field->size - field->area;
    const double speed = solver->settings.flow.kind != FLOW_COUETTE ? 0 : 2.0 * side - 1;
    const double *blowing = wall_values(solver, side, pattern);
    for (size_t n = 0; n < field->area; n++) {
        assert_near(field->component[COMPONENT_U][first + n], speed, 1e-13);
        assert_near(field->component[COMPONENT_V][first + n],
                    sin(2) * blowing[n] - solver->settings.flow.suction, 1e-13);
        assert_near(field->component[COMPONENT_W][first + n], 0, 1e-13);
    }
}

TEST(divergence_and_wall_conditions_hold_with_blowing) {
    for (Example example = CHANNEL; example < EXAMPLE_COUNT; example++) {
        const Solver *solver = example_solver(example, 18, 20 + example % 2, 5);
        const Lanes *pattern = random_wall(solver, 2, 0.003);
        const Field field = field_of(solver, blown_flow(solver, pattern, 0.05));
        const double *ux = field_derivative(&field, COMPONENT_U, AXIS_X);
        const double *vy = field_derivative(&field, COMPONENT_V, AXIS_Y);
        const double *wz = field_derivative(&field, COMPONENT_W, AXIS_Z);
        assert_above(largest_difference(field.size, vy, NULL), 0.01);
        for (size_t n = 0; n < field.size; n++)
            assert_near(ux[n] + vy[n] + wz[n], 0, 1e-12);
        for (Wall side = WALL_LOWER; side < solver_walls(solver); side++)
            check_wall(solver, &field, side, pattern);
    }
}

/* Modes of the mean flow, which decay as exp(-nu k^2 t). The second has no flux: tan k = k. */
static const double NO_FLUX_WAVENUMBER = 4.493409457909064;

static void mode_with_flux(double x, double y, double z, double *velocity) {
    (void)x, (void)z;
    velocity[COMPONENT_U] = velocity[COMPONENT_W] = cos(M_PI * y / 2);
}

static void mode_without_flux(double x, double y, double z, double *velocity) {
    (void)x, (void)z;
    velocity[COMPONENT_U] = cos(NO_FLUX_WAVENUMBER * y) - cos(NO_FLUX_WAVENUMBER);
}

static void check_decay(Example example, Expected *mode, double wavenumber) {
    const Solver *solver = example_solver(example, 4, 25, 4);
    Lanes *state = state_of_formula(solver, mode), *exact = copy_of(solver, state);
    run_flow(solver, state, (Timeline){.end = 5, .dt = 0.01}, NONE);
    state_scale(&solver->grid, exp(-5 * solver->settings.flow.viscosity * square(wavenumber)),
                exact);
    assert_below(state_error(solver, state, exact), 1e-7);
}

TEST(mean_flow_modes_decay_exactly) {
    check_decay(CHANNEL_FIXED_GRADIENT, mode_with_flux, M_PI / 2);
    check_decay(COUETTE, mode_with_flux, M_PI / 2);
    check_decay(CHANNEL, mode_without_flux, NO_FLUX_WAVENUMBER);
}

static double bulk_change(Example example) {
    const Solver *solver = example_solver(example, 8, 25, 6);
    const MeanFlow base = mean_flow_of_base(solver);
    const Lanes *state = blown_flow(solver, random_wall(solver, 2, 0.005), 0.05);
    return fabs(mean_flow(solver, &base, state).bulk - 2.0 / 3);
}

TEST(only_a_fixed_flow_rate_holds) {
    assert_below(bulk_change(CHANNEL), 1e-14);
    assert_above(bulk_change(CHANNEL_FIXED_GRADIENT), 1e-6);
}

/* With U = y the lift-up of a weak roll is exact while viscosity has had no time: u = -v t. */
TEST(couette_flow_lifts_up_a_roll) {
    SolverSettings settings = example_settings(COUETTE, 1, 17, 6);
    settings.flow.viscosity = 1e-12;
    const Solver *solver = solver_from(&settings);
    Lanes *state = zero_state(solver);
    initial_oblique(solver, (Harmonics){0, 1}, state);
    initial_set_energy(solver, 1e-16, state);
    const Field start = field_of(solver, state);
    run_flow(solver, state, (Timeline){.end = 2, .dt = 0.5}, NONE);
    const Field end = field_of(solver, state);
    assert_above(largest_difference(start.size, start.component[COMPONENT_V], NULL), 1e-8);
    for (size_t n = 0; n < start.size; n++)
        assert_near(end.component[COMPONENT_U][n] - start.component[COMPONENT_U][n],
                    -2 * start.component[COMPONENT_V][n], 1e-14);
}

/* Copies the modes that the two grids share. */
static Lanes *moved_state(const Solver *from, const Lanes *state, const Solver *to) {
    const GridSettings *a = &from->settings.grid, *b = &to->settings.grid;
    const long highest = (long)highest_harmonic(size_min(a->nz, b->nz));
    const size_t size = VARIABLE_COUNT * a->ny;
    Lanes *moved = zero_state(to);
    for (long z = -highest; z <= highest; z++) {
        double complex *row = NEW(size * size_max(a->nx, b->nx), double complex);
        memcpy(row, state_row(scratch_pool(), &from->grid, z, state),
               from->grid.count.modes_x * size * sizeof *row);
        state_add_row(&to->grid, z, row, moved);
    }
    return moved;
}

TEST(two_dimensions_equal_three_without_z) {
    for (Example example = CHANNEL; example < EXAMPLE_COUNT; example++) {
        const Solver *flat = example_solver(example, 18, 21, 1);
        const Solver *deep = example_solver(example, 18, 21, 5);
        Lanes *state = noisy_state(flat, 1, 2e-3), *twin = moved_state(flat, state, deep);
        run_flow(flat, state, (Timeline){.end = 1, .dt = 0.05}, NONE);
        run_flow(deep, twin, (Timeline){.end = 1, .dt = 0.05}, NONE);
        assert_below(state_error(deep, twin, moved_state(flat, state, deep)), 1e-12);
    }
}

/* No product of the coarse grid's modes can alias on the fine one. */
TEST(dealiasing_in_x_and_z_is_exact) {
    const Solver *fine = example_solver(CHANNEL, 24, 13, 24);
    for (size_t points = 3; points <= 8; points++) {
        const Solver *coarse = example_solver(CHANNEL, points, 13, 11 - points);
        Lanes *state = random_state(coarse, 1, 0.1), *twin = moved_state(coarse, state, fine);
        stage_apply(coarse, &(Step){0, 1, zero_wall(coarse)}, 0, state, state);
        stage_apply(fine, &(Step){0, 1, zero_wall(fine)}, 0, twin, twin);
        assert_below(state_error(coarse, state, moved_state(fine, twin, coarse)), 1e-13);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {

        cmocka_unit_test(a_poiseuille_mode_has_its_eigenvalue),
        cmocka_unit_test(a_crossflow_mode_has_its_eigenvalue),
        cmocka_unit_test(both_top_conditions_agree_with_the_stability_tool),
        cmocka_unit_test(a_mode_of_the_suction_layer_has_its_eigenvalue),
        cmocka_unit_test(the_open_channel_has_the_odd_modes_of_poiseuille),
        cmocka_unit_test(oblique_modes_under_suction_agree_with_the_stability_tool),
        cmocka_unit_test(steps_are_second_order_with_and_without_blowing),
        cmocka_unit_test(errors_fall_exponentially_with_the_grid),
        cmocka_unit_test(divergence_and_wall_conditions_hold_with_blowing),
        cmocka_unit_test(mean_flow_modes_decay_exactly),
        cmocka_unit_test(only_a_fixed_flow_rate_holds),
        cmocka_unit_test(couette_flow_lifts_up_a_roll),
        cmocka_unit_test(two_dimensions_equal_three_without_z),
        cmocka_unit_test(dealiasing_in_x_and_z_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
