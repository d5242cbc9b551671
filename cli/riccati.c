#include "cli/commands.h"
#include "simulation/launch.h"
#include "simulation/setup/feedback.h"

Status command_riccati(Job *job) {
    Simulation *sim = NULL;
    TRY(simulation_launch(job, design_needs(&job->c), &sim));
    const ModeCounts count = sim->solver->grid.count;
    summary_set_count(job->summary, "modes", count.modes_x * count.modes_z - 1);
    return STATUS_OK;
}
