#include "cli/commands.h"
#include "cli/feedback.h"
#include "cli/preparation.h"
#include "cli/simulation.h"

Status command_run(Job *job) {
    Case *c = &job->c;
    feedback_fill_kind(c);
    if (c->control.file && c->feedback.kind != FEEDBACK_NONE)
        return case_fail(c, &c->control.file,
                         "a run takes a stored control or feedback, not both; set feedback.kind = "
                         "none to replay the control");
    Scene *scene = NULL;
    const Gains *gains = NULL;
    TRY(job_start(job, (Needs){.marches = true, .gains = c->feedback.kind == FEEDBACK_RICCATI},
                  &scene));
    if (scene->plan.needs.gains)
        TRY(gains_provide(job, scene, &gains));
    TRY(job_prepare(job, scene));
    if (scene->stored_start)
        state_copy(&scene->solver->grid, scene->stored_start, scene->initial);
    const Simulation simulation = {.label = "run",
                                   .folder = job->folder,
                                   .resume = RESUME_RESTART_OR_FIELD,
                                   .control = scene->stored.knots > 0 ? &scene->stored : NULL,
                                   .feedback = c->feedback.kind != FEEDBACK_NONE
                                                   ? feedback_from_case(job->pool, scene, gains)
                                                   : NULL};
    return simulate(job, scene, &simulation, scene->initial, job->summary);
}
