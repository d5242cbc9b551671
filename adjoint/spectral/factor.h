#pragma once

#include "core/spectral/factor.h"

/* The transpose of factor_solve. On exit the column holds the sensitivities to the boundary
 * coefficients, then those to the right-hand side. */
void factor_solve_transpose(const Factor *factor, Lanes *boundary_load, Lanes *column);
