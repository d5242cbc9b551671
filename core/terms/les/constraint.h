/* The constraint on the Reynolds stress (Verma, Park and Mahesh 2013, section II):
 *
 *     C = (L M + omega A B) / (M M + omega B B),    omega = C_omega max(E - E_t, 0).
 *
 * A is the resolved shear stress less the target, B is 2 |S| S_xy, and E is the error of the
 * Germano identity. All three are running means.
 *
 * E is that of the unconstrained C. With the constrained one, a larger C lowers E to its threshold
 * and so switches the constraint off. The constraint keeps to the wall region: on a coarse grid E
 * is near the threshold everywhere, and the whole flow would turn into the steady target. */
#pragma once

#include "core/terms/les/les.h"

typedef struct {
    double numerator, denominator;
} Constraint;

/* After germano_measure: the running means, E and omega. Any dynamic model gets E. */
void constraint_update(const Solver *solver, double dt, Lanes *state);

/* What it adds to L M and M M. */
Constraint constraint_at(const Solver *solver, const Lanes *state, size_t plane, size_t station);
