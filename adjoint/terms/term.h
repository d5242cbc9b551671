/* The derivative of a term about a state: its tangent, and the transpose of that. The term's add,
 * hold and load are linear, and so are their own tangents. A transpose adds to the sensitivities
 * that it is handed. A function is NULL where the term has none, or is frozen. */
#pragma once

#include "core/step/solver.h"

/* stage_explicit_tangent and its transpose, for an update that reads the fluxes of all terms. */
typedef void FluxTangent(const Solver *solver, const Lanes *state, const Lanes *change);
typedef void FluxTranspose(const Solver *solver, const Lanes *state, Lanes *sensitivity);

typedef struct {
    /* Whether it holds for the solver's settings; NULL if it always does. */
    bool (*holds)(const Solver *solver);

    /* From a change of the state to the planes' results, and the way back. */
    void (*prepare_tangent)(const Solver *solver, const Lanes *state, const Lanes *change);
    void (*prepare_transpose)(const Solver *solver, const Lanes *state, Lanes *sensitivity);
    void (*add_transpose)(const Solver *solver, size_t block, const Lanes *state,
                          const Lanes *terms);

    /* From the sensitivity to a right-hand side to that to the memory, and on to the wall array. */
    void (*load_transpose)(const Solver *solver, size_t block, Variable variable, double length,
                           const Lanes *column, Lanes *sensitivity);
    void (*hold_transpose)(const Solver *solver, Lanes *sensitivity, Lanes *wall);

    /* In place, between the flow and the memory of the state that the update has left. */
    void (*update_tangent)(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                           Lanes *change);
    void (*update_transpose)(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                             Lanes *sensitivity);
} TermDerivative;

#define DERIVATIVE_DECLARATION(name, derivative) extern const TermDerivative derivative;
TERM_LIST(DERIVATIVE_DECLARATION)
extern const TermDerivative NO_DERIVATIVE, *const DERIVATIVES[TERM_COUNT];

/* Fails, with the term's name, unless each of the solver's terms has its derivative. */
Status derivatives_check(const Solver *solver);

/* Goes through the indices of a solver's terms whose derivatives have this function. */
#define FOR_DERIVATIVES(n, solver, function)                                                       \
    for (size_t(n) = 0; (n) < TERM_COUNT; (n)++)                                                   \
        if ((solver)->terms[n] && DERIVATIVES[n]->function)
