/* Newton's method for a steady flow, stable or not. With S the tangent of a step and r the change
 * in a step, the correction solves (1 - S) d = r. GMRES gets this as
 *
 *     (1 - S^n) d = (1 + S + .. + S^(n-1)) r,
 *
 * in which all but the few modes that outlast n steps have eigenvalues near 1. Collective. */
#pragma once

#include "core/step/march.h"

typedef struct {
    const Solver *solver; /* with_adjoint, without models, and with steady forces */
    double dt;
    size_t steps; /* n */
    Monitor monitor;
} SteadyProblem;

/* One iteration, which leaves the state as it is if it finds no better one. *change is the rms
 * velocity's change in unit time at the state that it leaves. */
Status steady_iterate(const SteadyProblem *problem, Lanes *state, double *change);
