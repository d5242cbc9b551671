/* The pressure, which the step never needs. */
#pragma once

#include "core/step/solver.h"

/* P = p + v^2 + the subgrid tau_yy, less the base flow's, as Lanes [own block][ny] in the basis of
 * q. Its mean over each plane is zero. Given body forces are left out. wall_rate is dv/dt on the
 * walls, or NULL. Uses the solver's exchange. Collective. */
void pressure_find(const Solver *solver, const Lanes *state, const Lanes *wall_rate,
                   Lanes *pressure);

/* Writes one block of it on the plain mesh, as the first field of out. */
void pressure_of_block(const Solver *solver, size_t block, const Lanes *pressure, Rows out);
