#include "simulation/start/preparation.h"

#include "core/flow/computed.h"
#include "core/observe/layer.h"
#include "io/field/load.h"
#include "simulation/hooks/hooks.h"
#include "simulation/start/initial.h"
#include "simulation/start/settling.h"

/* The last restart file of a flow stays, as its field has it only to round-off. The field serves a
 * folder of the first release. */
static bool has_only_field(const Run *run, const char *path) {
    return path && run->found == RESTART_ABSENT && job_has_earlier(run->job, path);
}

static Status write_once(const Job *job, const Simulation *sim, const char *path,
                         const Lanes *state) {
    const FieldStamp stamp = {.time = sim->setup.timeline.start, .steps = NAN};
    return !path || job_has_earlier(job, path)
               ? STATUS_OK
               : field_write(path, sim->solver, state, &stamp, job->case_text);
}

static Status find_steady_flow(Pool *pool, Job *job, const Simulation *sim, bool refined) {
    const char *path = refined ? NULL : job_path(job, "settled.nc");
    Run *run = NULL;
    TRY(settling_new(pool, job, sim, refined, &run));
    TRY(run_notify(run, ON_OPEN));
    if (has_only_field(run, path))
        return field_read(path, sim->solver, NULL, sim->reference);
    const Status status =
        run_finish(run, settling_to_end(run), refined ? summary_new(pool) : job->summary);
    if (status == STATUS_NUMERICAL)
        return FAIL(status, "no steady flow was found, as the flow blew up before it settled; "
                            "refine the grid in x, or lengthen fringe.rise");
    TRY(status);
    state_add_row(&sim->solver->grid, 0,
                  state_row(pool, &run->sim->solver->grid, 0, run->march.state), sim->reference);
    return write_once(job, sim, path, sim->reference);
}

Status settle(Job *job, const Simulation *sim, bool refined) {
    SCRATCH_POOL(pool);
    Solver *solver = sim->solver;
    if (!sim->reference)
        return STATUS_OK;
    TRY(find_steady_flow(&pool, job, sim, refined));
    if (flow_has_lid(&solver->settings.flow) && !refined) {
        const LayerMean mean = layer_mean(&pool, solver, sim->reference);
        solver->local.computed =
            computed_layer_new(job->pool, &solver->settings.grid, mean.u, mean.w);
    }
    return STATUS_OK;
}

/* Only the first member of an ensemble leaves its field. */
static Status spin_up(Job *job, Simulation *sim, size_t member) {
    SCRATCH_POOL(scratch);
    Pool *pool = &scratch;
    const Timeline *timeline = &sim->setup.timeline;
    const char *path = member == 0 ? job_path(job, "start.nc") : NULL;
    const char *restart =
        job_path(job, member == 0 ? "restart.spin_up.nc"
                                  : pool_print(pool, "restart.spin_up_%zu.nc", member + 1));
    Simulation earlier = *sim;
    earlier.setup.timeline = (Timeline){.start = timeline->start - sim->setup.start.spin_up,
                                        .end = timeline->start,
                                        .dt = timeline->dt,
                                        .cfl = timeline->cfl,
                                        .jumps[JUMP_FLOW] = timeline->jumps[JUMP_FLOW],
                                        .switches = timeline->switches,
                                        timeline->switch_count};
    FOR_ACTUATORS (actuator, sim->actuation)
        timeline_add_marks(
            pool, &earlier.setup.timeline, 2,
            (double[]){actuator->settings->signal.start, actuator->settings->signal.end});
    Run *run = run_new(pool, job, &earlier,
                       &(RunSettings){"spinning up", {&RESTART_HOOK}, .restart = restart},
                       sim->starts[member]);
    TRY(run_notify(run, ON_OPEN));
    if (has_only_field(run, path))
        return field_read(path, sim->solver,
                          simulation_wall(pool, sim, run_control(run), timeline->start),
                          sim->initial);
    if (!run->resumed && sim->setup.start.lost)
        return start_fail_lost(sim->c);
    TRY(run_finish(run, run_to_end(run), NULL));
    return write_once(job, sim, path, sim->initial);
}

