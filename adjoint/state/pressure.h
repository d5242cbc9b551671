/* The derivative of pressure_find without a wall_rate, for walls with a given stress. Collective.
 */
#pragma once

#include "adjoint/terms/term.h"
#include "core/state/pressure.h"

void pressure_find_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                           const Lanes *change, Lanes *pressure);

/* Adds to the sensitivity, from that to the pressure. */
void pressure_find_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                             const Lanes *pressure, Lanes *sensitivity);
