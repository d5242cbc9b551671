#include "tests/support/fields.h"

TEST(a_field_has_the_values_of_its_formula) {
    const size_t nx = 6, nz = 5;
    for (size_t ny = 12; ny <= 13; ny++) {
        const Solver *solver = example_solver(CHANNEL, nx, ny, nz);
        const Field field = field_of(solver, state_of_formula(solver, peer_disturbance));
        for (size_t n = 0; n < field.size; n++) {
            const size_t i = n % nx, k = n / nx % nz, j = n / field.area;
            const double y = -cos(M_PI * (double)j / (double)(ny - 1));
            double exact[COMPONENT_COUNT];
            peer_disturbance(2 * M_PI * (double)i / (double)nx, y,
                             2 * M_PI * (double)k / (double)nz, exact);
            exact[COMPONENT_U] += 1 - y * y;
            for (size_t c = 0; c < COMPONENT_COUNT; c++)
                assert_near(field.component[c][n], exact[c], 1e-14);
        }
    }
}

TEST(a_field_returns_to_its_state) {
    for (Example example = CHANNEL; example < EXAMPLE_COUNT; example++) {
        const Solver *solver = example_solver(example, 18, 20 + example % 2, 5);
        const Lanes *wall = random_wall(solver, 2, 0.003);
        Lanes *state = noisy_state(solver, 1, 2e-3);
        for (size_t stage = 0; stage < solver->scheme.stages; stage++)
            stage_apply(solver, &(Step){0, 0.05, wall}, stage, state, state);
        const Field field = field_of(solver, state);
        assert_below(state_error(solver, state_of_field(solver, &field, wall), state), 1e-12);
    }
}

TEST(regridding_keeps_what_both_grids_resolve) {
    enum { GRIDS = 3 };
    const Solver *solvers[GRIDS] = {example_solver(CHANNEL, 6, 12, 5),
                                    example_solver(CHANNEL, 20, 33, 4),
                                    example_solver(CHANNEL, 3, 9, 12)};
    for (size_t from = 0; from < GRIDS; from++) {
        const Field field =
            field_of(solvers[from], state_of_formula(solvers[from], peer_disturbance));
        for (size_t to = 0; to < GRIDS; to++)
            assert_below(state_error(solvers[to], state_of_field(solvers[to], &field, NULL),
                                     state_of_formula(solvers[to], peer_disturbance)),
                         1e-13);
    }
}

static void pure_gradient(double x, double y, double z, double *velocity) {
    velocity[COMPONENT_U] = y * y * cos(x + z);
    velocity[COMPONENT_V] = 2 * y * sin(x + z);
    velocity[COMPONENT_W] = y * y * cos(x + z);
}

TEST(a_gradient_is_projected_away) {
    const Solver *solver = example_solver(CHANNEL, 6, 12, 5);
    assert_below(energy_total(solver, state_of_formula(solver, pure_gradient), NULL), 1e-28);
}

TEST(a_seed_gives_the_same_noise_on_any_grid) {
    const Solver *coarse = example_solver(CHANNEL, 16, 17, 15);
    const Solver *fine = example_solver(CHANNEL, 20, 24, 18);
    const Field field = field_of(coarse, noisy_state(coarse, 5, 1e-2));
    const Lanes *state = state_of_field(fine, &field, NULL);
    assert_below(state_error(fine, state, noisy_state(fine, 5, 1e-2)), 1e-12);
    assert_above(state_error(fine, state, noisy_state(fine, 6, 1e-2)), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_field_has_the_values_of_its_formula),
        cmocka_unit_test(a_field_returns_to_its_state),
        cmocka_unit_test(regridding_keeps_what_both_grids_resolve),
        cmocka_unit_test(a_gradient_is_projected_away),
        cmocka_unit_test(a_seed_gives_the_same_noise_on_any_grid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
