/* The adjoint of LES: its transpose against the tangent, and its gradient against differences. */
#include "adjoint/step/step.h"
#include "control/optimizer/gradient_check.h"
#include "core/terms/wall_model/estimate.h"
#include "tests/support/models.h"
#include "tests/support/problems.h"

typedef struct {
    double transpose, differences;
    Evaluation at;
} Errors;

static Errors errors_from(const Solver *solver, const Lanes *start, size_t snapshots) {
    ProblemSettings posed = example_problem(solver);
    posed.initial = start;
    posed.store.snapshots = snapshots;
    Problem *problem = problem_from(posed);
    const Functional functional = problem_functional(problem);
    Errors errors = {.at = evaluate_at(problem, random_control(problem, 1, 0.02))};
    double *direction = random_control(problem, 2, 0.005);
    gradient_check_direction(&functional, errors.at.gradient,
                             sqrt(dot(functional.size, direction, direction)), direction);
    assert_ok(problem_transpose_error(problem, direction, &errors.transpose));
    double *x = NEW(functional.size, double), values[2];
    const double slope = dot(functional.size, errors.at.gradient, direction);
    errors.differences = INFINITY;
    /* A longer step may pass a limit of C, where J has a kink. */
    for (double h = 1e-3; h > 5e-7 && errors.differences > 1e-8; h /= 10) {
        for (size_t side = 0; side < 2; side++) {
            for (size_t i = 0; i < functional.size; i++)
                x[i] = errors.at.x[i] + (side ? h : -h) * direction[i];
            assert_ok(functional.evaluate(problem, x, &values[side], NULL));
        }
        errors.differences =
            fmin(errors.differences, fabs((values[1] - values[0]) / (2 * h * slope) - 1));
    }
    return errors;
}

static Errors errors_of(SolverSettings settings, size_t snapshots) {
    const Solver *solver = solver_from(&settings);
    return errors_from(solver, rough_state(solver, 1, 5e-3), snapshots);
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
        settings.les.frozen = n < 3;
        const Errors errors = errors_of(settings, 0);
        assert_below(errors.transpose, 1e-12);
        assert_above(errors.differences, 1e-7);
        /* A coefficient that is never found anew is frozen in the flow too. */
        settings.les.update_steps = 100;
        assert_below(errors_of(settings, 0).differences, 1e-8);
    }
}

/* Each variant has a constraint that acts, or a line that C lies on. */
static SolverSettings dynamic_settings(size_t n) {
    static const Example examples[] = {CHANNEL, SPATIAL_ASYMPTOTIC, COUETTE, OPEN_CHANNEL,
                                       PARALLEL_NEUMANN};
    SolverSettings settings = les_settings(examples[n % 5],
                                           n < 3    ? (LesModel)(LES_DYNAMIC + n)
                                           : n == 3 ? LES_DYNAMIC
                                                    : LES_CONSTRAINED,
                                           n % 5 == 1 ? 18 : 8, 12 + (n + 1) % 2, n == 4 ? 1 : 6);
    settings.les.update_steps = n % 2 ? 1 : 2;
    settings.les.memory = 0.1;
    settings.les.threshold = 5;
    settings.les.near_wall = n == 3 || n == 7 ? 0.2 : 0;
    settings.les.form = n >= 7 ? CONSTRAINT_PUBLISHED : CONSTRAINT_MEAN_SHEAR;
    return settings;
}

enum { DYNAMIC_VARIANTS = 9 };

TEST(the_gradient_is_exact_with_a_coefficient_from_means_over_planes) {
    for (size_t n = 0; n < DYNAMIC_VARIANTS; n++) {
        const Errors errors = errors_of(dynamic_settings(n), 0);
        assert_below(errors.transpose, 1e-12);
        assert_below(errors.differences, 1e-7);
    }
}

/* Two updates of the models, the first a start, each with a step after it. With change, that is
 * carried along. */
static void advance(const Solver *solver, Lanes *state, Lanes *change) {
    const Step step = {0.3, 0.02, zero_wall(solver), .trial = true};
    for (size_t n = 0; n < 2; n++) {
        if (n == 0)
            step_reset_models(solver, state);
        else
            step_update_models(solver, 0.3, 0.02, state);
        if (change)
            step_update_models_tangent(solver, state, change);
        Lanes *stages[MOST_STAGES + 1] = {state};
        for (size_t stage = 0; stage < solver->scheme.stages; stage++)
            stage_apply(solver, &step, stage, stages[stage],
                        stages[stage + 1] = zero_state(solver));
        for (size_t stage = 0; change && stage < solver->scheme.stages; stage++)
            stage_tangent(solver, &step, stage, stages[stage], NULL, change);
        state_copy(&solver->grid, stages[solver->scheme.stages], state);
    }
}

/* Against central differences of the forward code: the worst of the state's parts. The running
 * means count through C, as their E is round-off on a wall. */
static double tangent_error_at(const Solver *solver, double h) {
    const Grid *grid = &solver->grid;
    const double shifts[] = {-2, -1, 1, 2}, weights[] = {1, -8, 8, -1};
    const Lanes *base = turbulent_state(solver, 5e-3), *x = noisy_state(solver, 2, 1e-4);
    Lanes *difference = zero_state(solver), *change = copy_of(solver, x);
    for (size_t n = 0; n < COUNT(shifts); n++) {
        Lanes *state = copy_of(solver, base);
        lanes_add(state_size(grid), shifts[n] * h, x, state);
        advance(solver, state, NULL);
        lanes_add(state_extent(grid), weights[n] / (12 * h), state, difference);
    }
    advance(solver, copy_of(solver, base), change);
    lanes_add(state_extent(grid), -1, difference, change);
    double worst = 0;
    for (const StatePart *part = grid->layout.parts; part < grid->layout.parts + grid->layout.count;
         part++) {
        const double *error = state_memory(change, part->offset),
                     *size = state_memory(difference, part->offset);
        if (part->differentiated && strcmp(part->name, "les.profiles") != 0)
            worst = fmax(worst, sqrt(dot(part->values, error, error) /
                                     (dot(part->values, size, size) + 1e-20)));
    }
    return worst;
}

