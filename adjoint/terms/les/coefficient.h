/* The derivative of coefficient_update for means over planes, with the running means and the
 * constraint. Where C or another value lies on one of its limits, it is that of the limit. */
#pragma once

#include "adjoint/terms/term.h"
#include "core/terms/les/coefficient.h"

void coefficient_update_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                                Lanes *change);
void coefficient_update_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                                  Lanes *sensitivity);
