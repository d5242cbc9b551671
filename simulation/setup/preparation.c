#include "simulation/setup/preparation.h"

#include "core/flow/settle.h"
#include "io/system/progress.h"

/* A settled flow that still changes faster than this would blur weak disturbances. */
static const double TOLERATED_DRIFT = 1e-10;

typedef struct {
    Scene *scene;
    const Preparer *preparer;
    Settling settling;
    Lanes *settled;
    March march; /* without control */
    double least_limit, dt;
} Work;

static Status perform(Work *work, Chore chore) {
    const Preparer *preparer = work->preparer;
    chore.work = work;
    return preparer->perform ? preparer->perform(preparer->context, work->scene, &chore)
                             : chore.run(work, (Monitor){0});
}

static void keep_settling(void *work, const Keeper *keeper) {
    settling_keep(&((Work *)work)->settling, keeper);
}

static Status run_settling(void *context, Monitor monitor) {
    Work *work = context;
    Settling *settling = &work->settling;
    const Status status = settle_flow(settling, monitor, &work->scene->solver->grid, work->settled);
    if (status == STATUS_NUMERICAL)
        return FAIL(
            status,
            "the flow blew up before it settled; refine the grid in x, or lengthen fringe.rise");
    TRY(status);
    summary_set_number(work->preparer->summary, "settling_time", settling->time);
    summary_set_number(work->preparer->summary, "settling_drift", settling->change);
    if (settling->change > TOLERATED_DRIFT)
        warning("the base flow has not settled by time %g: its rms velocity still changes by %.2g "
                "in unit time; raise initial.settle, or strengthen the fringe",
                settling->time, settling->change);
    return STATUS_OK;
}

static Status settle(Pool *scratch, Work *work) {
    Scene *scene = work->scene;
    const Case *c = scene->c;
    TRY(settling_new(scratch, scene->solver, c->initial.settle, &work->settling));
    TRY(perform(work, (Chore){"settling", "settling", &work->settling.march, keep_settling,
                              run_settling, .state = work->settled, .file = "settled.nc"}));
    scene->reference = work->settled;
    if (c->objective.target == TARGET_SETTLED)
        scene->objective.target = work->settled;
    if (c->initial.kind == INITIAL_FILE)
        return STATUS_OK;
    lanes_add(state_size(&scene->solver->grid), 1, work->settled, scene->initial);
    step_reset_models(scene->solver, scene->initial);
    return STATUS_OK;
}

static void keep_march(void *context, const Keeper *keeper) {
    Work *work = context;
    march_keep(&work->march, keeper);
    keep_number(keeper, "march.least_limit", &work->least_limit);
}

static Status run_spin_up(void *work, Monitor monitor) {
    return march_to_end(&((Work *)work)->march, monitor, NULL);
}

static Status spin_up(Pool *scratch, Work *work) {
    const Scene *scene = work->scene;
    const Timeline *run = &scene->plan.timeline;
    const Timeline timeline = {.start = run->start - scene->plan.start.spin_up,
                               .end = run->start,
                               .dt = run->dt,
                               .cfl = run->cfl,
                               .jumps[JUMP_FLOW] = run->jumps[JUMP_FLOW]};
    work->march = march_new(scratch, scene->solver, &timeline, (Actuator){0}, scene->initial);
    return perform(work, (Chore){"spin_up", "spinning up", &work->march, keep_march, run_spin_up,
                                 .state = scene->initial,
                                 .wall = scene_wall(scratch, scene, &(Blowing){0}, run->start),
                                 .file = "start.nc"});
}

/* The step that keeps the uncontrolled run within the CFL number. It is rounded down to two
 * digits, so that round-off cannot change it. */
static Status run_trial(void *context, Monitor monitor) {
    Work *work = context;
    const Timeline *timeline = &work->march.timeline;
    TRY(march_to_end(&work->march, monitor, &work->least_limit));
    work->dt = timeline_fixed_step(timeline, work->least_limit);
    note("the step is fixed at dt = %g", work->dt);
    summary_set_number(work->preparer->summary, "dt", work->dt);
    return STATUS_OK;
}

static Status choose_step(Pool *scratch, Work *work) {
    const Scene *scene = work->scene;
    Lanes *state = state_new(scratch, &scene->solver->grid);
    state_copy(&scene->solver->grid, scene->initial, state);
    work->march = march_new(scratch, scene->solver, &scene->plan.timeline, (Actuator){0}, state);
    work->least_limit = INFINITY;
    return perform(
        work, (Chore){"step", "choosing the step", &work->march, keep_march, .run = run_trial});
}

static Status with_scratch(Status (*step)(Pool *scratch, Work *work), Work *work) {
    Pool scratch = {0};
    const Status status = step(&scratch, work);
    pool_release(&scratch);
    return status;
}

Status scene_prepare(Pool *pool, Scene *scene, const Preparer *preparer) {
    const Case *c = scene->c;
    const Needs needs = scene->plan.needs;
    Timeline *timeline = &scene->plan.timeline;
    Work work = {.scene = scene, .preparer = preparer, .dt = preparer->dt};

    if (flow_is_spatial(&scene->plan.solver.flow) && c->initial.settle > 0) {
        work.settled = state_new(pool, &scene->solver->grid);
        TRY(with_scratch(settle, &work));
    }
    if (scene->plan.start.spin_up > 0)
        TRY(with_scratch(spin_up, &work));
    if (!needs.adjoint && scene->stored_start)
        state_copy(&scene->solver->grid, scene->stored_start, scene->initial);
    if (!needs.adjoint)
        return STATUS_OK;
    if (timeline->cfl > 0) {
        if (!(work.dt > 0))
            TRY(with_scratch(choose_step, &work));
        timeline->dt = work.dt;
        timeline->cfl = 0;
    }
    summary_set_number(preparer->summary, "dt", timeline->dt);
    return STATUS_OK;
}
