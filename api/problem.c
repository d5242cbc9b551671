/* The control problem, and the caller's objective. */
#include "api/guard.h"

#include "adjoint/state/field.h"
#include "simulation/optimization.h"
#include "simulation/problem.h"

/* After a failure the callback is left alone, and the evaluation ends. */
static double consult_density(Shearwater *flow, double time, const Lanes *state, double *gradient) {
    double value = 0;
    if (flow->verdict != STATUS_OK)
        return value;
    field_to_array(flow->sim->solver, state, flow->velocity);
    flow->verdict = callback_status(
        flow->density(flow->context, time, flow->velocity, &value, gradient), "objective", time);
    if (flow->verdict == STATUS_OK &&
        !(isfinite(value) && (!gradient || all_finite(velocity_size(flow), gradient))))
        flow->verdict =
            FAIL(STATUS_NUMERICAL, "the objective gave a non-finite result at time %g", time);
    return value;
}

static double callers_value(const Density *density, Instant at) {
    return consult_density(density->room, at.time, at.state, NULL);
}

static void callers_transpose(const Density *density, Instant at, double weight,
                              Lanes *sensitivity) {
    Shearwater *flow = density->room;
    memset(flow->gradient, 0, velocity_size(flow) * sizeof(double));
    consult_density(flow, at.time, at.state, flow->gradient);
    field_to_array_transpose(flow->sim->solver, flow->gradient, weight, sensitivity);
}

static const Observable CALLERS_OBSERVABLE = {.value = callers_value,
                                              .transpose = callers_transpose};

Status problem_provide(Shearwater *flow) {
    if (flow->problem)
        return STATUS_OK;
    Pool *pool = &flow->problem_pool;
    const ProblemSettings settings = case_problem_settings(flow->sim, (Monitor){0});
    flow->verdict = STATUS_OK;
    Problem *problem = NULL;
    pool_release(pool);
    TRY(problem_new(pool, &settings, &problem));
    flow->problem = problem;
    flow->control_size = flow->problem->size;
    flow->guess = POOL_NEW(pool, flow->control_size, double);
    case_problem_guess(flow->sim, &flow->sim->stored, flow->problem, flow->guess);
    return STATUS_OK;
}

/* The control may be NULL. */
static Status begin(Shearwater *flow, const double *control, const char *function) {
    TRY(require_use(flow, SHEARWATER_OPTIMIZE, function));
    if (control && !all_finite(flow->control_size, control))
        return FAIL(STATUS_BAD_INPUT, "%s: the control has non-finite values", function);
    return problem_provide(flow);
}

size_t shearwater_control_size(const Shearwater *flow) {
    return flow ? flow->control_size : 0;
}

static Status first_guess(Shearwater *flow, double *control, double *lower, double *upper) {
    TRY(begin(flow, NULL, "shearwater_first_guess"));
    const Functional functional = problem_functional(flow->problem);
    if (control)
        memcpy(control, flow->guess, functional.size * sizeof *control);
    for (size_t i = 0; lower && i < functional.size; i++)
        lower[i] = functional.lower ? functional.lower[i] : -INFINITY;
    for (size_t i = 0; upper && i < functional.size; i++)
        upper[i] = functional.upper ? functional.upper[i] : INFINITY;
    return STATUS_OK;
}

ShearwaterStatus shearwater_first_guess(Shearwater *flow, double *control, double *lower,
                                        double *upper) {
    RETURN_GUARDED(flow, true, first_guess(flow, control, lower, upper));
}

static Status poll(void *progress, double fraction) {
    return progress_update(progress, fraction, "%s", "")
               ? STATUS_OK
               : FAIL(STATUS_STOPPED, "stopped by the caller");
}

static Status evaluate(Shearwater *flow, const double *control, double *value, double *gradient) {
    TRY(begin(flow, control, "shearwater_evaluate"));
    Progress progress = progress_start(gradient ? "gradient" : "objective");
    flow->problem->monitor = (Monitor){poll, &progress};
    const Status status =
        problem_functional(flow->problem).evaluate(flow->problem, control, value, gradient);
    flow->problem->monitor = (Monitor){0};
    return status;
}

ShearwaterStatus shearwater_evaluate(Shearwater *flow, const double *control, double *value,
                                     double *gradient) {
    RETURN_GUARDED(flow, control && value, evaluate(flow, control, value, gradient));
}

static Status search(Shearwater *flow, double *control, double *value) {
    TRY(begin(flow, control, "shearwater_optimize"));
    Job *job = &flow->job;
    summary_remove(job->summary, "objective_final");
    const Status status =
        search_problem(job, flow->sim, job->folder, flow->problem, control, job->summary);
    job->resuming = false;
    if (value)
        *value = flow->problem->sense * summary_number(job->summary, "objective_final");
    return note_outcome(flow, status);
}

ShearwaterStatus shearwater_optimize(Shearwater *flow, double *control, double *value) {
    RETURN_GUARDED(flow, control, search(flow, control, value));
}

static Status write_control(Shearwater *flow, const double *control, const char *path) {
    TRY(begin(flow, control, "shearwater_write_control"));
    SCRATCH_POOL(pool);
    problem_set(flow->problem, control);
    return case_problem_write(&flow->job.c, flow->problem, path, case_text(&pool, &flow->job.c));
}

ShearwaterStatus shearwater_write_control(Shearwater *flow, const double *control,
                                          const char *path) {
    RETURN_GUARDED(flow, control && path, write_control(flow, control, path));
}

static Status set_objective(Shearwater *flow, ShearwaterObjective *callback, void *context) {
    Density *density = &flow->sim->objective.density;
    if (!flow->sim->setup.needs.adjoint)
        return require_use(flow, SHEARWATER_OPTIMIZE, "shearwater_set_objective");
    prepare_callback(flow, context);
    if (!flow->gradient)
        flow->gradient = POOL_NEW(&flow->pool, velocity_size(flow), double);
    flow->density = callback;
    flow->verdict = STATUS_OK;
    *density = callback
                   ? (Density){&CALLERS_OBSERVABLE, density->solver, .target = flow->own.target,
                               .room = flow, .failure = &flow->verdict}
                   : flow->own;
    return note_change(flow);
}

ShearwaterStatus shearwater_set_objective(Shearwater *flow, ShearwaterObjective *density,
                                          void *context) {
    RETURN_GUARDED(flow, true, set_objective(flow, density, context));
}