static void keep_limit(void *least, Run *run, const Archive *archive) {
    (void)run;
    keep_number(archive, "march.least_limit", least);
}

static Status lower_limit(void *self, Run *run) {
    double *least = self;
    if (run->march.rate > 0)
        *least = fmin(*least, 1 / run->march.rate);
    return STATUS_OK;
}

/* The fixed step that keeps the run with the actuators' first values, and no other control, within
 * the CFL number. */
static Status choose_step(Pool *pool, Job *job, const Simulation *sim, double *dt) {
    static const Hook hook = {.keep = keep_limit, .on[AFTER_STEP] = lower_limit};
    const char *restart = job_path(job, "restart.step.nc");
    double least = INFINITY;
    Run *run = run_new(pool, job, sim,
                       &(RunSettings){"choosing the step",
                                      {&hook, &RESTART_HOOK},
                                      &least,
                                      .restart = restart,
                                      .values = sim->setup.actuation.first_values},
                       simulation_copy_start(pool, sim));
    TRY(run_notify(run, ON_OPEN));
    TRY(run_finish(run, run_to_end(run), NULL));
    *dt = timeline_fixed_step(&run->march.timeline, least);
    note("the step is fixed at dt = %g%s", *dt,
         sim->solver->settings.scheme == SCHEME_FIVE_STAGE ? ", for time.scheme = five_stage" : "");
    summary_set_number(job->summary, "dt", *dt);
    TRY(job_write_summary(job));
    return restart_remove(restart);
}

static void keep_march(void *march, const Archive *archive) {
    march_keep(march, archive);
}

/* A search returns to its start at every evaluation, so it keeps that in its own folder. */
static Status keep_start(Job *job, Simulation *sim) {
    Setup *setup = &sim->setup;
    March march = march_new(job->pool, sim->solver, &setup->timeline, (WallDrive){0}, sim->initial);
    const Restart restart = {job_path(job, "restart.start.nc"), keep_march, &march};
    if (!setup->start.lost)
        return job_has_earlier(job, restart.path) ? STATUS_OK
                                                  : restart_write(&restart, job->case_text);
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(job, &restart, &found));
    if (found != RESTART_LOADED)
        return start_fail_lost(sim->c);
    setup->timeline = march.timeline;
    setup->start.lost = false;
    return STATUS_OK;
}

Status prepare(Job *job, Simulation *sim) {
    const Needs needs = sim->setup.needs;
    Timeline *timeline = &sim->setup.timeline;
    double dt = timeline->cfl > 0 ? job_earlier_number(job, "dt") : timeline->dt;
    if (sim->members > 1 && sim->setup.start.lost)
        return case_fail(
            sim->c, &sim->c->initial.file,
            "the file is gone, and the members of the ensemble start from it; restore it");
    if (needs.adjoint && sim->c->initial.kind == INITIAL_FILE &&
        (!needs.checks_gradient || sim->setup.start.lost))
        TRY(keep_start(job, sim));
    TRY(settle(job, sim, false));
    TRY(initial_finish(sim));
    SCRATCH_POOL(pool);
    for (size_t m = 0; m < sim->members && sim->setup.start.spin_up > 0; m++)
        TRY(spin_up(job, sim, m));
    if (!needs.adjoint && sim->stored_start)
        state_copy(&sim->solver->grid, sim->stored_start, sim->initial);
    if (!needs.adjoint)
        return STATUS_OK;
    if (!(dt > 0))
        TRY(choose_step(&pool, job, sim, &dt));
    timeline->dt = dt;
    timeline->cfl = 0;
    summary_set_number(job->summary, "dt", dt);
    return STATUS_OK;
}
