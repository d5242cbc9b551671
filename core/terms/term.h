/* A term of the equations beside advection, viscosity and the given forces. The step goes through
 * those that a solver has, in order. A term leaves the functions that it does not need NULL. All
 * but those for a block are collective. */
#pragma once

#include "core/state/state.h"

/* Each NAME_TERM with its derivative, which stands in the file of the same name in adjoint/. A term
 * that depends on neither state nor control has ZERO_DERIVATIVE. With NO_DERIVATIVE, gradients are
 * refused. */
#define TERM_LIST(ENTRY)                                                                           \
    ENTRY(SUBGRID, SUBGRID_DERIVATIVE)                                                             \
    ENTRY(WALL_STRESS, WALL_STRESS_DERIVATIVE)                                                     \
    ENTRY(LAMINAR_STRESS, ZERO_DERIVATIVE)                                                         \
    ENTRY(WALL_MODEL, WALL_MODEL_DERIVATIVE)

struct Solver;

typedef struct {
    const char *name;
    /* What the term works with, or NULL if the solver's settings do not ask for it. It reserves
     * its memory in the states. */
    void *(*make)(Pool *pool, struct Solver *solver);

    /* An explicit term: its work on the planes, which may raise the rate that limits the step
     * unless that is NULL; and what it then adds, linearly, to a block's terms [p or q][ny]. */
    void (*prepare)(const struct Solver *solver, const Lanes *state, double *rate);
    void (*add)(const struct Solver *solver, size_t block, Lanes *terms);

    /* A term that is constant over a step: what it takes from the step's wall array into the
     * state's memory; and what it adds to the right-hand side of a stage of this length. Both are
     * linear. */
    void (*hold)(const struct Solver *solver, const Lanes *wall, Lanes *state);
    void (*load)(const struct Solver *solver, size_t block, Variable variable, double length,
                 const Lanes *state, Lanes *column);

    /* Brings its memory up to date at the end of a step, or starts it if dt is 0. */
    void (*update)(const struct Solver *solver, double time, double dt, Lanes *state);
} Term;

#define TERM_INDEX(name, derivative) TERM_##name,
#define TERM_DECLARATION(name, derivative) extern const Term name##_TERM;
enum { TERM_LIST(TERM_INDEX) TERM_COUNT };
TERM_LIST(TERM_DECLARATION)

/* Goes through the terms of a solver that have this function. */
#define FOR_TERMS(term, solver, function)                                                          \
    for (const Term *const *(term) = (solver)->terms; (term) < (solver)->terms + TERM_COUNT;       \
         (term)++)                                                                                 \
        if (*(term) && (*(term))->function)
