#include "control/problem.h"

#include "core/state/energy.h"

static double rms_velocity(const Problem *problem, const Lanes *state) {
    return sqrt(2 *
                energy_total(problem->trajectory.march.solver, state, problem->objective.target));
}

static void observe(void *context, size_t level, const Lanes *state) {
    Problem *problem = context;
    const Density *outside = &problem->density;
    if (problem->weights[level] != 0)
        problem->observed +=
            problem->weights[level] *
            (outside->value
                 ? outside->value(outside->context, problem->times[level], state)
                 : objective_density(problem->trajectory.march.solver, &problem->objective, state));
    if (level == problem->trajectory.steps)
        problem->rms_last = rms_velocity(problem, state);
}

static void observe_transpose(void *context, size_t level, const Lanes *state, Lanes *sensitivity) {
    const Problem *problem = context;
    const Density *outside = &problem->density;
    const double weight = problem->weights[level];
    if (!outside->value)
        objective_density_transpose(problem->trajectory.march.solver, &problem->objective, state,
                                    weight, sensitivity);
    else if (weight != 0)
        outside->transpose(outside->context, problem->times[level], state, weight, sensitivity);
}

static void actuate_transpose(void *context, size_t level, const Lanes *wall) {
    Problem *problem = context;
    series_add_transpose(&problem->sensitivity, problem->trajectory.times[level], wall);
}

static double *level_weights(Pool *pool, const Objective *objective, size_t steps,
                             const double *times) {
    double *weights = POOL_NEW(pool, steps + 1, double);
    for (size_t n = 0; n < steps; n++) {
        const StepWeights step = objective_weights(objective, times[n], times[n + 1]);
        weights[n] += step.before;
        weights[n + 1] += step.after;
    }
    return weights;
}

static void make_variables(Pool *pool, const ProblemSettings *settings, Problem *problem) {
    const Grid *grid = &settings->solver->grid;
    problem->control = series_new(pool, grid, settings->knots, settings->knot_times);
    problem->sensitivity = series_new(pool, grid, settings->knots, settings->knot_times);
    problem->gradient = series_new(pool, grid, settings->knots, settings->knot_times);
    if (settings->first_knot)
        memcpy(problem->control.walls, settings->first_knot, wall_size(grid) * sizeof(Lanes));
    if (settings->knots > 0)
        problem->variables =
            variables_new(pool, grid, &settings->patch, settings->knots, problem->control.times);
    if (settings->disturbance.energy > 0)
        problem->disturbance =
            initial_variables_new(pool, settings->solver, &settings->disturbance);
    problem->size = problem->variables.size + problem->disturbance.size;
    problem->sense = problem->disturbance.size > 0 ? -1 : 1;
}

Status problem_new(Pool *pool, const ProblemSettings *settings, Problem **problem) {
    const Solver *solver = settings->solver;
    const Grid *grid = &solver->grid;
    const double tolerance = timeline_tolerance(&settings->timeline);
    size_t steps = 0;
    const double *times = timeline_times(pool, &settings->timeline, &steps);
    const size_t first = settings->disturbance.energy > 0
                             ? 0
                             : times_after(steps, times, settings->knot_times[0] - tolerance);
    const size_t last = times_after(steps, times, settings->objective.end - tolerance);
    if (last <= first)
        return FAIL(STATUS_BAD_INPUT, "the observation ends before the control starts");

    Problem *made = *problem = POOL_NEW(pool, 1, Problem);
    made->objective = settings->objective;
    made->density = settings->density;
    made->times = times;
    make_variables(pool, settings, made);
    made->weights = level_weights(pool, &made->objective, steps, times);
    Lanes *start = state_new(pool, grid);
    state_copy(grid, settings->initial, start);
    made->trajectory =
        (Trajectory){.march = march_new(pool, solver, &settings->timeline,
                                        series_actuator(&made->control), start),
                     .times = times + first,
                     .steps = last - first,
                     .observer = {observe, observe_transpose, actuate_transpose, made},
                     .monitor = settings->monitor};
    TRY(trajectory_prepare(pool, &settings->store, &made->trajectory));

    for (size_t level = 0; level < first; level++) {
        observe(made, level, start);
        TRY(march_step(&made->trajectory.march));
        TRY(monitor_poll(settings->monitor, (double)(level + 1) / (double)first));
    }
    made->fixed_part = made->observed;
    made->weights += first;
    made->times += first;
    return STATUS_OK;
}

