#pragma once

#include "core/terms/nonlinear.h"

/* The transpose of the derivative of nonlinear_apply. The exchange holds the velocity and then
 * the sensitivities to the fluxes; they are replaced with the sensitivities to the velocity. */
void nonlinear_transpose(const Solver *solver);
