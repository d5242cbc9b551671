#include "control/problem.h"

#include "core/state/energy.h"

static double rms_velocity(const Problem *problem, const Lanes *state) {
    const Density *density = &problem->objective.density;
    return sqrt(2 * energy_total(density->solver, state, density->target));
}

static void observe(void *context, size_t level, const Lanes *state) {
    Problem *problem = context;
    if (problem->weights[level] != 0)
        problem->observed +=
            problem->weights[level] *
            density_value(&problem->objective.density, problem->trajectory.times[level], state);
    if (level == problem->trajectory.steps)
        problem->rms_last = rms_velocity(problem, state);
}

static void observe_tangent(void *context, size_t level, const Lanes *state, const Lanes *change) {
    Problem *problem = context;
    const Density *density = &problem->objective.density;
    const Instant at = {problem->trajectory.times[level], state};
    const double term = problem->weights[level] * density->observable->tangent(density, at, change);
    problem->change += term;
    problem->change_size += fabs(term);
}

static void observe_transpose(void *context, size_t level, const Lanes *state, Lanes *sensitivity) {
    const Problem *problem = context;
    const Density *density = &problem->objective.density;
    if (problem->weights[level] != 0)
        density->observable->transpose(density, (Instant){problem->trajectory.times[level], state},
                                       problem->weights[level], sensitivity);
}

static void actuate_transpose(void *context, size_t level, const Lanes *wall) {
    Problem *problem = context;
    series_add_transpose(&problem->sensitivity, problem->trajectory.times[level], wall);
}

static Status poll(void *context, double fraction) {
    const Problem *problem = context;
    TRY(density_status(&problem->objective.density));
    return monitor_poll(problem->monitor, fraction);
}

static void make_controls(Pool *pool, const ProblemSettings *settings, Problem *problem) {
    ControlSettings lasting = settings->control;
    bool bounded = false;
    lasting.times = problem->inputs.walls.times;
    for (size_t n = 0; n < MOST_CONTROLS && settings->controls[n]; n++) {
        const Control *control = settings->controls[n];
        const ControlShape shape = control->make(pool, settings->solver, &lasting);
        problem->parts[problem->part_count++] = (ProblemPart){control, shape, problem->size};
        problem->size += shape.size;
        problem->sets_start |= control->sets_start;
        bounded |= shape.bounded;
    }
    problem->sense = problem->sets_start ? -1 : 1;
    if (!bounded)
        return;
    problem->lower = POOL_ROOM(pool, problem->size, double);
    problem->upper = POOL_ROOM(pool, problem->size, double);
    if (pool->counts)
        return;
    for (size_t i = 0; i < problem->size; i++)
        problem->lower[i] = -(problem->upper[i] = INFINITY);
    FOR_PARTS (part, problem)
        if (part->shape.bounded)
            part->control->bound(part->shape.self, problem->lower + part->first,
                                 problem->upper + part->first);
}

/* No variable changes the flow before the control starts, so the trajectory is cut to the rest. */
static Status skip_to_control(Problem *problem, size_t first) {
    Trajectory *trajectory = &problem->trajectory;
    const size_t steps = trajectory->steps;
    const double weight = problem->weights[first];
    problem->weights[first] = 0;
    trajectory->steps = first;
    observe(problem, 0, problem->inputs.start);
    TRY(trajectory_forward(trajectory));
    state_copy(&trajectory->march.solver->grid, trajectory->stage[0], problem->inputs.start);
    problem->fixed_part = problem->observed;
    problem->weights += first;
    problem->weights[0] = weight;
    trajectory->times += first;
    trajectory->steps = steps;
    return STATUS_OK;
}

Status problem_new(Pool *pool, const ProblemSettings *settings, Problem **problem) {
    const Grid *grid = &settings->solver->grid;
    const ControlSettings *control = &settings->control;
    Problem *made = *problem = POOL_NEW(pool, 1, Problem);
    *made = (Problem){
        .objective = settings->objective,
        .monitor = settings->monitor,
        .patch = control->patch,
        .inputs = {series_new(pool, grid, control->knots, control->times), state_new(pool, grid)},
        .sensitivity = series_new(pool, grid, control->knots, control->times),
        .gradient = series_new(pool, grid, control->knots, control->times)};
    make_controls(pool, settings, made);
    if (!pool->counts)
        state_copy(grid, settings->initial, made->inputs.start);
    Trajectory *trajectory = &made->trajectory;
    *trajectory =
        trajectory_new(pool, march_new(pool, settings->solver, &settings->timeline,
                                       series_drive(&made->inputs.walls), made->inputs.start));
    trajectory->observer =
        (Observer){observe, observe_tangent, observe_transpose, actuate_transpose, made};
    trajectory->monitor = (Monitor){poll, made};
    if (pool->counts)
        return STATUS_OK;

    if (settings->first_knot)
        memcpy(made->inputs.walls.walls, settings->first_knot, wall_size(grid) * sizeof(Lanes));
    const double tolerance = timeline_tolerance(&settings->timeline);
    size_t steps = 0;
    const double *times = trajectory->times = timeline_times(pool, &settings->timeline, &steps);
    const size_t first =
        made->sets_start ? 0 : times_after(steps, times, control->times[0] - tolerance);
    const size_t last = times_after(steps, times, settings->objective.end - tolerance);
    if (last <= first)
        return FAIL(STATUS_BAD_INPUT, "the observation ends before the control starts");
    made->weights = objective_weights(pool, &made->objective, steps, times);
    trajectory->steps = last - first;
    TRY(trajectory_prepare(pool, &settings->store, trajectory));
    return skip_to_control(made, first);
}

