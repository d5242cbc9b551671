/* An observable is a number that is measured on a state, with its derivatives. As the density D of
 * an objective it is integrated over time. Collective. */
#pragma once

#include "core/flow/turbulent.h"
#include "core/step/solver.h"

/* A target in wall units, with the flow's expected friction. */
typedef struct {
    WallProfile profile; /* without rows, the log law */
    double from, to;     /* the distances from a wall between which it counts */
} ProfileTarget;

typedef struct Observable Observable;

/* An observable in a flow, with what it is measured against. */
typedef struct {
    const Observable *observable;
    const Solver *solver;
    const double *window;         /* an energy_window; NULL for the whole box */
    const Lanes *target;          /* NULL for the base flow */
    const ProfileTarget *profile; /* in place of the target's mean; may be NULL */
    double smoothing;             /* of the separated area, as a part of the laminar wall shear */
    void *room;                   /* what the observable's make gave */
    Status *failure;              /* for one that can fail: its first failure; else NULL */
} Density;

typedef struct {
    double time;
    const Lanes *state;
} Instant;

struct Observable {
    void *(*make)(Pool *pool, const Density *density);
    double (*value)(const Density *density, Instant at);
    /* The derivative along a change of the state; and weight times the gradient, added. */
    double (*tangent)(const Density *density, Instant at, const Lanes *change);
    void (*transpose)(const Density *density, Instant at, double weight, Lanes *sensitivity);
    /* If the density is the rate of change of a second observable too, that one, which shares its
     * room; else NULL. */
    const Observable *stored;
};

extern const Observable ENERGY_OBSERVABLE, FLUCTUATION_OBSERVABLE, DRAG_OBSERVABLE,
    MEAN_PROFILE_OBSERVABLE, NET_POWER_OBSERVABLE, SEPARATION_OBSERVABLE;

/* Completes a density whose members up to smoothing are set. */
static inline void density_make(Pool *pool, Density *density) {
    density->room = density->observable->make(pool, density);
}

static inline double density_value(const Density *density, double time, const Lanes *state) {
    return density->observable->value(density, (Instant){time, state});
}

/* Its observable is NULL if there is none. */
static inline Density density_stored(const Density *density) {
    Density stored = *density;
    stored.observable = density->observable->stored;
    return stored;
}

static inline Status density_status(const Density *density) {
    return density->failure ? *density->failure : STATUS_OK;
}
