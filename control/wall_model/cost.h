/* How far the flow near the walls is from a target profile, for the control-based wall model. */
#pragma once

#include "control/wall_model/settings.h"
#include "core/terms/wall_model/model.h"

typedef struct {
    const Solver *solver;
    WallCostSettings settings;
    size_t count;            /* the grid's planes in the window, for each wall */
    Probe *probes;           /* [plane] */
    double *weight;          /* [plane], which sum to 1 */
    Lanes *targets, *errors; /* [plane] wall arrays */
    WallPlane line;          /* a mean along x */
    double *means, *shapes;  /* [x or z][station], and [plane] of those */
    double *scales;          /* [probe][station], of the errors */
} WallCost;

WallCost wall_cost_new(Pool *pool, const Solver *solver, const WallCostSettings *settings);

/* Sets the target for this state, whose wall model is up to date. Collective, as is the other. */
void wall_cost_aim(const WallCost *cost, const Lanes *state);

/* The cost. Its gradient is added to sensitivity, unless that is NULL. */
double wall_cost_of(const WallCost *cost, const Lanes *state, Lanes *sensitivity);
