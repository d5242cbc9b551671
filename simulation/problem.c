#include "simulation/problem.h"

#include "control/optimizer/chaos.h"
#include "io/netcdf/control_file.h"
#include "io/netcdf/field_file.h"
#include "io/system/progress.h"

/* A weak disturbance stays in the modes that it starts in, so all of them get some energy. */
static const double GUESS_NOISE = 0.01;

ProblemSettings case_problem_settings(const Simulation *sim, Monitor monitor) {
    const Setup *setup = &sim->setup;
    ProblemSettings settings = {.solver = sim->solver,
                                .timeline = setup->timeline,
                                .initial = sim->initial,
                                .objective = sim->objective,
                                .patch = setup->patch,
                                .knots = setup->knots,
                                .knot_times = setup->knot_times,
                                .store = setup->store,
                                .monitor = monitor,
                                .disturbance = setup->disturbance};
    settings.disturbance.reference = sim->reference;
    return settings;
}

Status case_problem_new(Pool *pool, const Simulation *sim, Monitor monitor, Problem **problem) {
    const HorizonSettings *horizon = &sim->setup.horizon;
    ProblemSettings settings = case_problem_settings(sim, monitor);
    if (horizon->intervals > 0 &&
        !horizon_problem(pool, horizon, 0, settings.timeline.start, &settings))
        return case_fail(sim->c, &sim->c->objective.start,
                         "the first horizon ends before this; start the control later");
    TRY(problem_new(pool, &settings, problem));
    const Trajectory *trajectory = &(*problem)->trajectory;
    const double bytes = state_bytes(&sim->setup.solver.grid, 1);
    note("%zu variables, %zu steps; the adjoint keeps %zu %s in memory (%s) and %zu on disk",
         (*problem)->size, trajectory->steps, trajectory->plan.in_memory,
         trajectory->plan.every_stage ? "stages" : "snapshots",
         readable_bytes(bytes * (double)trajectory->plan.in_memory).text, trajectory->plan.on_disk);
    return STATUS_OK;
}

void case_problem_guess(Pool *pool, const Simulation *sim, const WallSeries *control,
                        Problem *problem, double *x) {
    const Guess guess = {.control = control,
                         .start = sim->stored_start ? sim->stored_start : sim->initial,
                         .noise = sim->stored_start ? 0 : GUESS_NOISE,
                         .seed = random_key(sim->c->initial.seed, 1)};
    problem_guess(pool, problem, &guess, x);
}

Status case_problem_write(const Problem *problem, const char *path, const char *case_text) {
    if (problem->disturbance.size == 0)
        return control_write(path, &problem->control,
                             problem->variables.patch.settings.kind != PATCH_BLOWING, case_text);
    const FieldStamp stamp = {.time = problem->trajectory.times[0], .steps = NAN};
    return field_write(path, problem->trajectory.march.solver, problem_start(problem), &stamp,
                       case_text);
}

Status warn_of_chaos(const Case *c, Problem *problem, const double *x, const double *gradient) {
    const Trajectory *trajectory = &problem->trajectory;
    ChaosTest test;
    TRY(chaos_test(problem, x, gradient, &test));
    if (test.useless)
        warning(
            "the horizon of %.4g is so long that chaos makes the gradient useless: a change of "
            "%g%% of the disturbance's velocity should move J by %.3g, and moves it by %.3g; %s",
            trajectory->times[trajectory->steps] - trajectory->times[0], 100 * CHAOS_PROBE,
            test.predicted, test.found,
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
