/* The Germano identity L_ij = C M_ij (Germano, Piomelli, Moin and Cabot 1991; Lilly 1992). With a
 * hat for the test filter in x and z,
 *
 *     L = hat(u u) - hat u hat u,    M = hat(2 |S| S) - 4 (2 |hat S| hat S). */
#pragma once

#include "core/terms/les/les.h"

typedef enum {
    GERMANO_LM,
    GERMANO_MM,
    GERMANO_LL,
    GERMANO_SS,    /* the square of 2 |S| S */
    GERMANO_SHEAR, /* 2 |S| S_xy */
    GERMANO_SLOPE, /* 2 S_xy */
    GERMANO_U,     /* these three are of the deviation from the base flow */
    GERMANO_V,
    GERMANO_UV,
    GERMANO_MEANS
} GermanoMean;

/* The flow and the two tensors that are filtered. */
enum {
    GERMANO_EXCHANGED = FLUX_COUNT_FORCED + 2 * PRODUCT_COUNT,
    GERMANO_TRANSFORMED = PRODUCT_COUNT_FORCED + 2 * PRODUCT_COUNT
};

/* Leaves the means in the model's averages, and carries the Lagrangian ones, if the state has them,
 * over the time dt. Collective. */
void germano_measure(const Solver *solver, double dt, Lanes *state);
