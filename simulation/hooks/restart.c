/* The restart file: read when a run opens, and written when that is due and when it halts. It is
 * the last hook, so that the others have seen the start before it is replaced. */
#include "simulation/hooks/hooks.h"

typedef struct {
    size_t steps; /* of the march, when it was last saved */
} Saving;

static void *make(Run *run) {
    return run->settings.restart ? POOL_NEW(run->pool, 1, Saving) : NULL;
}

static Status restore(void *self, Run *run) {
    (void)self;
    TRY(job_restore(run->job, &(Restart){run->settings.restart, run_keep, run}, &run->found));
    run->resumed = run->found == RESTART_LOADED;
    return STATUS_OK;
}

static Status write_outputs(void *run) {
    return run_notify(run, ON_WRITE);
}

Status run_save(Run *run) {
    for (size_t n = 0; n < run->table_count; n++)
        TRY(ON_ROOT(table_sync(run->tables[n])));
    return job_save(run->job, &(Restart){run->settings.restart, run_keep, run}, write_outputs);
}

static Status save(void *self, Run *run) {
    ((Saving *)self)->steps = run->march.steps;
    return run_save(run);
}

static Status save_if_due(void *self, Run *run) {
    const bool asked = ((Saving *)self)->steps != run->march.steps &&
                       march_has_passed(&run->march, run->settings.restart_every);
    return asked || job_save_is_due(run->job) ? save(self, run) : STATUS_OK;
}

const Hook RESTART_HOOK = {
    make, .on = {[ON_OPEN] = restore, [BETWEEN_STEPS] = save_if_due, [ON_HALT] = save}};
