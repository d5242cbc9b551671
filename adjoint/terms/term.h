/* The transposes of the terms' functions, about the state that these were given. Each adds to the
 * sensitivities that it is handed. One that is NULL has nothing to add. */
#pragma once

#include "core/step/solver.h"

typedef struct {
    const Term *term;
    /* From the sensitivity to a block's terms, to the planes; and from those to the state. */
    void (*add)(const Solver *solver, size_t block, const Lanes *state, const Lanes *terms);
    void (*prepare)(const Solver *solver, const Lanes *state, Lanes *sensitivity);
    /* From the sensitivity to a stage's right-hand side, to that to the step's wall array. */
    void (*load)(const Solver *solver, size_t block, Variable variable, double length,
                 const Lanes *column, Lanes *wall);
    /* From that, for a memory that acts as the wall array does, to the state that it was made from.
     */
    void (*update)(const Solver *solver, const Lanes *state, const Lanes *wall, Lanes *sensitivity);
} TermTranspose;

/* It ends with an entry without a term. */
extern const TermTranspose TRANSPOSES[];

/* Goes through the transposes of a solver's terms that have this function. */
#define FOR_TRANSPOSES(transpose, solver, function)                                                \
    for (const TermTranspose *(transpose) = TRANSPOSES; (transpose)->term; (transpose)++)          \
        if ((transpose)->function && solver_has(solver, (transpose)->term))