void problem_set(Problem *problem, const double *x) {
    variables_to_series(&problem->variables, x, &problem->control);
    if (problem->disturbance.size == 0)
        return;
    const March *march = &problem->trajectory.march;
    initial_variables_to_state(&problem->disturbance, x + problem->variables.size, march->state);
    step_reset_models(march->solver, march->state);
}

static EffortWeights effort_weights(const Objective *objective) {
    return (EffortWeights){objective->penalty / 2, objective->stress_penalty / 2,
                           objective->rate_penalty / 2};
}

/* From the sensitivities that the trajectory has left. */
static void problem_set_transpose(Problem *problem, const double *x, double *gradient) {
    const Objective *objective = &problem->objective;
    const Grid *grid = problem->control.grid;
    memcpy(problem->gradient.walls, problem->sensitivity.walls,
           problem->control.knots * wall_size(grid) * sizeof(Lanes));
    series_effort_transpose(&problem->control, effort_weights(objective), &problem->gradient);
    variables_to_series_transpose(&problem->variables, x, &problem->gradient, gradient);
    if (problem->disturbance.size == 0)
        return;
    const size_t first = problem->variables.size;
    Lanes *sensitivity = problem->trajectory.stage[0]; /* free after the trajectory */
    state_copy(grid, problem->trajectory.sensitivity, sensitivity);
    observe_transpose(problem, 0, problem_start(problem), sensitivity);
    initial_variables_to_state_transpose(&problem->disturbance, x + first, sensitivity,
                                         gradient + first);
}

static Status evaluate(void *context, const double *x, double *value, double *gradient) {
    Problem *problem = context;
    const Objective *objective = &problem->objective;
    problem_set(problem, x);
    problem->rms_first = rms_velocity(problem, problem_start(problem));
    problem->observed = problem->fixed_part;
    observe(problem, 0, problem_start(problem));
    if (gradient)
        series_clear(&problem->sensitivity);
    TRY(gradient ? trajectory_forward_and_back(&problem->trajectory)
                 : trajectory_forward(&problem->trajectory));
    *value = problem->sense *
             (problem->observed + series_effort(&problem->control, effort_weights(objective)));
    /* The ranks must take the same decisions, so they must not differ in the last bit. */
    team_broadcast(value, sizeof *value);
    if (!gradient)
        return STATUS_OK;
    problem_set_transpose(problem, x, gradient);
    for (size_t i = 0; i < problem->size; i++)
        gradient[i] *= problem->sense;
    team_broadcast(gradient, problem->size * sizeof *gradient);
    if (!isfinite(dot(problem->size, gradient, gradient)))
        return FAIL(STATUS_NUMERICAL, "the gradient overflowed; if the flow is chaotic, shorten "
                                      "the observation, else lower time.dt");
    return STATUS_OK;
}

Functional problem_functional(Problem *problem) {
    return (Functional){problem->size, problem->variables.lower, problem->variables.upper, evaluate,
                        problem};
}

void problem_guess(Pool *pool, Problem *problem, const Guess *guess, double *x) {
    if (problem->variables.size > 0 && guess->control->knots > 0)
        variables_from_guess(pool, &problem->variables, guess->control, x);
    if (problem->disturbance.size > 0)
        initial_variables_from_guess(&problem->disturbance, guess->start, guess->seed, guess->noise,
                                     x + problem->variables.size);
}

void problem_random(const Problem *problem, uint64_t seed, double rms, double *x) {
    variables_random(&problem->variables, seed, rms, x);
    if (problem->disturbance.size > 0)
        initial_variables_random(&problem->disturbance, seed, square(rms) / 2,
                                 x + problem->variables.size);
}

double problem_length(const Problem *problem, double rms) {
    return rms *
           sqrt(variables_extent(&problem->variables) + (problem->disturbance.size > 0) / 2.0);
}