/* A long step may pass a kink, and a short one has round-off. The steps free of both can span less
 * than a decade. */
static double tangent_error(const Solver *solver) {
    double least = INFINITY;
    for (double h = 1e-3; h > 5e-7 && least > 1e-7; h /= 2)
        least = fmin(least, tangent_error_at(solver, h));
    return least;
}

TEST(the_tangent_of_each_subgrid_model_is_that_of_central_differences) {
    for (LesModel model = LES_SMAGORINSKY; model <= LES_CONSTRAINED; model++) {
        SolverSettings settings =
            les_settings(model % 2 ? CHANNEL : SPATIAL_ASYMPTOTIC, model, 18, 13, 6);
        settings.les.zone = 0.2;
        settings.les.zone_rate = 3;
        assert_below(tangent_error(solver_from(&settings)), 1e-6);
    }
    for (size_t n = 0; n < DYNAMIC_VARIANTS; n++) {
        SolverSettings settings = dynamic_settings(n);
        settings.les.update_steps = 1;
        assert_below(tangent_error(solver_from(&settings)), 1e-6);
    }
}

static const struct {
    Example example;
    WallModelKind model;
    double filter;
    PlainStress plain;
    bool rising;
} WALLS[] = {{CHANNEL, WALL_PRESCRIBED},
             {CHANNEL, WALL_SCHUMANN, 0.05},
             {COUETTE, WALL_SHIFTED},
             {CHANNEL, WALL_FEEDBACK},
             {CHANNEL, WALL_EQUILIBRIUM},
             {CHANNEL, WALL_PRESSURE_GRADIENT},
             {OPEN_CHANNEL, WALL_DUPRAT, 0.05},
             {CHANNEL_FIXED_GRADIENT, WALL_HICKEL, 0.05},
             {CHANNEL, WALL_HICKEL_VELOCITY, 0.05},
             {CHANNEL, WALL_LSE},
             {PARALLEL_NEUMANN, WALL_LSE, .plain = PLAIN_UNIFORM},
             {SPATIAL_ASYMPTOTIC, WALL_SCHUMANN, .rising = true},
             {LID_V, WALL_HICKEL_VELOCITY, .rising = true},
             {LID_U, WALL_PRESSURE_GRADIENT}};

/* Every other one has the dynamic model, whose stress is in the pressure. An estimate gets real
 * kernels where kx = 0, as a real field needs, and none for the mean. */
static const Solver *walled_solver(size_t n) {
    static const double x[] = {0, 100}, heights[] = {0.6, 2};
    SolverSettings settings =
        wall_settings(WALLS[n].example, WALLS[n].model, n > 10 ? 18 : 8, 17, 6);
    settings.les.model = n % 2 ? LES_DYNAMIC : LES_SMAGORINSKY;
    settings.wall.filter = WALLS[n].filter;
    settings.wall.plain = WALLS[n].plain;
    settings.wall.heights = (Curve){WALLS[n].rising ? 2 : 0, x, heights};
    Solver *solver = solver_from(&settings);
    if (WALLS[n].model != WALL_LSE)
        return solver;
    Estimate *estimate = estimate_new(scratch_pool(), solver);
    for (size_t k = 0; k < KERNEL_COUNT * wall_part_size(&solver->grid); k++)
        for (size_t lane = 1; lane < 4; lane++)
            estimate->kernels[k].mode[lane] = 0.1 * cexp(I * (double)(k * lane));
    estimate_attach(estimate, solver);
    return solver;
}

TEST(the_tangent_of_each_wall_model_is_that_of_central_differences) {
    for (size_t n = 0; n < COUNT(WALLS); n++)
        assert_below(tangent_error(walled_solver(n)), 1e-6);
}

TEST(the_gradient_is_exact_with_each_wall_model) {
    for (size_t n = 0; n < COUNT(WALLS); n++) {
        const Solver *solver = walled_solver(n);
        const Errors errors = errors_from(solver, turbulent_state(solver, 5e-3), 0);
        assert_below(errors.transpose, 1e-11);
        assert_below(errors.differences, 1e-6);
    }
}

TEST(checkpoints_hold_the_memory_of_a_model) {
    SolverSettings settings = les_settings(CHANNEL, LES_CONSTRAINED, 8, 13, 6);
    for (Averaging averaging = AVERAGING_PLANE; averaging <= AVERAGING_LAGRANGIAN; averaging++) {
        settings.les.averaging = averaging;
        const Evaluation whole = errors_of(settings, 0).at, sparse = errors_of(settings, 3).at;
        assert_near(largest_difference(100, whole.gradient, sparse.gradient), 0, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_is_exact_with_smagorinsky),
        cmocka_unit_test(a_frozen_gradient_lacks_the_change_of_the_coefficient_and_nothing_else),
        cmocka_unit_test(the_gradient_is_exact_with_a_coefficient_from_means_over_planes),
        cmocka_unit_test(the_tangent_of_each_subgrid_model_is_that_of_central_differences),
        cmocka_unit_test(the_tangent_of_each_wall_model_is_that_of_central_differences),
        cmocka_unit_test(the_gradient_is_exact_with_each_wall_model),
        cmocka_unit_test(checkpoints_hold_the_memory_of_a_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