void problem_set(Problem *problem, const double *x) {
    FOR_PARTS (part, problem)
        part->control->apply(part->shape.self, x + part->first, &problem->inputs);
    if (problem->sets_start)
        step_reset_models(problem->trajectory.march.solver, problem->inputs.start);
}

/* From the sensitivities that the trajectory has left. Its stages are free by then. */
static void problem_set_transpose(Problem *problem, const double *x, double *gradient) {
    const Grid *grid = problem->gradient.grid;
    Inputs sensitivity = {problem->gradient, problem->trajectory.stage[0]};
    memcpy(sensitivity.walls.walls, problem->sensitivity.walls,
           sensitivity.walls.knots * wall_size(grid) * sizeof(Lanes));
    objective_series_cost_transpose(&problem->objective, &problem->inputs.walls,
                                    &sensitivity.walls);
    if (problem->sets_start) {
        state_copy(grid, problem->trajectory.sensitivity, sensitivity.start);
        observe_transpose(problem, 0, problem->inputs.start, sensitivity.start);
    }
    FOR_PARTS (part, problem)
        part->control->transpose(part->shape.self, x + part->first, &sensitivity,
                                 gradient + part->first);
}

static Status evaluate(void *context, const double *x, double *value, double *gradient) {
    Problem *problem = context;
    const Objective *objective = &problem->objective;
    if (objective->density.failure)
        *objective->density.failure = STATUS_OK;
    problem_set(problem, x);
    problem->rms_first = rms_velocity(problem, problem->inputs.start);
    problem->observed = problem->fixed_part;
    observe(problem, 0, problem->inputs.start);
    if (gradient)
        series_clear(&problem->sensitivity);
    TRY(gradient ? trajectory_forward_and_back(&problem->trajectory)
                 : trajectory_forward(&problem->trajectory));
    *value = problem->sense *
             (problem->observed + objective_series_cost(objective, &problem->inputs.walls));
    /* The ranks must take the same decisions, so they must not differ in the last bit. */
    team_broadcast(value, sizeof *value);
    if (!gradient)
        return STATUS_OK;
    problem_set_transpose(problem, x, gradient);
    TRY(density_status(&objective->density));
    for (size_t i = 0; i < problem->size; i++)
        gradient[i] *= problem->sense;
    team_broadcast(gradient, problem->size * sizeof *gradient);
    if (!isfinite(dot(problem->size, gradient, gradient)))
        return FAIL(STATUS_NUMERICAL, "the gradient overflowed; if the flow is chaotic, shorten "
                                      "the observation, else lower time.dt");
    return STATUS_OK;
}

Functional problem_functional(Problem *problem) {
    return (Functional){problem->size, problem->lower, problem->upper, evaluate, problem};
}

void problem_guess(Problem *problem, const Guess *guess, double *x) {
    FOR_PARTS (part, problem)
        part->control->guess(part->shape.self, guess, x + part->first);
}

void problem_random(const Problem *problem, uint64_t seed, double rms, double *x) {
    FOR_PARTS (part, problem)
        part->control->random(part->shape.self, seed, rms, x + part->first);
}

void problem_keep(Problem *problem, const Archive *archive) {
    FOR_PARTS (part, problem)
        if (part->control->keep)
            part->control->keep(part->shape.self, archive);
}

double problem_length(const Problem *problem, double rms) {
    double extent = 0;
    FOR_PARTS (part, problem)
        extent += part->shape.extent;
    return rms * sqrt(extent);
}

Status problem_transpose_error(Problem *problem, const double *direction, double *error) {
    SCRATCH_POOL(pool);
    Trajectory *trajectory = &problem->trajectory;
    const Solver *solver = trajectory->march.solver;
    const Grid *grid = &solver->grid;
    const WallSeries *sensitivity = &problem->sensitivity;
    Inputs change = {series_new(&pool, grid, sensitivity->knots, sensitivity->times),
                     state_new(&pool, grid)};
    FOR_PARTS (part, problem)
        part->control->direction(part->shape.self, direction + part->first, &change);
    double backward = state_dot(grid, change.start, trajectory->sensitivity);
    for (size_t k = 0; k < sensitivity->knots; k++)
        backward += wall_dot(grid, series_knot(&change.walls, k), series_knot(sensitivity, k));
    const March march = march_new(&pool, solver, &trajectory->march.timeline,
                                  series_drive(&change.walls), change.start);
    problem->change = problem->change_size = 0;
    const Status status = trajectory_tangent(trajectory, &march);
    *error = fabs(problem->change - backward) / problem->change_size;
    return status;
}
