/* The disturbance that the case feeds in through the fringe. */
#pragma once

#include "simulation/setup/flow.h"

/* The columns of a table of a wave's profile: y, then each component's two parts. The table may
 * also have its wavenumber and frequency in each row. */
enum { PROFILE_COLUMNS = 7 };
extern const char *const PROFILE_NAMES[PROFILE_COLUMNS];

Status setup_inflow(Case *c, const FlowSettings *flow);

/* Computes or reads it; its stations are 0 if there is none. */
Status inflow_new(Pool *pool, const Case *c, const Solver *solver, Inflow *inflow);
