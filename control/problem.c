#include "control/problem.h"

#include "core/state/energy.h"

/* The rms velocity of a control of which nothing else is known. */
static const double NOMINAL_VELOCITY = 0.01;

static double rms_velocity(const Problem *problem, const Lanes *state) {
    const Density *density = &problem->objective.density;
    return sqrt(2 * energy_total(density->solver, state, density->target));
}

/* The density and its stored part, each with its weight at a level. */
enum { OBSERVED_PARTS = 2 };
typedef struct {
    Density density;
    double weight;
} Observed;

static Observed observed_at(const Problem *problem, size_t part, size_t level) {
    const Density *density = &problem->objective.density;
    return (Observed){part == 0 ? *density : density_stored(density),
                      (part == 0 ? problem->weights : problem->stored_weights)[level] /
                          (double)problem->members};
}

static void observe(void *context, size_t level, const Lanes *state) {
    Problem *problem = context;
    for (size_t part = 0; part < OBSERVED_PARTS; part++) {
        const Observed seen = observed_at(problem, part, level);
        if (seen.weight != 0)
            problem->observed +=
                seen.weight * density_value(&seen.density, problem->trajectory.times[level], state);
    }
    if (level == problem->trajectory.steps)
        problem->rms_last = rms_velocity(problem, state);
}

static void observe_tangent(void *context, size_t level, const Lanes *state, const Lanes *change) {
    Problem *problem = context;
    const Instant at = {problem->trajectory.times[level], state};
    for (size_t part = 0; part < OBSERVED_PARTS; part++) {
        const Observed seen = observed_at(problem, part, level);
        const double term =
            seen.weight != 0
                ? seen.weight * seen.density.observable->tangent(&seen.density, at, change)
                : 0;
        problem->change += term;
        problem->change_size += fabs(term);
    }
}

static void observe_transpose(void *context, size_t level, const Lanes *state, Lanes *sensitivity) {
    const Problem *problem = context;
    const Instant at = {problem->trajectory.times[level], state};
    for (size_t part = 0; part < OBSERVED_PARTS; part++) {
        const Observed seen = observed_at(problem, part, level);
        if (seen.weight != 0)
            seen.density.observable->transpose(&seen.density, at, seen.weight, sensitivity);
    }
}

static void wall_transpose(void *context, StepTime when, const Lanes *wall) {
    actuation_transpose(&((Problem *)context)->actuators, when, false, wall);
}

