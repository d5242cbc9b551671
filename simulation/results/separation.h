/* What is reported of separation in a growing layer. */
#pragma once

#include "core/observe/layer.h"
#include "io/summary.h"
#include "simulation/simulation.h"

/* Gives the ends of the bubble, and warns if the box cannot hold it or distorts the inflow. */
void separation_judge(const Simulation *sim, LayerMean mean, Summary *summary);

/* A table of short lines, with a row of NaN after each. On the root. */
Status streamlines_write(const char *path, const Simulation *sim, LayerMean mean);
