/* The runs that come before the one that counts. Each keeps its result in the job's folder, so that
 * --resume does not repeat it. Collective. */
#pragma once

#include "simulation/run.h"

/* Fills the simulation's reference, if it has one. On
 * the refined grid of a verification it writes no field and no figures. */
Status settle(Job *job, const Simulation *sim, bool refined);

/* Settles and spins up. Then it fixes the step for an adjoint, or gives a run its stored start. */
Status prepare(Job *job, Simulation *sim);
