/* A march at fixed times, forwards and then transposed. Level n is the state after n steps. */
#pragma once

#include "adjoint/checkpoint/store.h"
#include "core/step/march.h"

typedef struct {
    /* Sees each level from 1 on, once and in order. */
    void (*observe)(void *context, size_t level, const Lanes *state);
    /* Sees the change of each of those levels. */
    void (*observe_tangent)(void *context, size_t level, const Lanes *state, const Lanes *change);
    /* Adds the derivative of what was observed at a level. */
    void (*observe_transpose)(void *context, size_t level, const Lanes *state, Lanes *sensitivity);
    /* Takes the sensitivity to what the drive gave for a level. */
    void (*actuate_transpose)(void *context, size_t level, const Lanes *wall);
    void *context;
    /* These take the sensitivity to the sources' wall array, and to their force. They may be NULL.
     */
    void (*wall_transpose)(void *context, StepTime when, const Lanes *wall);
    void (*force_transpose)(void *context, StepTime when, const Lanes *force);
} Observer;

typedef struct {
    March march; /* its state is level 0, and stays so; its drive ignores the state */
    const double *times;
    size_t steps;
    Observer observer;
    Monitor monitor;
    StorePlan plan;
    Store *store;
    Lanes *stage[MOST_STAGES + 1], *sensitivity, *wall_sensitivity;
    Lanes *force_sensitivity;  /* the caller's room, if the observer takes it */
    size_t observed;           /* the highest level so far */
    size_t advances, reversed; /* steps taken in the last trajectory */
} Trajectory;

Trajectory trajectory_new(Pool *pool, March march);

/* Makes the store, once the members up to monitor are set. Collective, as are the others. */
Status trajectory_prepare(Pool *pool, const StoreSettings *settings, Trajectory *trajectory);

/* Leaves the last level in stage[0]. */
Status trajectory_forward(Trajectory *trajectory);
/* The derivative of trajectory_forward. The other march holds the change of level 0, which it
 * advances, and a drive that gives the change of the wall array. The sources are the change of the
 * solver's. */
Status trajectory_tangent(Trajectory *trajectory, const March *change, Source *sources);

/* Leaves the sensitivity to level 0 of what was observed at the later levels. */
Status trajectory_forward_and_back(Trajectory *trajectory);
