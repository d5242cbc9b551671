/* The control problem, and the caller's objective. */
#include "api/guard.h"

#include "adjoint/state/field.h"
#include "control/optimizer/optimizer.h"
#include "simulation/problem.h"

/* After a failure the callback is left alone, and the monitor ends the trajectory. */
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

static double own_density(void *context, double time, const Lanes *state) {
    return consult_density(context, time, state, NULL);
}

static void own_density_transpose(void *context, double time, const Lanes *state, double weight,
                                  Lanes *sensitivity) {
    Shearwater *flow = context;
    memset(flow->gradient, 0, velocity_size(flow) * sizeof(double));
    consult_density(flow, time, state, flow->gradient);
    field_to_array_transpose(flow->sim->solver, flow->gradient, weight, sensitivity);
}

static Status poll(void *context, double fraction) {
    (void)fraction;
    return ((const Shearwater *)context)->verdict;
}

void problem_drop(Shearwater *flow) {
    pool_release(&flow->problem_pool);
    flow->problem = NULL;
}

Status problem_provide(Shearwater *flow) {
    if (flow->problem)
        return STATUS_OK;
    Pool *pool = &flow->problem_pool;
    ProblemSettings settings = case_problem_settings(flow->sim, (Monitor){poll, flow});
    if (flow->density)
        settings.density = (Density){own_density, own_density_transpose, flow};
    flow->verdict = STATUS_OK;
    const Status status = problem_new(pool, &settings, &flow->problem);
    if (status != STATUS_OK) {
        problem_drop(flow);
        return status;
    }
    flow->control_size = flow->problem->size;
    flow->guess = POOL_NEW(pool, flow->control_size, double);
    case_problem_guess(pool, flow->sim, &flow->sim->stored, flow->problem, flow->guess);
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

static Status evaluate_judged(void *context, const double *control, double *value,
                              double *gradient) {
    Shearwater *flow = context;
    flow->verdict = STATUS_OK;
    const Status status =
        problem_functional(flow->problem).evaluate(flow->problem, control, value, gradient);
    return flow->verdict != STATUS_OK ? flow->verdict : status;
}

static Status evaluate(Shearwater *flow, const double *control, double *value, double *gradient) {
    TRY(begin(flow, control, "shearwater_evaluate"));
    return evaluate_judged(flow, control, value, gradient);
}

ShearwaterStatus shearwater_evaluate(Shearwater *flow, const double *control, double *value,
                                     double *gradient) {
    RETURN_GUARDED(flow, control && value, evaluate(flow, control, value, gradient));
}

static Status optimize(Shearwater *flow, double *control, double *value) {
    TRY(begin(flow, control, "shearwater_optimize"));
    Functional functional = problem_functional(flow->problem);
    functional.evaluate = evaluate_judged;
    functional.context = flow;
    const OptimizerSettings settings = {.iterations = flow->c.optimizer.iterations,
                                        .history = flow->c.optimizer.history,
                                        .tolerance = flow->c.optimizer.tolerance};
    OptimizerReport report;
    const Status status = optimizer_run(&functional, &settings, control, &report);
    if (value)
        *value = report.evaluations > 0 ? report.value : NAN;
    return status;
}

ShearwaterStatus shearwater_optimize(Shearwater *flow, double *control, double *value) {
    RETURN_GUARDED(flow, control, optimize(flow, control, value));
}

static Status write_control(Shearwater *flow, const double *control, const char *path) {
    TRY(begin(flow, control, "shearwater_write_control"));
    Pool pool = {0};
    problem_set(flow->problem, control);
    const Status status = case_problem_write(flow->problem, path, case_text(&pool, &flow->c));
    pool_release(&pool);
    return status;
}

ShearwaterStatus shearwater_write_control(Shearwater *flow, const double *control,
                                          const char *path) {
    RETURN_GUARDED(flow, control && path, write_control(flow, control, path));
}

static Status set_objective(Shearwater *flow, ShearwaterObjective *callback, void *context) {
    TRY(require_use(flow, SHEARWATER_OPTIMIZE, "shearwater_set_objective"));
    prepare_callback(flow, context);
    if (!flow->gradient)
        flow->gradient = POOL_NEW(&flow->pool, velocity_size(flow), double);
    flow->density = callback;
    problem_drop(flow);
    return STATUS_OK;
}

ShearwaterStatus shearwater_set_objective(Shearwater *flow, ShearwaterObjective *density,
                                          void *context) {
    RETURN_GUARDED(flow, true, set_objective(flow, density, context));
}
