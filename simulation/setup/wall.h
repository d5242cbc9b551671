/* The keys of [wall]. */
#pragma once

#include "control/wall_model/settings.h"
#include "simulation/setup/flow.h"

/* Once the flow, the grid and the subgrid model are set. */
Status setup_wall(Pool *pool, Case *c, SolverSettings *settings);

/* Refuses by name what the command cannot do with such walls. */
Status setup_wall_needs(const Case *c, bool adjoint, bool gains);

/* Gives a new solver the control or the estimate that its wall model needs. Collective. */
Status wall_attach(Pool *pool, const Case *c, Solver *solver);
