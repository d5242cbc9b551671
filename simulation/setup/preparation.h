/* The slow steps before a flow runs. Each does nothing unless the case asks for it. Collective. */
#pragma once

#include "io/summary.h"
#include "simulation/simulation.h"

/* One of them: a march that can be stopped, kept and carried on. */
typedef struct {
    const char *name, *label; /* of its restart, and of its progress */
    const March *march;
    void (*keep)(void *work, const Archive *archive);
    Status (*run)(void *work, Monitor monitor);
    void *work;
    /* The flow that it leaves, with its wall velocity and the name of its file; all may be NULL. */
    Lanes *state;
    const Lanes *wall;
    const char *file;
} Chore;

typedef struct {
    /* Gets the chore done, with whatever saving and restoring. NULL just runs it. */
    Status (*perform)(void *context, const Simulation *sim, const Chore *chore);
    void *context;
    Summary *summary; /* takes their figures */
    double dt;        /* the fixed step, if it was chosen earlier */
} Preparer;

/* Settles and spins up. Then it fixes the step for an adjoint, or gives a run its stored start. */
Status simulation_prepare(Pool *pool, Simulation *sim, const Preparer *preparer);
