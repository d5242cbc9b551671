/* Sources act on the flow whatever it does: each is a pattern, of a volume force or of the walls'
 * velocity, times an amplitude. The base flow's residual, the inflow, the trip, [forcing], [strip]
 * and the actuators are all such. */
#pragma once

#include <math.h>

#include "core/step/solver.h"

/* A time, and the middle of the step that it belongs to, which decides on which side of a switch it
 * lies. */
typedef struct {
    double time, middle;
} StepTime;

/* A time as the step that starts there has it, and as the one that ends there. */
static inline StepTime time_ahead(double time) {
    return (StepTime){time, time + 1e-10 * (1 + fabs(time))};
}

static inline StepTime time_behind(double time) {
    return (StepTime){time, time - 1e-10 * (1 + fabs(time))};
}

typedef struct Source {
    /* Also renews a pattern that moves. Collective. */
    double (*amplitude)(struct Source *source, StepTime when);
    double omega, phase; /* of a wave, whose amplitude is cos(omega t - phase) */
    Lanes *wall;         /* a wall array; NULL for a force */
    /* A force, as its products with the test functions, [p or q][ny] for each own block; NULL where
     * it has no modes. */
    Lanes **block;
    Lanes *pressure;     /* its load in the pressure's equation; NULL unless that is measured */
    double present;      /* a force's amplitude in the stage under way */
    const char *failure; /* why it is not finite, or NULL */
    struct Source *next;
} Source;

/* A wave without a pattern yet, which is added to the solver. */
Source *source_add_wave(Pool *pool, Solver *solver, double omega, double phase);

/* These two are collective. */
void sources_add_to_wall(const Solver *solver, StepTime when, Lanes *wall);
void sources_prepare_forces(const Solver *solver, StepTime when);
/* After that: adds the forces to the explicit terms of a block. */
void sources_add_to_terms(const Solver *solver, size_t block, Lanes *terms);
/* That of any source, or NULL. */
const char *sources_failure(const Solver *solver);
