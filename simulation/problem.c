#include "simulation/problem.h"

#include "control/optimizer/chaos.h"
#include "control/optimizer/preconditioner.h"
#include "control/optimizer/saturation.h"
#include "io/netcdf/control_file.h"
#include "io/netcdf/field_file.h"
#include "io/system/progress.h"

static const Control *const CONTROLS[] = {
    [CONTROL_BLOWING] = &WALLS_CONTROL,
    [CONTROL_STRESS] = &WALLS_CONTROL,
    [CONTROL_BLOWING_AND_STRESS] = &WALLS_CONTROL,
    [CONTROL_INITIAL] = &START_CONTROL,
};

/* A weak disturbance stays in the modes that it starts in, so all of them get some energy. */
static const double GUESS_NOISE = 0.01;

ProblemSettings case_problem_settings(const Simulation *sim, Monitor monitor) {
    const Setup *setup = &sim->setup;
    const Span span = actuation_span(&setup->actuation);
    return (ProblemSettings){
        sim->solver,
        setup->timeline,
        sim->initial,
        sim->objective,
        {CONTROLS[sim->c->control.kind], setup->actuation.controls ? &ACTUATORS_CONTROL : NULL},
        {setup->patch, setup->knots, setup->knot_times, sim->c->initial.energy, sim->reference,
         sim->actuation, NULL, span.start, span.end},
        .store = setup->store,
        .monitor = monitor,
        .others = (const Lanes *const *)sim->starts + 1,
        .other_count = sim->members - 1,
        .differentiates_all = setup->needs.maps_gradient};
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
    const double bytes = state_bytes(&sim->setup.solver.grid);
    if (!pool->counts)
        note("%zu variables, %zu steps; the adjoint keeps %zu %s in memory (%s) and %zu on disk",
             (*problem)->count, trajectory->steps, trajectory->plan.in_memory,
             trajectory->plan.every_stage ? "stages" : "snapshots",
             readable_bytes(bytes * (double)trajectory->plan.in_memory).text,
             trajectory->plan.on_disk);
    return STATUS_OK;
}

void case_problem_guess(const Simulation *sim, const WallSeries *control, Problem *problem,
                        double *x) {
    const Guess guess = {.walls = control,
                         .start = sim->stored_start ? sim->stored_start : sim->initial,
                         .noise = sim->stored_start ? 0 : GUESS_NOISE,
                         .seed = random_key(sim->c->initial.seed, 1)};
    problem_guess(problem, &guess, x);
}

StoredControl case_stored_control(const Case *c, const ActuationSettings *actuation,
                                  const WallSeries *walls, const double *values) {
    return (StoredControl){c->control.kind != CONTROL_NONE ? walls : NULL, case_controls_stress(c),
                           .signals = {actuation->controls ? actuation : NULL, .values = values}};
}

Status case_problem_write(const Case *c, const Problem *problem, const char *path,
                          const char *case_text) {
    const StoredControl control = case_stored_control(
        c, &problem->actuators.actuation->settings, &problem->inputs.walls, problem->inputs.values);
    if (!problem->sets_start)
        return control_write(path, &control, case_text);
    const FieldStamp stamp = {.time = problem->trajectory.times[0], .steps = NAN};
    return field_write(path, problem->trajectory.march.solver, problem->inputs.start, &stamp,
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
            problem->sets_start
                ? "lower objective.end or initial.energy"
                : (c->optimizer.horizon > 0
                       ? "shorten optimizer.horizon"
                       : "lower objective.end, or set optimizer.horizon for a receding one"));
    return STATUS_OK;
}

static Status evaluate(void *context, const double *x, double *value, double *gradient) {
    ProblemSearch *search = context;
    TRY(problem_functional(search->problem).evaluate(search->problem, x, value, gradient));
    if (!search->tests_chaos || !gradient)
        return STATUS_OK;
    search->tests_chaos = false;
    return warn_of_chaos(search->c, search->problem, x, gradient);
}

/* A receding horizon serves flows that are far from the laminar one. */
const Substitution *case_substitution(Pool *pool, const Case *c, const Problem *problem) {
    if (!c->optimizer.precondition)
        return NULL;
    const Substitution *saturation = saturation_new(pool, problem);
    return saturation || c->optimizer.horizon > 0 ? saturation : preconditioner_new(pool, problem);
}

ProblemSearch *problem_search_new(Pool *pool, const Case *c, Problem *problem, double *x,
                                  Status (*record)(void *, const double *, const OptimizerReport *),
                                  void *context) {
    ProblemSearch *made = POOL_NEW(pool, 1, ProblemSearch);
    *made = (ProblemSearch){c,
                            problem,
                            x ? x : POOL_ROOM(pool, problem->size, double),
                            {problem->size, problem->lower, problem->upper, evaluate, made, true},
                            .settings = {c->optimizer.iterations, c->optimizer.history,
                                         c->optimizer.tolerance, record, context, NULL,
                                         case_substitution(pool, c, problem)}};
    made->search = search_new(pool, &made->functional, &made->settings, made->x, &made->report);
    return made;
}
