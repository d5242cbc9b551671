/* The derivative in the shape of a function of the nozzle's pressures, by three adjoints. */
#pragma once

#include "core/nozzle/nozzle.h"

typedef enum {
    NOZZLE_EXACT,          /* the transpose of the discrete equations, dissipation included */
    NOZZLE_QUASI_DISCRETE, /* the same with the dissipation's coefficients held constant */
    NOZZLE_EXTRAPOLATED,   /* that, with the continuous adjoint's inlet condition */
    NOZZLE_ADJOINT_COUNT,
} NozzleAdjoint;

/* From by_pressure[i] = dJ/dp_i to by_xi[i] = dJ/dxi_i, for a solved nozzle. */
Status nozzle_gradient(const Nozzle *nozzle, NozzleAdjoint kind, const double *by_pressure,
                       double *by_xi);
