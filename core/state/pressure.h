/* The pressure, which the step never needs. */
#pragma once

#include "core/terms/source.h"

/* P = p + v^2 + the subgrid tau_yy, less the base flow's, as Lanes [own block][ny] in the basis of
 * q. Under a given free stream it includes the base flow's. Its mean over each plane is zero. The
 * sources' forces are left out. wall_rate is dv/dt on the walls, or NULL. Uses the solver's
 * exchange. Collective. */
void pressure_find(const Solver *solver, const Lanes *state, const Lanes *wall_rate,
                   Lanes *pressure);

/* The same if the exchange holds the state's fluxes already, which it keeps. The forces count at
 * this time, if the solver was made with_pressure. */
void pressure_solve(const Solver *solver, const Lanes *state, StepTime when, const Lanes *wall_rate,
                    Lanes *pressure);
/* Adds the load of the force that is in the exchange. */
void pressure_test_force(const Solver *solver, const Exchange *exchange, Lanes *load);

/* Writes one block of it on the plain mesh, as the first field of out. */
void pressure_of_block(const Solver *solver, size_t block, const Lanes *pressure, Rows out);

/* The parts, for the tangent and the transpose. The solve for a change of the state, whose fluxes
 * are in the exchanges. */
void pressure_solve_change(const Solver *solver, const Lanes *change, Lanes *pressure);

/* A block's matrix, in the calling thread's factor. The mean mode has no load. */
const Factor *pressure_factor(const Solver *solver, size_t block);
void pressure_clear_mean(const Grid *grid, size_t block, Lanes *column);

/* The ends of the box at which v is given. */
static inline size_t pressure_closed_ends(const Solver *solver) {
    return solver->settings.flow.top == TOP_GIVEN_V ? WALL_COUNT : solver_walls(solver);
}
