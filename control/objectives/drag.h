/* The friction force along x on the walls, which is linear in the state. */
#pragma once

#include "core/step/solver.h"

/* Its state_dot with a state is the force that the state adds to the base flow's, on the part of
 * the walls in an energy_window (NULL for all). Each wall counts against its motion relative to
 * the flow. */
Lanes *drag_form(Pool *pool, const Solver *solver, const double *window);
