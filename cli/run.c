#include "cli/commands.h"
#include "simulation/feedback/loop.h"
#include "simulation/launch.h"
#include "simulation/setup/feedback.h"
#include "simulation/simulate.h"

Status command_run(Job *job) {
    Needs needs;
    Simulation *sim = NULL;
    TRY(run_needs(&job->c, &needs));
    TRY(simulation_launch(job, needs, &sim));
    TRY(simulate(job, sim, run_of_case(job, sim), sim->initial, job->summary));
    resolution_judge(&job->c, resolution_from_summary(job->summary, ""), "the flow", job->summary);
    return STATUS_OK;
}
