/* Flows under a given wall stress. */
#include "core/boundary/stress.h"
#include "core/observe/diagnostics.h"
#include "tests/support/fields.h"
#include "tests/support/models.h"

static SolverSettings prescribed(Example example, double stress, size_t nx, size_t ny, size_t nz) {
    SolverSettings settings = example_settings(example, nx, ny, nz);
    settings.flow.slip = true;
    settings.wall = (WallSettings){.model = WALL_PRESCRIBED, .stress = stress};
    return settings;
}

static Lanes *started(const Solver *solver, Lanes *state) {
    step_reset_models(solver, state);
    return state;
}

TEST(the_laminar_stress_keeps_every_laminar_flow) {
    for (Example example = CHANNEL; example <= PARALLEL_NEUMANN; example++) {
        const SolverSettings settings = prescribed(example, NAN, 4, 17, 4);
        const Solver *solver = solver_from(&settings);
        const March march = run_flow(solver, started(solver, zero_state(solver)),
                                     (Timeline){.end = 5, .dt = 0.25}, (WallDrive){0});
        assert_below(march.energy, 1e-28);
    }
}

/* U = bulk + (stress / nu) (1/6 - y^2 / 2) at a fixed flow rate, and U = (stress / nu) y. */
TEST(another_stress_gives_the_exact_steady_flow) {
    for (size_t couette = 0; couette < 2; couette++) {
        SolverSettings settings = prescribed(couette ? COUETTE : CHANNEL, 0.3, 4, 12, 1);
        settings.flow.viscosity = 0.5;
        const Solver *solver = solver_from(&settings);
        Lanes *state = started(solver, zero_state(solver));
        run_flow(solver, state, (Timeline){.end = 25, .dt = 0.02}, (WallDrive){0});
        const Field field = field_of(solver, state);
        for (size_t j = 0; j < 12; j++) {
            const double y = solver->plain.mesh.y[j];
            assert_near(field.component[COMPONENT_U][4 * j],
                        couette ? 0.6 * y : 2.0 / 3 + 0.6 * (1.0 / 6 - y * y / 2), 1e-12);
        }
        const MeanFlow base = mean_flow_of_base(solver);
        assert_near(mean_flow(solver, &base, state).stress[WALL_UPPER], couette ? -0.3 : 0.3,
                    1e-15);
    }
}

static void free_slip_waves(double x, double y, double z, double *velocity) {
    (void)x;
    const double m = M_PI / 2, height = m * (y + 1);
    velocity[COMPONENT_U] = 1e-7 * cos(height) * cos(z);
    velocity[COMPONENT_V] = 1e-7 * sin(height) * cos(z);
    velocity[COMPONENT_W] = -1e-7 * m * cos(height) * sin(z);
}

/* Without a mean flow these decay as exp(-nu (k^2 + m^2) t), in v and in eta. */
TEST(free_slip_waves_decay_at_their_exact_rate) {
    SolverSettings settings = prescribed(CHANNEL_FIXED_GRADIENT, 0, 4, 21, 4);
    settings.flow.speed = 0;
    const Solver *solver = solver_from(&settings);
    Lanes *state = started(solver, state_of_formula(solver, free_slip_waves));
    const double before = energy_total(solver, state, NULL);
    assert_relative(before, 1e-14 * (2 + square(M_PI / 2)) / 8, 1e-10);
    const March march = run_flow(solver, state, (Timeline){.end = 10, .dt = 0.1}, (WallDrive){0});
    assert_relative(march.energy / before, exp(-2 * 10 * (1 + square(M_PI / 2)) / 200), 1e-7);
}

static void stir(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    (void)state, (void)time;
    const Grid *grid = context;
    wall_part(grid, wall, PART_X)[WALL_LOWER].mode[1] += 1e-2 * sin(next);
    wall_part(grid, wall, PART_Z)[WALL_LOWER].mode[0] += 2e-2 * sin(next);
    wall[WALL_LOWER].mode[1] += 1e-2 * I * next;
}

TEST(a_changing_stress_with_blowing_is_second_order_in_time) {
    const SolverSettings settings = prescribed(PARALLEL_ASYMPTOTIC, NAN, 6, 21, 4);
    Solver *solver = solver_from(&settings);
    Lanes *states[3];
    for (size_t n = 0; n < 3; n++)
        run_flow(solver, states[n] = started(solver, zero_state(solver)),
                 (Timeline){.end = 2, .dt = 0.2 / (1 << n)}, (WallDrive){stir, &solver->grid});
    assert_above(sqrt(energy_total(solver, states[0], states[1]) /
                      energy_total(solver, states[1], states[2])),
                 3.7);
}

/* Along the wall, nu du/dy is the stress itself once the grid resolves its layer. */
TEST(a_stress_at_the_wall_is_the_slope_there) {
    SolverSettings settings = prescribed(PARALLEL_NEUMANN, 0.02, 4, 41, 1);
    settings.flow.viscosity = 0.05;
    const Solver *solver = solver_from(&settings);
    Lanes *state = started(solver, zero_state(solver));
    run_flow(solver, state, (Timeline){.end = 4, .dt = 0.02}, (WallDrive){0});
    const Field field = field_of(solver, state);
    assert_near(0.05 * field_derivative(&field, COMPONENT_U, AXIS_Y)[0], 0.02, 1e-8);
    assert_near(field_derivative(&field, COMPONENT_W, AXIS_Y)[0], 0, 1e-6);
}

/* d(bulk)/dt = -dp/dx - the mean stress, whatever the flow and its models do. */
TEST(momentum_is_exact_in_an_les) {
    for (size_t spread = 0; spread < 2; spread++) {
        SolverSettings settings = wall_settings(CHANNEL_FIXED_GRADIENT, WALL_EQUILIBRIUM, 8, 17, 8);
        settings.wall.thickness *= (double)spread;
        settings.grid.dealias_y = true;
        const Solver *solver = solver_from(&settings);
        const MeanFlow base = mean_flow_of_base(solver);
        Lanes *state = turbulent_state(solver, 0.01);
        double bulk = mean_flow(solver, &base, state).bulk;
        for (size_t step = 0; step < 5; step++) {
            run_flow(solver, state, (Timeline){.end = 0.1, .dt = 0.1}, (WallDrive){0});
            const MeanFlow mean = mean_flow(solver, &base, state);
            bulk += 0.1 * (2 * 5e-3 - (mean.stress[WALL_LOWER] + mean.stress[WALL_UPPER]) / 2);
            assert_near(mean.bulk, bulk, 1e-14);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_laminar_stress_keeps_every_laminar_flow),
        cmocka_unit_test(another_stress_gives_the_exact_steady_flow),
        cmocka_unit_test(free_slip_waves_decay_at_their_exact_rate),
        cmocka_unit_test(a_changing_stress_with_blowing_is_second_order_in_time),
        cmocka_unit_test(a_stress_at_the_wall_is_the_slope_there),
        cmocka_unit_test(momentum_is_exact_in_an_les),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
