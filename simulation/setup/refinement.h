/* The setup on which an optimum is verified. */
#pragma once

#include "simulation/setup/setup.h"

/* That of a plain run on about 1.5 times the points in each direction and the steps. Its start is
 * left to the caller. */
static const double REFINEMENT = 1.5;
Setup setup_refined(const Setup *setup);
