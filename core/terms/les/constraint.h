/* The constraint on the Reynolds stress (Verma, Park and Mahesh 2013, section II):
 *
 *     C = (L M + omega A B) / (M M + omega B B),    omega = C_omega max(E - E_t, 0).
 *
 * A is the resolved shear stress less the target, B is 2 |S| S_xy, and E is the error of the
 * Germano identity with the C in force. All three are running means. The target is a RANS model's
 * eddy viscosity times the mean shear of the LES (their equation B1).
 *
 * CONSTRAINT_PUBLISHED is just that. Its larger C damps the eddies whose missing stress it is to
 * make up, so the error only moves to the edge of the constrained layer. With CONSTRAINT_MEAN_SHEAR
 * what the constraint adds to C acts on the mean shear alone, and
 * omega fades out towards the reach. CONSTRAINT_FIXED_STRESS aims at uv+ of y+, with the E of the
 * unconstrained C; it is kept for the runs that were stored with it. */
#pragma once

#include "core/terms/les/les.h"

/* Where the model has no stress, E is infinite. */
static const double LARGEST_ERROR = 1e12;

typedef struct {
    double numerator, denominator;
} Constraint;

/* After germano_measure: the running means, E and omega. Any dynamic model gets E. */
void constraint_update(const Solver *solver, double dt, Lanes *state);

/* Entry n of a profile is at this y+, by the running mean of the viscous stress in entry wall. */
typedef struct {
    double y_plus;
    size_t wall;
} WallUnits;

WallUnits constraint_wall_units(const Solver *solver, const Lanes *state, size_t n);

/* omega over max(E - E_t, 0). */
double constraint_weight(const Solver *solver, const Lanes *state, size_t n);

/* The target's eddy viscosity over nu. */
double constraint_eddy(const Solver *solver, const Lanes *state, size_t n);

/* A. */
double constraint_excess(const Solver *solver, const Lanes *state, size_t n);

/* What it adds to L M and M M. */
Constraint constraint_at(const Solver *solver, const Lanes *state, size_t n);

/* The eddy viscosity of the mean shear is nu part deficit, kept between 0 and the target's. */
typedef struct {
    double part;    /* omega B B / (M M + omega B B) */
    double deficit; /* A - C B, over the viscous stress */
} MeanViscosity;

/* After C has been found without the constraint. */
MeanViscosity constraint_mean_viscosity(const Solver *solver, const Lanes *state, size_t n);
void constraint_set_mean_viscosity(const Solver *solver, Lanes *state);
