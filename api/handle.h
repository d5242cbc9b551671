/* What stands behind include/shearwater.h. */
#pragma once

/* All else is compiled hidden, so the shared library exports just these. */
#pragma GCC visibility push(default)
#include "include/shearwater.h"
#pragma GCC visibility pop

#include "control/problem.h"
#include "simulation/simulate.h"

/* Feedback by the caller. */
typedef struct {
    Pool pool;
    Feedback *feedback;           /* NULL until the caller takes over */
    double start;                 /* from when it acts */
    ShearwaterFeedback *function; /* NULL while the walls hold one velocity */
    double *values;               /* [wall][z][x] */
    WallPlane plane;
    Lanes *wall; /* what is asked of the coming step */
    /* What it has replaced. */
    RunSettings settings;
    WallDrive drive;
    Timeline timeline;
} Law;

struct Shearwater {
    Pool pool;
    Job job;
    Simulation *sim;
    Run *run;    /* on the simulation's initial state; with a single horizon it takes no step */
    Status last; /* of the last step or search; STATUS_STOPPED while work is left */
    const char *failure; /* its message */
    bool finished;       /* its figures are final */
    double *weights_y;   /* they sum to 1 */
    bool busy, broken;   /* within a call; memory ran out in one */

    Lanes *walls_before;   /* their velocity before the last step */
    double last_dt;        /* of that step; 0 if there was none */
    struct Probes *probes; /* NULL until something is measured */

    /* The caller's feedback or objective. */
    void *context;
    double *velocity; /* for its calls; NULL until there is one */
    Law law;
    ShearwaterObjective *density;
    Density own; /* the case's */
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

/* Completes the summary and the folder. */
Status handle_finish(Shearwater *flow);

static inline bool handle_steps(const Shearwater *flow) {
    return !flow->sim->setup.needs.adjoint || flow->sim->setup.horizon.intervals > 0;
}

Status problem_provide(Shearwater *flow);

/* Lets the caller's law act from this time, or gives the walls back to the case. */
void law_begin(Shearwater *flow, double start);
void law_end(Shearwater *flow);
/* Before each step. */
Status law_consult(Shearwater *flow);
