#include "control/optimizer/gradient_check.h"
#include "control/optimizer/optimizer.h"
#include "core/observe/diagnostics.h"
#include "core/observe/layer.h"
#include "core/state/energy.h"
#include "core/step/implicit.h"
#include "tests/support/models.h"
#include "tests/support/problems.h"

static ProblemSettings channel_problem(void) {
    return example_problem(example_solver(CHANNEL, 8, 17, 6));
}

static double *direction_at(const Problem *problem, Evaluation at) {
    const size_t size = problem->size;
    double *direction = random_control(problem, 2, 0.005);
    gradient_check_direction(&(Functional){.size = size}, at.gradient,
                             sqrt(dot(size, direction, direction)), direction);
    return direction;
}

static GradientCheck differences_at(Problem *problem, Evaluation at) {
    const Functional functional = problem_functional(problem);
    GradientCheck check;
    assert_ok(gradient_check(&functional, at.x, at.value, at.gradient, direction_at(problem, at),
                             &check));
    return check;
}

static void check_gradient_at(Problem *problem, double *x) {
    const Evaluation at = evaluate_at(problem, x);
    double transpose_error = NAN;
    assert_ok(problem_transpose_error(problem, direction_at(problem, at), &transpose_error));
    assert_below(transpose_error, 1e-12);
    const GradientCheck check = differences_at(problem, at);
    assert_below(check.error, 1e-7);
    assert_near(check.taylor_rate, 2, 0.02);
    assert_true(gradient_check_passed(&check));
}

static Problem *check_gradient(ProblemSettings settings) {
    Problem *problem = problem_from(settings);
    check_gradient_at(problem, random_control(problem, 1, 0.02));
    return problem;
}

TEST(the_gradient_is_right_in_each_parallel_flow) {
    for (Example example = CHANNEL; example <= PARALLEL_NEUMANN; example++)
        check_gradient(example_problem(example_solver(example, 8, 17, 6)));
}

TEST(the_gradient_of_the_terminal_energy_is_right) {
    ProblemSettings settings = channel_problem();
    settings.objective.terminal = true;
    check_gradient(settings);
}

static ProblemSettings late_problem(void) {
    static const double knots[] = {0.75, 1.1, 1.5, 1.9};
    ProblemSettings settings = channel_problem();
    settings.control.knots = COUNT(knots);
    settings.control.times = knots;
    settings.objective.start = 0.33;
    settings.objective.end = 2.25;
    return settings;
}

TEST(the_gradient_is_right_with_a_late_control) {
    check_gradient(late_problem());
}

TEST(the_gradient_is_right_with_one_wall_and_few_modes) {
    for (Wall idle = WALL_LOWER; idle < WALL_COUNT; idle++) {
        ProblemSettings settings = channel_problem();
        settings.control.patch.wall[idle] = false;
        settings.control.patch.modes_x = settings.control.patch.modes_z = 1;
        check_gradient(settings);
    }
}

TEST(the_gradient_is_right_with_an_active_limit) {
    ProblemSettings settings = channel_problem();
    settings.control.patch.limit = 0.03;
    assert_between(series_peak(&check_gradient(settings)->inputs.walls, PART_NORMAL), 0.02, 0.03);
}

TEST(the_gradient_is_right_in_a_swept_spatial_layer) {
    check_gradient(layer_problem(SPATIAL_ASYMPTOTIC));
    check_gradient(layer_problem(SPATIAL_NEUMANN));
}

static double measured(const Observable *observable, const Solver *solver, const double *window,
                       const Lanes *state) {
    Density density = {observable, solver, window};
    density_make(scratch_pool(), &density);
    return density_value(&density, 0, state);
}

