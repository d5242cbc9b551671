/* The adjoint of LES: its transpose against the tangent, and its gradient against differences. */
#include "adjoint/step/step.h"
#include "control/optimizer/gradient_check.h"
#include "tests/support/models.h"
#include "tests/support/problems.h"

typedef struct {
    double transpose, differences;
    Evaluation at;
} Errors;

static Errors errors_of(SolverSettings settings, size_t snapshots) {
    const Solver *solver = solver_from(&settings);
    ProblemSettings posed = example_problem(solver);
    posed.initial = rough_state(solver, 1, 5e-3);
    posed.store.snapshots = snapshots;
    Problem *problem = problem_from(posed);
    const Functional functional = problem_functional(problem);
    Errors errors = {.at = evaluate_at(problem, random_control(problem, 1, 0.02))};
    double *direction = random_control(problem, 2, 0.005);
    gradient_check_direction(functional.size, errors.at.gradient,
                             sqrt(dot(functional.size, direction, direction)), direction);
    assert_ok(problem_transpose_error(problem, direction, &errors.transpose));
    const double h = 1e-3;
    double *x = NEW(functional.size, double), values[2];
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < functional.size; i++)
            x[i] = errors.at.x[i] + (side ? h : -h) * direction[i];
        assert_ok(functional.evaluate(problem, x, &values[side], NULL));
    }
    errors.differences = fabs((values[1] - values[0]) /
                                  (2 * h * dot(functional.size, errors.at.gradient, direction)) -
                              1);
    return errors;
}

TEST(the_gradient_is_exact_with_smagorinsky) {
    static const Example examples[] = {CHANNEL, COUETTE, PARALLEL_NEUMANN, SPATIAL_ASYMPTOTIC};
    for (size_t n = 0; n < COUNT(examples); n++) {
        SolverSettings settings =
            les_settings(examples[n], LES_SMAGORINSKY, n == 3 ? 18 : 8, 12 + n % 2, n == 2 ? 1 : 6);
        settings.grid.dealias_y = n < 2;
        settings.les.constant = 0.3;
        settings.les.zone = n == 1 ? 0.2 : 0;
        settings.les.zone_rate = 3;
        const Errors errors = errors_of(settings, 0);
        assert_below(errors.transpose, 1e-12);
        assert_below(errors.differences, 1e-8);
    }
}

TEST(a_frozen_gradient_lacks_the_change_of_the_coefficient_and_nothing_else) {
    for (size_t n = 0; n < 4; n++) {
        SolverSettings settings =
            les_settings(CHANNEL, n < 3 ? (LesModel)(LES_DYNAMIC + n) : LES_DYNAMIC, 8, 13, 6);
        settings.les.averaging = n < 3 ? AVERAGING_PLANE : AVERAGING_LAGRANGIAN;
        const Errors errors = errors_of(settings, 0);
        assert_below(errors.transpose, 1e-12);
        assert_above(errors.differences, 1e-7);
        /* A coefficient that is never found anew is frozen in the flow too. */
        settings.les.update_steps = 100;
        assert_below(errors_of(settings, 0).differences, 1e-8);
    }
}

/* Against central differences of the forward code, with the wall model's update before the step. */
static double tangent_error(SolverSettings settings) {
    const Solver *solver = solver_from(&settings);
    const Grid *grid = &solver->grid;
    const double h = 4e-4, shifts[] = {-2, -1, 1, 2}, weights[] = {1, -8, 8, -1};
    const Lanes *base = turbulent_state(solver, 5e-3), *x = noisy_state(solver, 2, 1e-4);
    const Step step = {0.3, 0.02, zero_wall(solver), .trial = true};
    Lanes *difference = zero_state(solver), *change = copy_of(solver, x);
    for (size_t n = 0; n < COUNT(shifts); n++) {
        Lanes *state = copy_of(solver, base);
        lanes_add(state_size(grid), shifts[n] * h, x, state);
        if (settings.flow.slip)
            step_update_models(solver, 0.3, 0.02, state);
        for (size_t stage = 0; stage < solver->scheme.stages; stage++)
            stage_apply(solver, &step, stage, state, state);
        lanes_add(state_extent(grid), weights[n] / (12 * h), state, difference);
    }
    Lanes *state = copy_of(solver, base);
    step_update_models_tangent(solver, state, change);
    Lanes *stages[MOST_STAGES + 1] = {state};
    for (size_t stage = 0; stage < solver->scheme.stages; stage++)
        stage_apply(solver, &step, stage, stages[stage], stages[stage + 1] = zero_state(solver));
    for (size_t stage = 0; stage < solver->scheme.stages; stage++)
        stage_tangent(solver, &step, stage, stages[stage], NULL, change);
    lanes_add(state_extent(grid), -1, difference, change);
    return sqrt(state_dot(grid, change, change) / state_dot(grid, difference, difference));
}

TEST(the_tangent_of_each_model_is_that_of_central_differences) {
    for (LesModel model = LES_SMAGORINSKY; model <= LES_CONSTRAINED; model++) {
        SolverSettings settings =
            les_settings(model % 2 ? CHANNEL : SPATIAL_ASYMPTOTIC, model, 18, 13, 6);
        assert_below(tangent_error(settings), 1e-8);
        settings.les.zone = 0.2;
        settings.les.zone_rate = 3;
        assert_below(tangent_error(settings), 1e-8);
    }
    const WallModelKind walls[] = {WALL_PRESCRIBED, WALL_SCHUMANN, WALL_SHIFTED, WALL_FEEDBACK,
                                   WALL_EQUILIBRIUM};
    for (size_t n = 0; n < COUNT(walls); n++)
        assert_below(tangent_error(wall_settings(CHANNEL, walls[n], 8, 17, 6)), 1e-8);
}

TEST(checkpoints_hold_the_memory_of_a_model) {
    SolverSettings settings = les_settings(CHANNEL, LES_CONSTRAINED, 8, 13, 6);
    settings.les.averaging = AVERAGING_LAGRANGIAN;
    const Evaluation whole = errors_of(settings, 0).at, sparse = errors_of(settings, 3).at;
    assert_near(largest_difference(100, whole.gradient, sparse.gradient), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_is_exact_with_smagorinsky),
        cmocka_unit_test(a_frozen_gradient_lacks_the_change_of_the_coefficient_and_nothing_else),
        cmocka_unit_test(the_tangent_of_each_model_is_that_of_central_differences),
        cmocka_unit_test(checkpoints_hold_the_memory_of_a_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
