/* The derivative of pressure_find without a wall_rate, for walls with a given stress. Collective.
 */
#pragma once

#include "core/state/pressure.h"

void pressure_find_tangent(const Solver *solver, const Lanes *state, const Lanes *change,
                           Lanes *pressure);

/* Adds to the sensitivity, from that to the pressure. */
void pressure_find_transpose(const Solver *solver, const Lanes *state, const Lanes *pressure,
                             Lanes *sensitivity);