TEST(the_energy_about_the_mean_ignores_the_mean_and_has_its_gradient) {
    ProblemSettings settings = channel_problem();
    const Solver *solver = settings.solver;
    settings.objective.density.observable = &FLUCTUATION_OBSERVABLE;
    Lanes *state = noisy_state(solver, 1, 0.3);
    state_add_wave(&solver->grid, 0, 0, NULL, (double complex[17]){0, 0, 0, 1 + I, 2}, state);
    assert_relative(measured(&FLUCTUATION_OBSERVABLE, solver, NULL, state), 0.3 * 8 * M_PI * M_PI,
                    1e-13);
    check_gradient(settings);
}

static ProblemSettings with_drag(ProblemSettings settings) {
    settings.objective.density.observable = &DRAG_OBSERVABLE;
    return settings;
}

TEST(the_gradient_of_the_drag_is_right) {
    check_gradient(with_drag(channel_problem()));
    check_gradient(with_drag(layer_problem(SPATIAL_ASYMPTOTIC)));
}

/* u = (1 - y^2)(3 + y) has the slopes 4 and -8 on the walls. */
TEST(the_drag_is_that_of_a_known_profile) {
    for (size_t couette = 0; couette <= 1; couette++) {
        const Solver *solver = example_solver(couette ? COUETTE : CHANNEL, 4, 9, 4);
        double values[9], coefficients[9];
        double complex q[9];
        for (size_t j = 0; j < 9; j++) {
            const double y = solver->plain.mesh.y[j];
            values[j] = (1 - y * y) * (3 + y);
        }
        basis_fit(&solver->grid.q, values, coefficients);
        for (size_t n = 0; n < 9; n++)
            q[n] = (1 + 5 * I) * coefficients[n];
        Lanes *state = noisy_state(solver, 1, 1);
        state_add_wave(&solver->grid, 0, 0, NULL, q, state);
        const GridSettings *grid = &solver->settings.grid;
        assert_relative(measured(&DRAG_OBSERVABLE, solver, NULL, state),
                        solver->settings.flow.viscosity * grid->lx * grid->lz * (couette ? -4 : 12),
                        1e-13);
    }
}

TEST(the_drag_in_a_window_is_the_integral_of_the_skin_friction) {
    const Solver *solver = example_solver(PARALLEL_NEUMANN, 24, 17, 4);
    const GridSettings *grid = &solver->settings.grid;
    const double *window = energy_window(scratch_pool(), grid, 14, 37);
    const Lanes *state = noisy_state(solver, 1, 1e-14);
    const double *with =
                     layer_growth(scratch_pool(), solver, layer_mean(scratch_pool(), solver, state))
                         .friction,
                 *without = layer_growth(scratch_pool(), solver,
                                         layer_mean(scratch_pool(), solver, zero_state(solver)))
                                .friction;
    assert_relative(measured(&DRAG_OBSERVABLE, solver, window, state),
                    grid->lx * grid->lz * (dot(24, window, with) - dot(24, window, without)), 1e-3);
}

TEST(the_gradient_is_right_with_smoothing_a_rate_penalty_and_a_held_first_knot) {
    const ProblemSettings cases[] = {channel_problem(), layer_problem(SPATIAL_ASYMPTOTIC)};
    for (size_t i = 0; i < COUNT(cases); i++) {
        ProblemSettings settings = cases[i];
        settings.control.patch.smoothing = i == 0 ? 0.4 : 3;
        settings.control.patch.limit = i == 0 ? 0.02 : 0;
        settings.objective.penalty.rate = 0.2;
        settings.first_knot = i == 0 ? random_wall(settings.solver, 3, 0.01) : NULL;
        check_gradient(settings);
    }
}

static ProblemSettings with_free_start(ProblemSettings settings) {
    settings.controls[0] = &START_CONTROL;
    settings.control.knots = 0;
    settings.control.energy = 5e-3;
    settings.control.reference = settings.objective.density.target;
    return settings;
}

