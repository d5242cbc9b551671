#pragma once

#include "core/terms/nonlinear.h"

/* The derivative of nonlinear_apply. The exchange holds the velocity and then its change; they are
 * replaced with the change of the fluxes. */
void nonlinear_tangent(const Solver *solver);

/* The transpose of that. The exchange holds the velocity and then
 * the sensitivities to the fluxes; they are replaced with the sensitivities to the velocity. */
void nonlinear_transpose(const Solver *solver);
