#include "cli/commands.h"
#include "simulation/gains.h"
#include "simulation/preparation.h"
#include "simulation/run.h"

Status command_run(Job *job) {
    Case *c = &job->c;
    Needs needs;
    TRY(run_needs(c, &needs));
    Scene *scene = NULL;
    const Gains *gains = NULL;
    TRY(job_start(job, needs, &scene));
    if (scene->plan.needs.gains)
        TRY(gains_provide(job, scene, &gains));
    TRY(job_prepare(job, scene));
    const Simulation simulation = {.label = "run",
                                   .folder = job->folder,
                                   .resume = RESUME_RESTART_OR_FIELD,
                                   .control = scene->stored.knots > 0 ? &scene->stored : NULL,
                                   .feedback = c->feedback.kind != FEEDBACK_NONE
                                                   ? feedback_from_case(job->pool, scene, gains)
                                                   : NULL};
    TRY(simulate(job, scene, &simulation, scene->initial, job->summary));
    resolution_judge(c, resolution_from_summary(job->summary, ""), "the flow", job->summary);
    return STATUS_OK;
}
