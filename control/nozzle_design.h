/* The nozzle whose pressure is nearest a target: J = (dx/2) sum (p_i - target_i)^2. */
#pragma once

#include "adjoint/nozzle/nozzle.h"
#include "control/optimizer/gradient_check.h"

typedef enum { DESIGN_POLYNOMIAL, DESIGN_CELLS } DesignVariables;

typedef struct {
    Nozzle *nozzle;
    double total_pressure; /* the unit of the nozzle's pressures, in that of the target */
    const double *target;  /* [cell] */
    DesignVariables variables;
    const double *coefficients; /* of the first shape */
    size_t coefficient_count;
    double lower, upper; /* on each coefficient or cell value; infinite for none */
    /* l in the cells' inner product, the integral of a b + l^2 a' b'. Bounds need l = 0. */
    double smoothing;
    NozzleAdjoint adjoint;
} DesignSettings;

/* The variables are the coefficients, or x = U xi, where U^T U is the inner product's matrix. */
typedef struct {
    DesignSettings settings;
    Functional functional;
    double *first;            /* the variables of the first shape, within the bounds */
    double *diagonal, *above; /* of the bidiagonal U */
    double *by_pressure, *by_xi;
} Design;

/* An evaluation of the functional leaves its flow in the nozzle. */
Design *design_new(Pool *pool, const DesignSettings *settings);

/* dJ/dxi(x) as a function in L^2, at the flow of the last evaluation. */
Status design_shape_gradient(const Design *design, NozzleAdjoint kind, double *gradient);

/* At the first shape. The error is NaN if the gradient is zero. */
Status design_check(const Design *design, double *value, GradientCheck *check);
