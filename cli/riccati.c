#include "cli/commands.h"
#include "simulation/gains.h"

Status command_riccati(Job *job) {
    Scene *scene = NULL;
    const Gains *gains = NULL;
    TRY(job_start(job, (Needs){.gains = true}, &scene));
    const ModeCounts count = scene->solver->grid.count;
    summary_set_count(job->summary, "modes", count.modes_x * count.modes_z - 1);
    return gains_provide(job, scene, &gains);
}
