/* Each model's coefficient C, found after every so many steps. */
#pragma once

#include "core/terms/les/constraint.h"

/* See step_update_models. */
void coefficient_update(const Solver *solver, double dt, Lanes *state);

/* The parts, for entry n of a profile once the running means are up to date. The constraint as far
 * as it enters the C of the whole strain; and the least-squares C of the plane, before its limits.
 */
Constraint coefficient_constraint(const Solver *solver, const Lanes *state, size_t n);
double coefficient_best(const Solver *solver, const Lanes *state, size_t n);

/* Near a wall that the grid does not resolve, the test filter cuts into the large eddies and C
 * comes out too small. So it is at least the line through its values at the given height and at
 * twice that (after Cabot and Moin 2000). Elsewhere the value is 0. */
typedef struct {
    double value;
    size_t through[2]; /* the entries of those two values */
    double share;      /* of the second */
} CoefficientFloor;

CoefficientFloor coefficient_floor(const Solver *solver, const Lanes *state, size_t n);
