#include "simulation/preparation.h"

#include "io/field/load.h"
#include "simulation/setup/preparation.h"

/* The last restart of a flow stays, as its field has it only to round-off. The field serves a
 * folder of the first release. Of other work the summary keeps the result. */
static Status perform(void *context, const Simulation *sim, const Chore *chore) {
    Job *job = context;
    const Restart restart = {job_path(job, pool_print(job->pool, "restart.%s.nc", chore->name)),
                             chore->keep, chore->work};
    const char *path = chore->file ? job_path(job, chore->file) : NULL;
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(job, &restart, &found));
    const bool written = path && job_has_earlier(job, path);
    if (found == RESTART_ABSENT && written)
        return field_read(path, sim->solver, chore->wall, chore->state);
    if (found != RESTART_LOADED && sim->setup.start.lost && chore->state == sim->initial)
        return start_fail_lost(sim->c);
    const size_t steps = chore->march->steps;
    TRY(chore->run(chore->work, job_saving_monitor(job, chore->label, &restart)));
    if (!path) {
        TRY(job_write_summary(job));
        return restart_remove(restart.path);
    }
    if (chore->march->steps > steps)
        TRY(job_save(job, &restart, NULL));
    const FieldStamp stamp = {.time = sim->setup.timeline.start, .steps = NAN};
    return written ? STATUS_OK
                   : field_write(path, sim->solver, chore->state, &stamp, job->case_text);
}

static void keep_march(void *march, const Archive *archive) {
    march_keep(march, archive);
}

/* A search returns to its start at every evaluation, so it keeps that in its own folder. */
static Status keep_start(Job *job, Simulation *sim) {
    Setup *setup = &sim->setup;
    March march = march_new(job->pool, sim->solver, &setup->timeline, (Actuator){0}, sim->initial);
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

Status job_prepare(Job *job, Simulation *sim) {
    const Needs needs = sim->setup.needs;
    if (needs.adjoint && sim->c->initial.kind == INITIAL_FILE &&
        (!needs.checks_gradient || sim->setup.start.lost))
        TRY(keep_start(job, sim));
    return simulation_prepare(
        job->pool, sim, &(Preparer){perform, job, job->summary, job_earlier_number(job, "dt")});
}
