#include "control/wall_series.h"
#include "core/observe/wall_power.h"
#include "tests/support/flows.h"

/* A channel with no base flow, so that the walls alone feed it. */
static Solver *still_channel(double viscosity, size_t nx, size_t ny, size_t nz) {
    SolverSettings settings = example_settings(CHANNEL_FIXED_GRADIENT, nx, ny, nz);
    settings.flow.speed = 0;
    settings.flow.viscosity = viscosity;
    settings.grid.dealias_y = true;
    return solver_from(&settings);
}

static March march_under(const Solver *solver, WallSeries *blowing, double dt, Lanes *state) {
    const Timeline timeline = {.end = blowing->times[blowing->knots - 1], .dt = dt};
    March march = march_new(scratch_pool(), solver, &timeline, series_drive(blowing), state);
    march.energy_limit = 1;
    return march;
}

/* Stokes flow with v = a cos z on both walls has v = (A cosh y + B y sinh y) cos z, with v' = 0 on
 * the walls, and p = 2 nu B sinh y cos z. */
TEST(the_power_is_that_of_steady_stokes_flow) {
    const double viscosity = 0.7, a = 1e-7, b = -a * sinh(1) / (sinh(1) * cosh(1) + 1);
    const Solver *solver = still_channel(viscosity, 1, 17, 4);
    WallSeries blowing = series_new(scratch_pool(), &solver->grid, 3, (double[]){0, 1, 12});
    const WallPlane plane = wall_plane_new(scratch_pool(), &solver->grid, 1, 4);
    memcpy(plane.values, (double[]){a, 0, -a, 0}, 4 * sizeof a);
    for (size_t n = 0; n < 4; n++)
        wall_from_plane(&plane, (Wall)(n % 2), series_knot(&blowing, 1 + n / 2));
    March march = march_under(solver, &blowing, 0.02, zero_state(solver));
    const PowerMeter meter = power_meter_new(scratch_pool(), solver);
    power_meter_start(&meter, &march);
    WallPower power = {0};
    while (!march_done(&march)) {
        assert_ok(march_step(&march));
        power = power_meter_read(&meter, &march);
    }
    assert_relative(power.net, -viscosity * b * sinh(1) * a, 1e-6);
    assert_relative(power.gross, power.net, 1e-6);
}

/* The mean of |grad u|^2, from the Legendre series of the derivatives. */
static double mean_square_gradient(const Grid *grid, const Lanes *state, Lanes *series) {
    double sum = 0;
    for (size_t block = 0; block < grid->own.count; block++)
        for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
            const Basis *basis = variable_basis(grid, variable);
            const Block *modes = &grid->block[block];
            for (size_t d = 0; d <= basis->order; d++) {
                banded_expand(basis, d, state + state_offset(grid, block, variable), series, 1);
                for (size_t i = 0; i < LANE_COUNT; i++) {
                    const double weight = modes->multiplicity.at[i] *
                                          (d == 1 ? (double)basis->order : 1) *
                                          pow(modes->k2.at[i], (double)(basis->order - d));
                    for (size_t m = 0; m < basis->size; m++)
                        sum += weight * square(series[m].at[i]) / (double)(2 * m + 1);
                }
            }
        }
    return sum;
}

TEST(the_work_of_strong_unsteady_blowing_closes_the_energy_budget) {
    const double viscosity = 0.02;
    const Solver *solver = still_channel(viscosity, 8, 25, 6);
    const Grid *grid = &solver->grid;
    WallSeries blowing = series_new(scratch_pool(), grid, 3, (double[]){0, 0.5, 1});
    for (size_t k = 1; k < 3; k++)
        lanes_add(wall_size(grid), 1, random_wall(solver, k, 0.3), series_knot(&blowing, k));
    March march = march_under(solver, &blowing, 0.005, noisy_state(solver, 1, 0.02));
    const PowerMeter meter = power_meter_new(scratch_pool(), solver);
    power_meter_start(&meter, &march);
    Lanes *series = NEW(grid->settings.ny, Lanes);
    double net = 0, gross = 0, received = -march.energy;
    while (!march_done(&march)) {
        const double before = mean_square_gradient(grid, march.state, series);
        assert_ok(march_step(&march));
        const WallPower power = power_meter_read(&meter, &march);
        net += march.dt * power.net;
        gross += march.dt * power.gross;
        received +=
            march.dt * viscosity * (before + mean_square_gradient(grid, march.state, series)) / 2;
    }
    assert_relative(net, received + march.energy, 1e-4);
    assert_above(gross, 1.1 * net);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_power_is_that_of_steady_stokes_flow),
        cmocka_unit_test(the_work_of_strong_unsteady_blowing_closes_the_energy_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
