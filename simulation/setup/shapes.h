/* What the actuators' shapes and frequencies ask of the box, the grid and the step. */
#pragma once

#include "simulation/setup/setup.h"

/* Judges them with the first values, and fits the timeline to them. */
Status setup_shapes(Pool *pool, const Case *c, Setup *setup);
/* Warns of the same for those whose parameters an optimisation has moved, and of a parameter on its
 * bound. */
Resolution judge_optimised_shapes(const Case *c, const Setup *setup, const double *values);
