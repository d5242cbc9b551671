/* A term of the equations beside advection, viscosity and the given forces. The step goes through
 * the solver's list of them, in order. A term has the functions that it needs, and leaves the
 * others NULL. Its transpose is in adjoint/terms/term.c. All but those for a block are collective.
 */
#pragma once

#include "core/state/archive.h"
#include "core/state/state.h"

struct Solver;

typedef struct {
    /* An explicit term: its work on the planes, which may raise the rate that limits the step
     * unless that is NULL; and what it then adds to a block's terms [p or q][ny]. */
    void (*prepare)(const struct Solver *solver, const Lanes *state, double *rate);
    void (*add)(const struct Solver *solver, size_t block, Lanes *terms);

    /* A term that is constant over a step: what it takes from the step's wall array into the
     * state's memory; and what it adds to the right-hand side of a stage of this length. */
    void (*hold)(const struct Solver *solver, const Lanes *wall, Lanes *state);
    void (*load)(const struct Solver *solver, size_t block, Variable variable, double length,
                 const Lanes *state, Lanes *column);

    /* Its memory in the state: brought up to date at the end of a step, or started if dt is 0; and
     * listed for a restart file. */
    void (*update)(const struct Solver *solver, double time, double dt, Lanes *state);
    void (*keep)(const struct Solver *solver, Lanes *state, const Archive *archive);
} Term;

enum { MOST_TERMS = 8 };

/* Goes through the terms of a solver that have this function. */
#define FOR_TERMS(term, solver, function)                                                          \
    for (const Term *const *at = (solver)->terms, *(term) = *at; (term); (term) = *++at)           \
        if ((term)->function)