static void force_transpose(void *context, StepTime when, const Lanes *force) {
    actuation_transpose(&((Problem *)context)->actuators, when, true, force);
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

static void set_bounds(const Problem *problem) {
    for (size_t i = 0; problem->lower && i < problem->size; i++)
        problem->lower[i] = -(problem->upper[i] = INFINITY);
    FOR_HELD_PARTS(part, problem)
    if (problem->lower && part->shape.bounded)
        part->control->bound(part->shape.self, problem->lower + part->first,
                             problem->upper + part->first);
}

static void make_controls(Pool *pool, const ProblemSettings *settings, Problem *problem) {
    ControlSettings lasting = settings->control;
    bool bounded = false;
    lasting.times = problem->inputs.walls.times;
    for (size_t n = 0; n < MOST_CONTROLS; n++) {
        const Control *control = settings->controls[n];
        if (!control)
            continue;
        const ControlShape shape = control->make(pool, settings->solver, &lasting);
        problem->parts[problem->part_count++] = (ProblemPart){control, shape, problem->size};
        problem->count += shape.size;
        problem->size = control_held(problem->count);
        problem->sets_start |= control->sets_start;
        bounded |= shape.bounded;
    }
    problem->sense = problem->sets_start ? -1 : 1;
    problem->lower = bounded ? POOL_ROOM(pool, problem->size, double) : NULL;
    problem->upper = bounded ? POOL_ROOM(pool, problem->size, double) : NULL;
    set_bounds(problem);
}

static void make_actuators(Pool *pool, const ProblemSettings *settings, Problem *problem) {
    Actuation *actuation =
        settings->control.actuation ? settings->control.actuation : POOL_NEW(pool, 1, Actuation);
    const ActuationSettings *all = &actuation->settings;
    problem->inputs.values = actuation_values_new(pool, all, settings->control.values);
    problem->value_gradient = POOL_NEW(pool, all->value_count, double);
    problem->actuators =
        actuation_adjoint_new(pool, actuation,
                              settings->differentiates_all ? ~(Symbols)SYMBOLS_OF_SPACE_AND_TIME
                                                           : parameters_optimised(all));
}

static void make_starts(Pool *pool, const ProblemSettings *settings, Problem *problem) {
    const Grid *grid = &settings->solver->grid;
    problem->members = settings->other_count + 1;
    problem->starts = POOL_NEW(pool, problem->members, Lanes *);
    for (size_t m = 0; m < problem->members; m++) {
        problem->starts[m] = state_new(pool, grid);
        if (!pool->counts)
            state_copy(grid, m == 0 ? settings->initial : settings->others[m - 1],
                       problem->starts[m]);
    }
    problem->inputs.start = problem->starts[0];
    problem->start_gradient = settings->differentiates_all ? state_new(pool, grid) : NULL;
}

static void make_trajectory(Pool *pool, const ProblemSettings *settings, Problem *problem) {
    Trajectory *trajectory = &problem->trajectory;
    const bool has_force = problem->actuators.has_force;
    *trajectory = trajectory_new(pool, march_new(pool, settings->solver, &settings->timeline,
                                                 series_drive(&problem->inputs.walls),
                                                 problem->inputs.start));
    trajectory->observer = (Observer){observe,
                                      observe_tangent,
                                      observe_transpose,
                                      actuate_transpose,
                                      problem,
                                      wall_transpose,
                                      has_force ? force_transpose : NULL};
    trajectory->force_sensitivity = has_force ? state_new(pool, &settings->solver->grid) : NULL;
    trajectory->monitor = (Monitor){poll, problem};
}

/* No variable changes the flow before the control starts, so the trajectory is cut to the rest. */
static Status skip_to_control(Problem *problem, size_t first) {
    Trajectory *trajectory = &problem->trajectory;
    const size_t steps = trajectory->steps;
    const double weights[] = {problem->weights[first], problem->stored_weights[first]};
    problem->weights[first] = problem->stored_weights[first] = 0;
    trajectory->steps = first;
    actuation_set(problem->actuators.actuation, problem->inputs.values);
    for (size_t m = problem->members; m-- > 0;) {
        trajectory->march.state = problem->starts[m];
        observe(problem, 0, problem->starts[m]);
        TRY(trajectory_forward(trajectory));
        state_copy(&trajectory->march.solver->grid, trajectory->stage[0], problem->starts[m]);
    }
    problem->fixed_part = problem->observed;
    *(problem->weights += first) = weights[0];
    *(problem->stored_weights += first) = weights[1];
    trajectory->times += first;
    trajectory->steps = steps;
    return STATUS_OK;
}

/* A control that cancels a disturbance is about twice as long as J over the length of its gradient.
 * The parameters are left out of both, as they have no scale yet. */
static Status calibrate(Problem *problem, const ProblemPart *part) {
    SCRATCH_POOL(pool);
    double *x = POOL_NEW(&pool, problem->size, double),
           *gradient = POOL_NEW(&pool, problem->size, double), value = 0;
    problem_guess(problem, &(Guess){.walls = &(WallSeries){0}}, x);
    TRY(problem_functional(problem).evaluate(problem, x, &value, gradient));
    for (size_t p = 0, i = part->first;
         p < control_held(problem->actuators.actuation->settings.parameter_count); p++)
        if (problem->actuators.actuation->settings.parameters[p].optimised)
            x[i] = gradient[i] = 0, i++;
    const double given = functional_norm(
        &(Functional){.size = control_held(part->shape.size), .collective = true}, x + part->first);
    const double cancelling = 2 * fabs(problem->observed - problem->fixed_part) /
                              sqrt(problem_dot(problem, gradient, gradient));
    const double length = given > 0 ? given : cancelling;
    part->control->calibrate(part->shape.self, length > 0 && isfinite(length)
                                                   ? length
                                                   : problem_length(problem, NOMINAL_VELOCITY));
    set_bounds(problem);
    return STATUS_OK;
}

Status problem_new(Pool *pool, const ProblemSettings *settings, Problem **problem) {
    const Grid *grid = &settings->solver->grid;
    const ControlSettings *control = &settings->control;
    Problem *made = *problem = POOL_NEW(pool, 1, Problem);
    *made = (Problem){.objective = settings->objective,
                      .monitor = settings->monitor,
                      .patch = control->patch,
                      .inputs = {.walls = series_new(pool, grid, control->knots, control->times)},
                      .sensitivity = series_new(pool, grid, control->knots, control->times),
                      .gradient = series_new(pool, grid, control->knots, control->times)};
    make_starts(pool, settings, made);
    make_actuators(pool, settings, made);
    make_controls(pool, settings, made);
    make_trajectory(pool, settings, made);
    if (pool->counts)
        return STATUS_OK;

    if (settings->first_knot)
        memcpy(made->inputs.walls.walls, settings->first_knot, wall_size(grid) * sizeof(Lanes));
    Trajectory *trajectory = &made->trajectory;
    const double tolerance = timeline_tolerance(&settings->timeline);
    size_t steps = 0;
    const double *times = trajectory->times = timeline_times(pool, &settings->timeline, &steps);
    const double start =
        fmin(control->knots > 0 ? control->times[0] : INFINITY,
             made->actuators.actuation->settings.controls ? control->start : INFINITY);
    const size_t first = made->sets_start || settings->differentiates_all
                             ? 0
                             : times_after(steps, times, start - tolerance);
    const size_t last = times_after(steps, times, settings->objective.end - tolerance);
    if (last <= first)
        return FAIL(STATUS_BAD_INPUT, "the observation ends before the control starts");
    made->weights = objective_weights(pool, &made->objective, steps, times);
    made->stored_weights = objective_stored_weights(pool, &made->objective, steps, times);
    made->all_times = times;
    made->all_steps = steps;
    trajectory->steps = last - first;
    TRY(trajectory_prepare(pool, &settings->store, trajectory));
    TRY(skip_to_control(made, first));
    FOR_PARTS (part, made)
        if (part->shape.needs_length)
            TRY(calibrate(made, part));
    return STATUS_OK;
}

void problem_set(Problem *problem, const double *x) {
    FOR_PARTS (part, problem)
        part->control->apply(part->shape.self, x + part->first, &problem->inputs);
    actuation_set(problem->actuators.actuation, problem->inputs.values);
    if (problem->sets_start)
        step_reset_models(problem->trajectory.march.solver, problem->inputs.start);
}

/* From the sensitivities that the trajectory has left. Its stages are free by then. */
static void problem_set_transpose(Problem *problem, const double *x, double *gradient) {
    const Grid *grid = problem->gradient.grid;
    Inputs sensitivity = {problem->gradient, problem->trajectory.stage[0], problem->value_gradient};
    actuation_transpose_finish(&problem->actuators);
    memcpy(sensitivity.values, problem->actuators.values,
           problem->actuators.actuation->settings.value_count * sizeof(double));
    actuation_effort_transpose(&problem->actuators, problem->all_steps, problem->all_times,
                               objective_cost(&problem->objective, (Effort){.actuators = 1}),
                               sensitivity.values);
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

static double cost(Problem *problem) {
    Effort effort = {0};
    for (size_t n = 0; n < problem->all_steps; n++)
        effort.actuators += actuation_effort(problem->actuators.actuation, problem->all_times[n],
                                             problem->all_times[n + 1]);
    return objective_series_cost(&problem->objective, &problem->inputs.walls) +
           objective_cost(&problem->objective, effort);
}

/* The members take turns in the one store. The first comes last, and so leaves its trajectory. */
static Status run_members(Problem *problem, bool with_gradient) {
    Trajectory *trajectory = &problem->trajectory;
    const Grid *grid = problem->gradient.grid;
    Lanes *by_start = with_gradient ? problem->start_gradient : NULL;
    problem->observed = problem->fixed_part;
    if (with_gradient) {
        series_clear(&problem->sensitivity);
        actuation_adjoint_clear(&problem->actuators);
    }
    if (by_start)
        lanes_clear(state_size(grid), by_start);
    for (size_t m = problem->members; m-- > 0;) {
        trajectory->march.state = problem->starts[m];
        observe(problem, 0, problem->starts[m]);
        TRY(with_gradient ? trajectory_forward_and_back(trajectory)
                          : trajectory_forward(trajectory));
        if (by_start) {
            lanes_add(state_size(grid), 1, trajectory->sensitivity, by_start);
            observe_transpose(problem, 0, problem->starts[m], by_start);
        }
    }
    return STATUS_OK;
}

static Status evaluate(void *context, const double *x, double *value, double *gradient) {
    Problem *problem = context;
    const Objective *objective = &problem->objective;
    if (objective->density.failure)
        *objective->density.failure = STATUS_OK;
    problem_set(problem, x);
    problem->rms_first = rms_velocity(problem, problem->inputs.start);
    TRY(run_members(problem, gradient != NULL));
    *value = problem->sense * (problem->observed + cost(problem));
    /* The ranks must take the same decisions, so they must not differ in the last bit. */
    team_broadcast(value, sizeof *value);
    if (!gradient)
        return STATUS_OK;
    problem_set_transpose(problem, x, gradient);
    TRY(density_status(&objective->density));
    for (size_t i = 0; i < problem->size; i++)
        gradient[i] *= problem->sense;
    if (!isfinite(problem_dot(problem, gradient, gradient)))
        return FAIL(STATUS_NUMERICAL, "the gradient overflowed; if the flow is chaotic, shorten "
                                      "the observation, else lower time.dt");
    return STATUS_OK;
}

Functional problem_functional(Problem *problem) {
    return (Functional){problem->size, problem->lower, problem->upper, evaluate, problem, true};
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
    set_bounds(problem);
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
    const size_t value_count = problem->actuators.actuation->settings.value_count;
    Inputs change = {series_new(&pool, grid, sensitivity->knots, sensitivity->times),
                     state_new(&pool, grid), POOL_NEW(&pool, value_count, double)};
    FOR_PARTS (part, problem)
        part->control->direction(part->shape.self, direction + part->first, &change);
    double backward = state_dot(grid, change.start, trajectory->sensitivity) +
                      dot(value_count, change.values, problem->actuators.values);
    for (size_t k = 0; k < sensitivity->knots; k++)
        backward += wall_dot(grid, series_knot(&change.walls, k), series_knot(sensitivity, k));
    const March march = march_new(&pool, solver, &trajectory->march.timeline,
                                  series_drive(&change.walls), change.start);
    problem->change = problem->change_size = 0;
    Source *sources = actuation_tangent(&pool, problem->actuators.actuation, change.values);
    for (size_t m = problem->members; m-- > 0;) {
        trajectory->march.state = problem->starts[m];
        TRY(trajectory_tangent(trajectory, &march, sources));
        lanes_clear(state_extent(grid), change.start);
    }
    *error = fabs(problem->change - backward) / problem->change_size;
    return STATUS_OK;
}
