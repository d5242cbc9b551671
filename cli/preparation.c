#include "cli/preparation.h"

#include "io/field/load.h"
#include "io/setup/preparation.h"

/* The last restart of a flow stays, as its field has it only to round-off. The field serves a
 * folder of the first release. Of other work the summary keeps the result. */
static Status perform(void *context, const Scene *scene, const Chore *chore) {
    Job *job = context;
    const Restart restart = {job_path(job, pool_print(job->pool, "restart.%s.nc", chore->name)),
                             chore->keep, chore->work};
    const char *path = chore->file ? job_path(job, chore->file) : NULL;
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(job, &restart, &found));
    const bool written = path && job_has_earlier(job, path);
    if (found == RESTART_ABSENT && written)
        return field_read(path, scene->solver, chore->wall, chore->state);
    const size_t steps = chore->march->steps;
    TRY(chore->run(chore->work, job_saving_monitor(job, chore->label, &restart)));
    if (!path) {
        TRY(job_write_summary(job));
        return restart_remove(restart.path);
    }
    if (chore->march->steps > steps)
        TRY(job_save(job, &restart, NULL));
    const FieldStamp stamp = {.time = scene->plan.timeline.start, .steps = NAN};
    return written ? STATUS_OK
                   : field_write(path, scene->solver, chore->state, &stamp, job->case_text);
}

Status job_prepare(Job *job, Scene *scene) {
    return scene_prepare(job->pool, scene,
                         &(Preparer){perform, job, job->summary, job_earlier_number(job, "dt")});
}
