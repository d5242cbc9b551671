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

/* The mean v of a wall array, which may be NULL; 0 unless the flow carries a net flux. It is right
 * on the rank of the mean mode, and on all if a lid returns it. Collective. */
double implicit_mean_flux(const Solver *solver, const Lanes *wall);
/* The v with which a lid returns that. */
Lanes implicit_lid_velocity(const Solver *solver, size_t block, double flux);

/* The ends of the box whose v the step sets: the walls, and such a lid. */
static inline size_t implicit_moving_ends(const Solver *solver) {
    return solver->lid_return ? WALL_COUNT : solver_walls(solver);
}

/* v on a wall less its mean, from a block's coefficients of p. */
Lanes implicit_wall_velocity(const Grid *grid, size_t block, Wall wall, const Lanes *p);

/* The velocity of a wall along k or across it, from the coefficients of p or q. */
Lanes implicit_wall_sliding(const Basis *basis, Wall wall, const Lanes *coefficients);
/* All the velocities of a wall array, from a state. */
void implicit_walls(const Solver *solver, const Lanes *state, Lanes *wall);

/* Adds to p the boundary polynomials that carry v = velocity[wall]. */
void implicit_lift(const Solver *solver, size_t block, const Lanes *velocity, Lanes *p);

/* Adds the boundary polynomial that carries a wall's velocity along k or across it. */
void implicit_lift_sliding(const Basis *basis, Wall wall, const Lanes *velocity,
                           Lanes *coefficients);
/* One wall's parts in x and z as those along k and across it, [p or q], in one block. */
void wall_rotated(const Grid *grid, size_t block, Wall wall, const Lanes *array, Lanes *rotated);
/* The way back, and the transpose of that, added. */
void wall_add_rotated(const Grid *grid, size_t block, Wall wall, const Lanes *rotated,
                      Lanes *array);

/* The pressure on a wall is the reaction to its velocity: the residual of the equation for p,
 * tested with the polynomial that carries that velocity. So it needs no third derivative, and its
 * work is what the discrete flow receives. This adds scale times p + v^2 to pressure[wall], from
 * the solution of a stage and the right-hand side in its boundary rows. */
void implicit_add_reaction(const Grid *grid, size_t block, double diffusion, const Lanes *solution,
                           const Lanes *boundary_load, double scale, Lanes *pressure);

/* Solves M state = load under the boundary conditions: the projection on the admissible flows.
 * The state holds the load on entry. The wall velocity may be NULL for zero. */
void implicit_project(const Solver *solver, const Lanes *wall, Lanes *state);

/* The same projection of a state that may break the boundary conditions. */
void implicit_constrain(const Solver *solver, Lanes *state);
