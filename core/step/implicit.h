/* The mass and viscous operators of one block, with the boundary conditions. */
#pragma once

#include "core/step/solver.h"

/* M + diffusion K. M is the mean of |u|^2 and K that of |grad u|^2:
 *   p:  M = p'p' + k^2 p p,   K = p''p'' + 2 k^2 p'p' + k^4 p p
 *   q:  M = q q,              K = q'q' + k^2 q q */
Form implicit_form(const Block *block, Variable variable, double diffusion);

/* Factors that form with the flow's boundary conditions. */
void implicit_factor_modes(const FlowSettings *flow, const Basis *basis, const Block *modes,
                           Variable variable, double diffusion, Factor *factor);
/* The same for one of the solver's blocks, in the calling thread's room. */
const Factor *implicit_factor(const Solver *solver, size_t block, Variable variable,
                              double diffusion);

/* v on a wall, from a block's coefficients of p. */
Lanes implicit_wall_velocity(const Grid *grid, size_t block, Wall wall, const Lanes *p);

/* The same for every block and wall, into the normal part of a wall array. */
void implicit_walls(const Solver *solver, const Lanes *state, Lanes *wall);

/* Adds to p the boundary polynomials that carry v = velocity[wall]. */
void implicit_lift(const Solver *solver, size_t block, const Lanes *velocity, Lanes *p);

/* Solves M state = load under the boundary conditions: the projection on the admissible flows.
 * The state holds the load on entry. The wall velocity may be NULL for zero. */
void implicit_project(const Solver *solver, const Lanes *wall, Lanes *state);

/* The same projection of a state that may break the boundary conditions. */
void implicit_constrain(const Solver *solver, Lanes *state);
