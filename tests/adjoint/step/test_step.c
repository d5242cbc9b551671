/* <A x, y> = <x, A^T y> for the step and each of its operators, in every kind of flow. */
#include "adjoint/spectral/factor.h"
#include "adjoint/state/energy.h"
#include "adjoint/state/velocity.h"
#include "adjoint/step/implicit.h"
#include "adjoint/step/step.h"
#include "adjoint/terms/nonlinear.h"
#include "tests/support/flows.h"

static const double TOLERANCE = 1e-12;

typedef struct {
    double forward, backward;
} Products;

/* Two tiles in x; ny odd and even; with and without dealiasing in y; in three dimensions and two;
 * with and without slip; with three stages, and with five in a moving frame.
 */
static void check_everywhere(Products (*measure)(const Solver *solver)) {
    enum { SOLVERS = 3 * EXAMPLE_COUNT };
    static const Solver *solvers[SOLVERS];
    for (size_t n = 0; n < SOLVERS; n++) {
        SolverSettings settings = example_settings(n / 3, 18, 12 + n % 2, n % 5 == 2 ? 1 : 5);
        settings.flow.slip = n % 3 == 2;
        settings.wall = (WallSettings){WALL_PRESCRIBED, .thickness = n % 2 ? 0.1 : 0};
        settings.grid.dealias_y = n % 4 >= 2;
        settings.scheme = n % 4 == 1 || n % 4 == 2 ? SCHEME_FIVE_STAGE : SCHEME_THREE_STAGE;
        settings.frame =
            settings.scheme == SCHEME_FIVE_STAGE && !flow_is_spatial(&settings.flow) ? 0.4 : 0;
        if (!solvers[n])
            solvers[n] = solver_from(&settings);
        const Products products = measure(solvers[n]);
        assert_near(products.backward / products.forward, 1, TOLERANCE);
    }
}

static FieldRange fields(const Solver *solver, size_t count) {
    return (FieldRange){solver->dealiased.mesh.pairs, 0, count, count};
}

static Lanes *random_fields(const Solver *solver, FieldRange range, uint64_t seed) {
    return random_modes(&solver->grid, range_planes(range), seed, 1);
}

static double fields_dot(const Solver *solver, FieldRange range, const Lanes *a, const Lanes *b) {
    return blocks_dot(&solver->grid, range_planes(range), a, b);
}

/* The load in the boundary rows is a second state's. */
static Products measure_solve(const Solver *solver) {
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    const Lanes *x = random_state(solver, 1, 1), *y = random_state(solver, 2, 1),
                *load = random_state(solver, 3, 1);
    Lanes *image = zero_state(solver), *back = zero_state(solver), *back_load = zero_state(solver);
    Lanes *column = factor_column_new(scratch_pool(), ny);
    for (size_t n = 0; n < grid->own.count * VARIABLE_COUNT; n++) {
        const Factor *factor =
            implicit_factor(solver, n / VARIABLE_COUNT, n % VARIABLE_COUNT, 0.01);
        memcpy(column, x + n * ny, ny * sizeof *column);
        factor_solve(factor, load + n * ny, column);
        memcpy(image + n * ny, column, ny * sizeof *column);
        memcpy(column, y + n * ny, ny * sizeof *column);
        factor_solve_transpose(factor, back_load + n * ny, column);
        memcpy(back + n * ny, column, ny * sizeof *column);
    }
    return (Products){state_dot(grid, image, y),
                      state_dot(grid, x, back) + state_dot(grid, load, back_load)};
}

TEST(the_solve_with_each_boundary_condition) {
    check_everywhere(measure_solve);
}

static Products measure_wall_velocity(const Solver *solver) {
    const Grid *grid = &solver->grid;
    const Lanes *x = random_state(solver, 1, 1), *y = random_wall(solver, 2, 1);
    Lanes *image = zero_wall(solver), *back = zero_state(solver);
    for (size_t n = 0; n < wall_part_size(grid); n++) {
        const size_t block = n / WALL_COUNT, p = state_offset(grid, block, VARIABLE_P);
        image[n] = implicit_wall_velocity(grid, block, n % WALL_COUNT, x + p);
        implicit_wall_velocity_transpose(grid, block, n % WALL_COUNT, y + n, back + p);
    }
    return (Products){blocks_dot(grid, WALL_COUNT, image, y), state_dot(grid, x, back)};
}

