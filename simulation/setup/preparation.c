#include "simulation/setup/preparation.h"

#include "core/flow/settle.h"
#include "io/system/progress.h"

/* A settled flow that still changes faster than this would blur weak disturbances. */
static const double TOLERATED_DRIFT = 1e-10;

typedef struct {
    Simulation *sim;
    const Preparer *preparer;
    Settling settling;
    Lanes *settled;
    March march; /* without control */
    double least_limit, dt;
} Work;

static Status perform(Work *work, Chore chore) {
    const Preparer *preparer = work->preparer;
    chore.work = work;
    return preparer->perform ? preparer->perform(preparer->context, work->sim, &chore)
                             : chore.run(work, (Monitor){0});
}

static void keep_settling(void *work, const Archive *archive) {
    settling_keep(&((Work *)work)->settling, archive);
}

static Status run_settling(void *context, Monitor monitor) {
    Work *work = context;
    Settling *settling = &work->settling;
    const Status status = settle_flow(settling, monitor, &work->sim->solver->grid, work->settled);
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
    Simulation *sim = work->sim;
    const Case *c = sim->c;
    TRY(settling_new(scratch, sim->solver, c->initial.settle, &work->settling));
    TRY(perform(work, (Chore){"settling", "settling", &work->settling.march, keep_settling,
                              run_settling, .state = work->settled, .file = "settled.nc"}));
    sim->reference = work->settled;
    if (c->objective.target == TARGET_SETTLED)
        sim->objective.target = work->settled;
    if (c->initial.kind == INITIAL_FILE)
        return STATUS_OK;
    lanes_add(state_size(&sim->solver->grid), 1, work->settled, sim->initial);
    step_reset_models(sim->solver, sim->initial);
    return STATUS_OK;
}

static void keep_march(void *context, const Archive *archive) {
    Work *work = context;
    march_keep(&work->march, archive);
    keep_number(archive, "march.least_limit", &work->least_limit);
}

static Status run_spin_up(void *work, Monitor monitor) {
    return march_to_end(&((Work *)work)->march, monitor, NULL);
}

static Status spin_up(Pool *scratch, Work *work) {
    const Simulation *sim = work->sim;
    const Timeline *run = &sim->setup.timeline;
    const Timeline timeline = {.start = run->start - sim->setup.start.spin_up,
                               .end = run->start,
                               .dt = run->dt,
                               .cfl = run->cfl,
                               .jumps[JUMP_FLOW] = run->jumps[JUMP_FLOW]};
    work->march = march_new(scratch, sim->solver, &timeline, (Actuator){0}, sim->initial);
    return perform(work,
                   (Chore){"spin_up", "spinning up", &work->march, keep_march, run_spin_up,
                           .state = sim->initial,
                           .wall = simulation_wall(scratch, sim, &(WallSeries){0}, run->start),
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
    const Simulation *sim = work->sim;
    Lanes *state = state_new(scratch, &sim->solver->grid);
    state_copy(&sim->solver->grid, sim->initial, state);
    work->march = march_new(scratch, sim->solver, &sim->setup.timeline, (Actuator){0}, state);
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

Status simulation_prepare(Pool *pool, Simulation *sim, const Preparer *preparer) {
    const Case *c = sim->c;
    const Needs needs = sim->setup.needs;
    Timeline *timeline = &sim->setup.timeline;
    Work work = {.sim = sim, .preparer = preparer, .dt = preparer->dt};

    if (flow_is_spatial(&sim->setup.solver.flow) && c->initial.settle > 0) {
        work.settled = state_new(pool, &sim->solver->grid);
        TRY(with_scratch(settle, &work));
    }
    if (sim->setup.start.spin_up > 0)
        TRY(with_scratch(spin_up, &work));
    if (!needs.adjoint && sim->stored_start)
        state_copy(&sim->solver->grid, sim->stored_start, sim->initial);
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
