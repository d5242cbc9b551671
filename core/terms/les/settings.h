/* The choice of a subgrid model. */
#pragma once

#include "core/flow/turbulent.h"

typedef enum { LES_NONE, LES_SMAGORINSKY, LES_DYNAMIC, LES_MIXED, LES_CONSTRAINED } LesModel;
typedef enum { AVERAGING_PLANE, AVERAGING_LAGRANGIAN } Averaging;
/* See constraint.h. */
typedef enum {
    CONSTRAINT_MEAN_SHEAR,
    CONSTRAINT_PUBLISHED,
    CONSTRAINT_FIXED_STRESS
} ConstraintForm;

typedef struct {
    LesModel model;
    Averaging averaging;
    size_t update_steps;      /* between two updates of a dynamic coefficient */
    double constant;          /* Smagorinsky's */
    double similarity;        /* of the mixed model */
    double near_wall;         /* the height below which the coefficient is extrapolated, or 0 */
    double weight, threshold; /* of the constraint: C_omega and E_t */
    ConstraintForm form;
    double reach;           /* the y+ up to which it acts */
    double memory;          /* the time after which its running means forget */
    WallProfile target;     /* its eddy viscosity or uv, and the zone's U */
    double zone, zone_rate; /* the height of the forced zone, or 0, and sigma */
    bool frozen;            /* the adjoint holds a dynamic coefficient fixed */
} LesSettings;

/* The coefficient follows the flow. */
static inline bool les_is_dynamic(const LesSettings *settings) {
    return settings->model != LES_NONE && settings->model != LES_SMAGORINSKY;
}

static inline bool les_is_local(const LesSettings *settings) {
    return les_is_dynamic(settings) && settings->averaging == AVERAGING_LAGRANGIAN;
}

/* The model has an eddy viscosity for the mean shear alone. */
static inline bool les_has_mean_viscosity(const LesSettings *settings) {
    return settings->model == LES_CONSTRAINED && settings->form == CONSTRAINT_MEAN_SHEAR;
}

static inline bool les_has_fixed_stress(const LesSettings *settings) {
    return settings->model == LES_CONSTRAINED && settings->form == CONSTRAINT_FIXED_STRESS;
}

/* Tangents and sensitivities include the model's memory. */
static inline bool les_is_differentiated(const LesSettings *settings) {
    return les_is_dynamic(settings) && !les_is_local(settings) && !les_has_fixed_stress(settings) &&
           !settings->frozen;
}
