#include "simulation/run.h"
#include "cli/commands.h"
#include "simulation/gains.h"
#include "simulation/preparation.h"

Status command_run(Job *job) {
    Case *c = &job->c;
    Needs needs;
    TRY(run_needs(c, &needs));
    Simulation *sim = NULL;
    const Gains *gains = NULL;
    TRY(job_start(job, needs, &sim));
    if (sim->setup.needs.gains)
        TRY(gains_provide(job, sim, &gains));
    TRY(job_prepare(job, sim));
    const RunSettings settings = {.label = "run",
                                  .folder = job->folder,
                                  .resume = RESUME_RESTART_OR_FIELD,
                                  .control = sim->stored.knots > 0 ? &sim->stored : NULL,
                                  .feedback = c->feedback.kind != FEEDBACK_NONE
                                                  ? feedback_from_case(job->pool, sim, gains)
                                                  : NULL};
    TRY(simulate(job, sim, &settings, sim->initial, job->summary));
    resolution_judge(c, resolution_from_summary(job->summary, ""), "the flow", job->summary);
    return STATUS_OK;
}
