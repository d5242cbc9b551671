#include "cli/commands.h"
#include "simulation/gains.h"

Status command_riccati(Job *job) {
    Simulation *sim = NULL;
    const Gains *gains = NULL;
    TRY(job_start(job, (Needs){.gains = true}, &sim));
    const ModeCounts count = sim->solver->grid.count;
    summary_set_count(job->summary, "modes", count.modes_x * count.modes_z - 1);
    return gains_provide(job, sim, &gains);
}
