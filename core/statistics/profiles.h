/* What is reported of the statistics: means, covariances, stresses and the energy budget. */
#pragma once

#include "core/observe/layer.h"
#include "core/statistics/statistics.h"

typedef enum {
    MEAN_U,
    MEAN_V,
    MEAN_W,
    MEAN_UU,
    MEAN_VV,
    MEAN_WW,
    MEAN_UV,
    MEAN_UW,
    MEAN_VW,
    MEAN_P_RMS,
    ERROR_U, /* standard errors, from the batches; NaN with fewer than two */
    ERROR_UU,
    ERROR_VV,
    ERROR_WW,
    ERROR_UV,
    STRESS_VISCOUS,
    STRESS_LAYER, /* what a spread wall stress has yet to take */
    STRESS_TOTAL,
    BUDGET_PRODUCTION, /* each adds to the rate of change of k = u_i' u_i' / 2 */
    BUDGET_DISSIPATION,
    BUDGET_TURBULENT,
    BUDGET_PRESSURE,
    BUDGET_VISCOUS,
    BUDGET_CONVECTION,
    BUDGET_MODEL_DISSIPATION,
    BUDGET_MODEL_TRANSPORT,
    BUDGET_RESIDUAL, /* their sum */
    MODEL_UU,
    MODEL_VV,
    MODEL_WW,
    MODEL_UV,
    MODEL_VISCOSITY,
    MODEL_COEFFICIENT,
    MODEL_ERROR,
    MODEL_WEIGHT,
    QUANTITY_COUNT
} Quantity;

typedef struct {
    const Statistics *statistics;
    double *at[QUANTITY_COUNT]; /* profiles */
    /* For each station: */
    double *wall_stress[WALL_COUNT];   /* with the sign of dU/dy */
    double *friction, *friction_error; /* the mean size of those */
} Profiles;

/* Needs a sample. */
Profiles profiles_new(Pool *pool, const Statistics *statistics);

/* Between two walls, d(total stress)/dy = dU/dt + dp/dx. This is the largest error of that balance,
 * as a part of the wall stress; 0 if the first sample is not known. */
double profiles_imbalance(const Profiles *profiles);

/* Of a growing layer. */
LayerMean profiles_layer(Pool *pool, const Profiles *profiles);

/* The mean over y of one station of a profile. */
double profiles_bulk(const Profiles *profiles, const double *profile, size_t station);
