/* What stands behind include/shearwater.h. */
#pragma once

/* All else is compiled hidden, so the shared library exports just these. */
#pragma GCC visibility push(default)
#include "include/shearwater.h"
#pragma GCC visibility pop

#include "control/feedback/law.h"
#include "control/problem.h"
#include "simulation/simulation.h"

struct Shearwater {
    Pool pool;
    Case c;
    Simulation *sim;
    March march;       /* on the simulation's initial state */
    double *weights_y; /* they sum to 1 */
    bool busy, broken; /* within a call; memory ran out in one */

    /* The caller's feedback or objective. */
    void *context;
    double *velocity; /* for its calls; NULL until there is one */
    ShearwaterFeedback *law;
    double *wall_values;
    WallPlane wall_plane;
    Lanes *wall; /* what the law asked of the coming step */
    ShearwaterObjective *density;
    double *gradient;
    Status verdict; /* its first failure in an evaluation */

    /* Built when it is needed, and dropped when its start or objective changes. */
    Pool problem_pool;
    Problem *problem;
    double *guess;
    size_t control_size;
};

static inline size_t velocity_size(const Shearwater *flow) {
    const GridSettings *grid = &flow->sim->setup.solver.grid;
    return COMPONENT_COUNT * grid->nx * grid->ny * grid->nz;
}

Status problem_provide(Shearwater *flow);
void problem_drop(Shearwater *flow);