static Products measure_lift(const Solver *solver) {
    const Grid *grid = &solver->grid;
    const Lanes *x = random_wall(solver, 1, 1), *y = random_state(solver, 2, 1);
    Lanes *image = zero_state(solver), *back = zero_wall(solver);
    for (size_t block = 0; block < grid->own.count; block++) {
        const size_t p = state_offset(grid, block, VARIABLE_P);
        implicit_lift(solver, block, x + block * WALL_COUNT, image + p);
        for (Wall wall = WALL_LOWER; wall < implicit_moving_ends(solver); wall++)
            back[block * WALL_COUNT + wall] = implicit_lift_transpose(grid, block, wall, y + p);
    }
    return (Products){state_dot(grid, image, y), blocks_dot(grid, WALL_COUNT, x, back)};
}

TEST(the_wall_velocity_and_its_lift) {
    check_everywhere(measure_wall_velocity);
    check_everywhere(measure_lift);
}

static Products measure_velocity(const Solver *solver) {
    const FieldRange range = fields(solver, COMPONENT_COUNT);
    const Lanes *x = random_state(solver, 1, 1), *y = random_fields(solver, range, 2);
    Lanes *back = zero_state(solver);
    velocity_to_planes(solver, &solver->dealiased.mesh, x, NULL);
    const Lanes *image = exchange_get(&solver->exchange, range);
    exchange_put(&solver->exchange, range, y);
    velocity_to_planes_transpose(solver, &solver->dealiased.mesh, back);
    return (Products){fields_dot(solver, range, image, y), state_dot(&solver->grid, x, back)};
}

TEST(the_velocity) {
    check_everywhere(measure_velocity);
}

static Products measure_flux(const Solver *solver) {
    const Grid *grid = &solver->grid;
    const FieldRange range = fields(solver, solver->fluxes);
    const Lanes *x = random_fields(solver, range, 1);
    Lanes *y = random_state(solver, 2, 1), *image = zero_state(solver);
    exchange_put(&solver->exchange, range, x);
    for (size_t block = 0; block < grid->own.count; block++) {
        const size_t p = state_offset(grid, block, VARIABLE_P);
        const Rows rows = exchange_rows(&solver->exchange, block, range.total);
        flux_test(solver, block, &solver->dealiased.mesh.moments, range.total, rows, image + p,
                  NULL);
        flux_strain(solver, block, &solver->dealiased.mesh.moments_transposed, range.total, y + p,
                    rows, NULL);
    }
    return (Products){state_dot(grid, image, y),
                      fields_dot(solver, range, x, exchange_get(&solver->exchange, range))};
}

TEST(the_flux) {
    check_everywhere(measure_flux);
}

static Lanes *shifted(size_t count, const Lanes *base, double h, const Lanes *change) {
    Lanes *sum = lanes_copy(count, base);
    lanes_add(count, h, change, sum);
    return sum;
}

/* The products are quadratic, so a central difference is their exact derivative. */
static Products measure_nonlinear(const Solver *solver) {
    const Exchange *exchange = &solver->exchange;
    const FieldRange in = fields(solver, COMPONENT_COUNT), out = fields(solver, solver->fluxes);
    const size_t size = solver->grid.own.count * range_planes(in), both = in.count + out.count;
    const Lanes *base = random_fields(solver, in, 3), *x = random_fields(solver, in, 1);
    const Lanes *y = random_fields(solver, out, 2);
    double forward = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        exchange_put(exchange, in, shifted(size, base, sign, x));
        nonlinear_apply(solver, NULL);
        forward += sign * fields_dot(solver, out, exchange_get(exchange, out), y) / 2;
    }
    exchange_put(exchange, (FieldRange){in.pairs, 0, in.count, both}, base);
    exchange_put(exchange, (FieldRange){in.pairs, in.count, out.count, both}, y);
    nonlinear_transpose(solver);
    return (Products){forward, fields_dot(solver, in, x, exchange_get(exchange, in))};
}

TEST(the_products) {
    check_everywhere(measure_nonlinear);
}

