/* J = the integral over the walls and time of (penalty v^2 + stress_penalty |stress|^2 +
 * rate_penalty (their rate of change)^2) / 2, plus a density D that is integrated over the
 * observation or taken at its end. */
#pragma once

#include "control/objectives/mean_profile.h"

typedef enum {
    DENSITY_ENERGY,       /* (1/2) integral of |u - target|^2 dV */
    DENSITY_FLUCTUATION,  /* that about the mean over x and z; it takes no window or target */
    DENSITY_DRAG,         /* the friction force on the walls, less the target's */
    DENSITY_MEAN_PROFILE, /* see mean_profile.h */
} DensityKind;

typedef struct {
    DensityKind kind;
    bool terminal;
    double start, end; /* steps fall on both */
    double penalty, stress_penalty, rate_penalty;
    const double *window;            /* an energy_window; NULL for the whole box */
    const Lanes *target;             /* NULL for the base flow */
    double *profile;                 /* room for nx values, if there is a window */
    const Lanes *drag;               /* the window's drag_form, for that kind */
    Lanes *fluctuation;              /* room for a state, for that kind */
    const MeanProfile *mean_profile; /* for that kind */
} Objective;

/* The weights of D at the two ends of a step: the trapezoidal rule. */
typedef struct {
    double before, after;
} StepWeights;

StepWeights objective_weights(const Objective *objective, double time, double next);

/* Collective. */
double objective_density(const Solver *solver, const Objective *objective, const Lanes *state);
/* Adds weight times the gradient of D. */
void objective_density_transpose(const Solver *solver, const Objective *objective,
                                 const Lanes *state, double weight, Lanes *sensitivity);
