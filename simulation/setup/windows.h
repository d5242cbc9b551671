/* From the case to the timeline, and to the windows of the control and the objective. */
#pragma once

#include "simulation/setup/setup.h"

Status setup_timeline(Pool *pool, Case *c, double start, Timeline *timeline);
Status setup_patch(Case *c, const SolverSettings *solver, PatchSettings *patch);

/* These add their marks to the setup's timeline. */
Status setup_control_times(Pool *pool, Case *c, Setup *setup);
Status setup_objective(Pool *pool, Case *c, Setup *setup);

/* The highest frequency of the case's sources, or 0. */
double setup_frequency(const Case *c);

/* Whether runs report their drag and power, which costs a stage a step if the walls act. */
bool setup_measures_power(const Case *c);