static Products measure_energy(const Solver *solver) {
    const Grid *grid = &solver->grid;
    const size_t nx = grid->settings.nx;
    const Lanes *base = random_state(solver, 3, 1), *x = random_state(solver, 1, 1);
    const Lanes *reference = random_state(solver, 4, 1);
    const double *window = random_values(nx, 2);
    double *profile = NEW(nx, double), forward = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const Lanes *state = shifted(state_extent(grid), base, sign, x);
        energy_profile(solver, state, reference, profile);
        forward += sign *
                   (3 * energy_total(solver, state, reference) + 0.7 * dot(nx, window, profile)) /
                   2;
    }
    assert_relative(3 * energy_total_tangent(solver, base, reference, x) +
                        0.7 * energy_profile_tangent(solver, base, reference, window, x),
                    forward, TOLERANCE);
    Lanes *back = zero_state(solver);
    energy_total_transpose(solver, base, reference, 3, back);
    energy_profile_transpose(solver, base, reference, window, 0.7, back);
    return (Products){forward, state_dot(grid, x, back)};
}

TEST(the_energy_and_its_profile) {
    check_everywhere(measure_energy);
}

/* This central difference is exact up to degree 8, which is that of a step of three stages. One of
 * five needs closer points. */
static Products measure_any_step(const Solver *solver, bool damped) {
    static const double weights[] = {4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280};
    const Grid *grid = &solver->grid;
    const Lanes *x = random_state(solver, 1, 1e-3), *x_wall = random_wall(solver, 2, 1e-3);
    Lanes *y = random_state(solver, 3, 1e-3), *image = zero_state(solver);
    Lanes *stages[MOST_STAGES + 1] = {noisy_state(solver, 4, 1e-2)};
    /* The differences' own error grows with the gradients, which a low box steepens. */
    const double unit = (solver->settings.scheme == SCHEME_THREE_STAGE ? 1 : 0.25) *
                        fmin(grid->settings.height / 2, 1);
    const Step step = {0.3, 0.05, random_wall(solver, 5, 3e-3), .damped = damped};
    for (size_t n = 0; n < COUNT(weights); n++)
        for (int sign = -1; sign <= 1; sign += 2) {
            const double h = sign * unit * (double)(n + 1);
            const Step trial = {step.time, step.dt, shifted(wall_size(grid), step.wall, h, x_wall),
                                .damped = damped};
            Lanes *state = copy_of(solver, stages[0]);
            lanes_add(state_size(grid), h, x, state);
            for (size_t stage = 0; stage < solver->scheme.stages; stage++)
                stage_apply(solver, &trial, stage, state, state);
            lanes_add(state_size(grid), sign * weights[n] / unit, state, image);
        }
    /* Two random vectors may happen to be at right angles, which would leave only round-off. */
    lanes_add(state_size(grid), 0.3, image, y);
    for (size_t stage = 0; stage < solver->scheme.stages; stage++) {
        stages[stage + 1] = zero_state(solver);
        stage_apply(solver, &step, stage, stages[stage], stages[stage + 1]);
    }
    Lanes *tangent = copy_of(solver, x);
    for (size_t stage = 0; stage < solver->scheme.stages; stage++)
        stage_tangent(solver, &(Step){step.time, step.dt, x_wall, .damped = damped}, stage,
                      stages[stage], NULL, tangent);
    assert_below(state_error(solver, tangent, image), TOLERANCE);
    Lanes *back = copy_of(solver, y), *back_wall = zero_wall(solver);
    for (size_t stage = solver->scheme.stages; stage-- > 0;)
        stage_transpose(solver, &step, stage, stages[stage], back, back_wall, NULL);
    return (Products){state_dot(grid, image, y),
                      state_dot(grid, x, back) + wall_dot(grid, x_wall, back_wall)};
}

static Products measure_step(const Solver *solver) {
    return measure_any_step(solver, false);
}

static Products measure_damped_step(const Solver *solver) {
    return measure_any_step(solver, true);
}

TEST(the_whole_step) {
    check_everywhere(measure_step);
    check_everywhere(measure_damped_step);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_solve_with_each_boundary_condition),
        cmocka_unit_test(the_wall_velocity_and_its_lift),
        cmocka_unit_test(the_velocity),
        cmocka_unit_test(the_flux),
        cmocka_unit_test(the_products),
        cmocka_unit_test(the_energy_and_its_profile),
        cmocka_unit_test(the_whole_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
