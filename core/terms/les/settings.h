/* The choice of a subgrid model. */
#pragma once

#include "core/flow/turbulent.h"

typedef enum { LES_NONE, LES_SMAGORINSKY, LES_DYNAMIC, LES_MIXED, LES_CONSTRAINED } LesModel;
typedef enum { AVERAGING_PLANE, AVERAGING_LAGRANGIAN } Averaging;

typedef struct {
    LesModel model;
    Averaging averaging;
    size_t update_steps;      /* between two updates of a dynamic coefficient */
    double constant;          /* Smagorinsky's */
    double similarity;        /* of the mixed model */
    double near_wall;         /* the height below which the coefficient is extrapolated, or 0 */
    double weight, threshold; /* of the constraint: C_omega and E_t */
    double reach;             /* the y+ up to which it acts */
    double memory;            /* the time after which its running means forget */
    WallProfile target;       /* its uv, and the zone's U */
    double zone, zone_rate;   /* the height of the forced zone, or 0, and sigma */
} LesSettings;

/* The coefficient follows the flow. */
static inline bool les_is_dynamic(const LesSettings *settings) {
    return settings->model != LES_NONE && settings->model != LES_SMAGORINSKY;
}

static inline bool les_is_local(const LesSettings *settings) {
    return les_is_dynamic(settings) && settings->averaging == AVERAGING_LAGRANGIAN;
}
