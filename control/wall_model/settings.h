/* The choices of the control-based wall model. */
#pragma once

#include "core/flow/turbulent.h"

/* With d = (u - target) / u_tau, a bar for the mean over x and z (over z in a spatial layer), and
 * means over the walls and a window in y: */
typedef enum {
    COST_MEAN,    /* |bar d|^2 / 2 (Moin, Templeton and Wang 2006, equation 5.1) */
    COST_L2,      /* |d|^2 / 2 (Templeton, Wang and Moin 2002, equation 2.2) */
    COST_AVERAGE, /* (the mean of d_x + d_z)^2 / 2, on each wall (their 2.3) */
    COST_SIGNED,  /* the size of that mean (their 2.4) */
} WallCostKind;

typedef enum { WALL_TARGET_RANS, WALL_TARGET_LOG_LAW, WALL_TARGET_FILE } WallTarget;
typedef enum { REGION_NEAR_WALL, REGION_CHANNEL } CostRegion;

typedef struct {
    WallCostKind kind;
    WallTarget target;
    CostRegion region;
    WallProfile profile; /* the file's */
    double window;       /* the top of the near-wall region, in matching heights */
} WallCostSettings;

typedef enum {
    /* The cost is linearised about the present flow, and the step is a viscous half step and an
     * Euler step, without the subgrid model. It takes one transposed stage. */
    PREDICTOR_REDUCED,
    PREDICTOR_FULL, /* the step itself, and its exact transpose */
} Predictor;

typedef struct {
    WallCostSettings cost;
    Predictor predictor;
    double penalty;
    size_t iterations;
    double tolerance; /* of the mean square of a step in phi, over u_tau^4; or 0 */
} WallControlSettings;
