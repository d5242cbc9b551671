/* Where on the walls an actuator would act best. Collective. */
#pragma once

#include "io/summary.h"
#include "simulation/simulation.h"

/* A table of the rms over z and time of the derivative of J by each part of the walls, along x; and
 * where that is largest outside the fringe. */
Status authority_write(const char *path, const Simulation *sim, const WallSeries *gradient,
                       Summary *summary);
