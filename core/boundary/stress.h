/* Walls with a given stress: nu du/dn and nu dw/dn with n into the flow, less the momentum that
 * blowing carries in. It is a natural condition of the Galerkin form, and so a force on the right-
 * hand side, which keeps the momentum balance exact. A polynomial cannot follow the kink of a wall
 * layer that it does not resolve, so the force may be spread over exp(-(distance / thickness)^2).
 */
#pragma once

#include "core/boundary/wall.h"
#include "core/state/archive.h"
#include "core/step/step.h"

/* Wall arrays in a state's memory. Their normal part is not used. */
typedef enum {
    STRESS_MODEL,   /* the wall model's, for the next step */
    STRESS_CHOSEN,  /* the part of that which a control or its estimate chose */
    STRESS_APPLIED, /* in the last step, with the drive's */
    STRESS_ARRAYS
} StressArray;

typedef struct WallStress {
    /* The mean of the force's shape times each function's velocity along the wall. */
    double *shape[VARIABLE_COUNT][WALL_COUNT];
    Lanes *laminar; /* the base flow's stress, which its own equation has already taken */
    size_t memory;
} WallStress;

/* NULL without slip. */
static inline WallStress *solver_stress(const Solver *solver) {
    return solver->models[TERM_WALL_STRESS];
}

static inline Lanes *wall_stress_array(const Solver *solver, const Lanes *state,
                                       StressArray array) {
    return (Lanes *)state + solver_stress(solver)->memory + array * wall_size(&solver->grid);
}

/* Adds to the state what the stress of the step's wall array does in a stage, through viscosity
 * alone. */
void stage_add_stress(const Solver *solver, const Step *step, size_t stage, Lanes *state);

/* The mean of a stress's x part on a wall, at each of so many stations. Collective. */
void wall_stress_mean(const Solver *solver, const Lanes *stress, Wall wall, size_t stations,
                      double *mean);

/* The part of the stress that the layer has yet to take at this distance from its wall. */
double wall_stress_remainder(const WallSettings *settings, double distance);
