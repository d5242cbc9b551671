/* The run that takes a growing layer without disturbances to its steady state. That does not vary
 * in z, so it has a two-dimensional grid. Collective. */
#pragma once

#include "simulation/run.h"

Status settling_new(Pool *pool, Job *job, const Simulation *sim, bool refined, Run **run);

/* It marches, and turns to Newton's method if that stalls, as it does if the flow is unstable. */
Status settling_to_end(Run *run);
