#include "simulation/problem.h"

#include "control/optimizer/chaos.h"
#include "io/netcdf/control_file.h"
#include "io/netcdf/field_file.h"
#include "io/system/progress.h"

/* A weak disturbance stays in the modes that it starts in, so all of them get some energy. */
static const double GUESS_NOISE = 0.01;

ProblemSettings case_problem_settings(const Scene *scene, Monitor monitor) {
    const Plan *plan = &scene->plan;
    ProblemSettings settings = {.solver = scene->solver,
                                .timeline = plan->timeline,
                                .initial = scene->initial,
                                .objective = scene->objective,
                                .patch = plan->patch,
                                .knots = plan->knots,
                                .knot_times = plan->knot_times,
                                .store = plan->store,
                                .monitor = monitor,
                                .disturbance = plan->disturbance};
    settings.disturbance.reference = scene->reference;
    return settings;
}

Status case_problem_new(Pool *pool, const Scene *scene, Monitor monitor, Problem **problem) {
    const HorizonSettings *horizon = &scene->plan.horizon;
    ProblemSettings settings = case_problem_settings(scene, monitor);
    if (horizon->intervals > 0 &&
        !horizon_problem(pool, horizon, 0, settings.timeline.start, &settings))
        return case_fail(scene->c, &scene->c->objective.start,
                         "the first horizon ends before this; start the control later");
    TRY(problem_new(pool, &settings, problem));
    const Sweep *sweep = &(*problem)->sweep;
    const double bytes = state_bytes(&scene->plan.solver.grid, 1);
    note("%zu variables, %zu steps; the adjoint keeps %zu %s in memory (%s) and %zu on disk",
         (*problem)->size, sweep->steps, sweep->plan.in_memory,
         sweep->plan.every_stage ? "stages" : "snapshots",
         readable_bytes(bytes * (double)sweep->plan.in_memory).text, sweep->plan.on_disk);
    return STATUS_OK;
}

void case_problem_guess(Pool *pool, const Scene *scene, const Blowing *control, Problem *problem,
                        double *x) {
    const Guess guess = {.control = control,
                         .start = scene->stored_start ? scene->stored_start : scene->initial,
                         .noise = scene->stored_start ? 0 : GUESS_NOISE,
                         .seed = random_key(scene->c->initial.seed, 1)};
    problem_guess(pool, problem, &guess, x);
}

Status case_problem_write(const Problem *problem, const char *path, const char *case_text) {
    if (problem->disturbance.size == 0)
        return control_write(path, &problem->control,
                             problem->variables.patch.settings.kind != PATCH_BLOWING, case_text);
    const FieldStamp stamp = {.time = problem->sweep.times[0], .steps = NAN};
    return field_write(path, problem->sweep.march.solver, problem_start(problem), &stamp,
                       case_text);
}

Status warn_of_chaos(const Case *c, Problem *problem, const double *x, const double *gradient) {
    const Sweep *sweep = &problem->sweep;
    ChaosTest test;
    TRY(chaos_test(problem, x, gradient, &test));
    if (test.useless)
        warning(
            "the horizon of %.4g is so long that chaos makes the gradient useless: a change of "
            "%g%% of the disturbance's velocity should move J by %.3g, and moves it by %.3g; %s",
            sweep->times[sweep->steps] - sweep->times[0], 100 * CHAOS_PROBE, test.predicted,
            test.found,
            c->control.kind == CONTROL_INITIAL
                ? "lower objective.end or initial.energy"
                : (c->optimizer.horizon > 0
                       ? "shorten optimizer.horizon"
                       : "lower objective.end, or set optimizer.horizon for a receding one"));
    return STATUS_OK;
}

typedef struct {
    const Case *c;
    Problem *problem;
    bool tested;
} Watch;

static Status evaluate_watching(void *context, const double *x, double *value, double *gradient) {
    Watch *watch = context;
    TRY(problem_functional(watch->problem).evaluate(watch->problem, x, value, gradient));
    if (watch->tested || !gradient)
        return STATUS_OK;
    watch->tested = true;
    return warn_of_chaos(watch->c, watch->problem, x, gradient);
}

Functional watch_for_chaos(Pool *pool, const Case *c, Problem *problem) {
    Functional functional = problem_functional(problem);
    Watch *watch = POOL_NEW(pool, 1, Watch);
    *watch = (Watch){.c = c, .problem = problem};
    functional.evaluate = evaluate_watching;
    functional.context = watch;
    return functional;
}