TEST(the_gradient_for_the_initial_disturbance_is_right) {
    ProblemSettings terminal = example_problem(example_solver(PARALLEL_NEUMANN, 8, 17, 6));
    terminal.objective.terminal = true;
    terminal.control.patch.modes_z = 1;
    check_gradient(with_free_start(terminal));
    check_gradient(with_free_start(channel_problem()));
    check_gradient(with_free_start(with_drag(channel_problem())));
    check_gradient(with_free_start(layer_problem(SPATIAL_ASYMPTOTIC)));
}

TEST(the_gradient_is_right_for_a_list_of_controls_of_which_one_has_bounds) {
    ProblemSettings settings = channel_problem();
    settings.controls[1] = &START_CONTROL;
    settings.control.energy = 5e-3;
    settings.control.patch.limit = 0.2;
    const Problem *problem = check_gradient(settings);
    assert_int_equal(problem->size, problem_from(channel_problem())->size +
                                        problem_from(with_free_start(channel_problem()))->size);
    assert_true(isfinite(problem->upper[0]) && isinf(problem->upper[problem->size - 1]));
}

TEST(the_gradient_of_the_mean_profile_is_right) {
    ProblemSettings cases[] = {channel_problem(), layer_problem(SPATIAL_ASYMPTOTIC)};
    for (size_t i = 0; i < COUNT(cases); i++) {
        cases[i].objective.density.observable = &MEAN_PROFILE_OBSERVABLE;
        check_gradient(cases[i]);
    }
}

TEST(a_term_without_a_derivative_is_refused_by_name) {
    const SolverSettings settings = wall_settings(CHANNEL, WALL_CONTROL, 8, 17, 6);
    const ProblemSettings posed = example_problem(solver_from(&settings));
    assert_fails(problem_new(scratch_pool(), &posed, &(Problem *){NULL}), STATUS_BAD_INPUT,
                 "wall model");
}

TEST(the_initial_variables_are_orthonormal_coefficients_of_admissible_flows) {
    for (Example example = CHANNEL; example <= PARALLEL_NEUMANN; example++) {
        const Solver *solver = example_solver(example, 18, 17, 6);
        const ControlShape shape =
            START_CONTROL.make(scratch_pool(), solver,
                               &(ControlSettings){{.modes_x = 8, .modes_z = 2}, .energy = 0.3});
        double *x = NEW(shape.size, double);
        Lanes *state = zero_state(solver);
        START_CONTROL.random(shape.self, 1, sqrt(1.4), x);
        START_CONTROL.direction(shape.self, x, &(Inputs){.start = state});
        assert_relative(energy_total(solver, state, NULL), 0.7, 1e-11);
        Lanes *constrained = copy_of(solver, state);
        implicit_constrain(solver, constrained);
        assert_below(state_error(solver, constrained, state), 1e-11);

        const Lanes *guess = noisy_state(solver, 2, 0.3);
        START_CONTROL.guess(shape.self, &(Guess){.start = noisy_state(solver, 2, 5), .seed = 1}, x);
        START_CONTROL.apply(shape.self, x, &(Inputs){.start = state});
        assert_below(state_error(solver, state, guess), 1e-11);
    }
}

TEST(the_gradient_is_still_right_near_the_optimum) {
    Problem *problem = problem_from(channel_problem());
    const Functional functional = problem_functional(problem);
    double *x = NEW(functional.size, double);
    OptimizerReport report;
    assert_ok(optimizer_run(
        &functional, &(OptimizerSettings){.iterations = 100, .history = 10, .tolerance = 1e-3}, x,
        &report));
    assert_int_equal(report.reason, STOP_CONVERGED);
    assert_below(report.gradient_norm, 1e-3 * report.first_gradient_norm);
    assert_true(report.value < report.first_value);
    check_gradient_at(problem, x);
}

TEST(the_checks_fail_on_a_gradient_wrong_by_a_thousandth) {
    Problem *problem = problem_from(channel_problem());
    const Evaluation at = evaluate_at(problem, random_control(problem, 1, 0.02));
    const WallSeries *sensitivity = &problem->sensitivity;
    lanes_add(sensitivity->knots * wall_size(sensitivity->grid), 1e-3, sensitivity->walls,
              sensitivity->walls);
    double transpose_error = NAN;
    assert_ok(problem_transpose_error(problem, direction_at(problem, at), &transpose_error));
    assert_between(transpose_error, 1e-4, 1.1e-3);
    for (size_t i = 0; i < problem->size; i++)
        at.gradient[i] *= 1.001;
    const GradientCheck check = differences_at(problem, at);
    assert_false(gradient_check_passed(&check));
    assert_between(check.error, 1e-4, 1.1e-3);
    assert_near(check.taylor_rate, 1, 0.1);
}

TEST(the_value_is_that_of_a_plain_run) {
    for (size_t terminal = 0; terminal <= 1; terminal++) {
        ProblemSettings settings = late_problem();
        settings.objective.terminal = terminal;
        const Objective *objective = &settings.objective;
        Problem *problem = problem_from(settings);
        const double value = evaluate_at(problem, random_control(problem, 1, 0.02)).value;
        March march = march_new(
            scratch_pool(), settings.solver, &problem->trajectory.march.timeline,
            series_drive(&problem->inputs.walls), copy_of(settings.solver, settings.initial));
        double integral = 0;
        while (march.time < objective->end) {
            const double before = march.energy;
            assert_ok(march_step(&march));
            integral += march.time > objective->start ? march.dt * (before + march.energy) / 2 : 0;
        }
        assert_relative(value,
                        8 * M_PI * M_PI * (terminal ? march.energy : integral) +
                            series_effort(&problem->inputs.walls,
                                          (Effort){objective->penalty.velocity / 2, 0, 0}),
                        1e-13);
    }
}

TEST(a_control_that_blows_the_flow_up_has_no_value) {
    Problem *problem = problem_from(channel_problem());
    double *x = random_control(problem, 1, 0.02), value = 0;
    const double before = evaluate_at(problem, x).value;
    assert_fails(problem_functional(problem).evaluate(problem, random_control(problem, 1, 100),
                                                      &value, NEW(problem->size, double)),
                 STATUS_NUMERICAL, "blew up");
    assert_relative(evaluate_at(problem, x).value, before, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_is_right_in_each_parallel_flow),
        cmocka_unit_test(the_gradient_of_the_terminal_energy_is_right),
        cmocka_unit_test(the_gradient_is_right_with_a_late_control),
        cmocka_unit_test(the_gradient_is_right_with_one_wall_and_few_modes),
        cmocka_unit_test(the_gradient_is_right_with_an_active_limit),
        cmocka_unit_test(the_gradient_is_right_in_a_swept_spatial_layer),
        cmocka_unit_test(the_energy_about_the_mean_ignores_the_mean_and_has_its_gradient),
        cmocka_unit_test(the_gradient_of_the_drag_is_right),
        cmocka_unit_test(the_drag_is_that_of_a_known_profile),
        cmocka_unit_test(the_drag_in_a_window_is_the_integral_of_the_skin_friction),
        cmocka_unit_test(the_gradient_is_right_with_smoothing_a_rate_penalty_and_a_held_first_knot),
        cmocka_unit_test(the_gradient_for_the_initial_disturbance_is_right),
        cmocka_unit_test(the_gradient_is_right_for_a_list_of_controls_of_which_one_has_bounds),
        cmocka_unit_test(the_gradient_of_the_mean_profile_is_right),
        cmocka_unit_test(a_term_without_a_derivative_is_refused_by_name),
        cmocka_unit_test(the_initial_variables_are_orthonormal_coefficients_of_admissible_flows),
        cmocka_unit_test(the_gradient_is_still_right_near_the_optimum),
        cmocka_unit_test(the_checks_fail_on_a_gradient_wrong_by_a_thousandth),
        cmocka_unit_test(the_value_is_that_of_a_plain_run),
        cmocka_unit_test(a_control_that_blows_the_flow_up_has_no_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
