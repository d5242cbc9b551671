/* A run with all its outputs, for run, optimize, compare and the library. Collective. */
#pragma once

#include "simulation/hooks/hooks.h"

/* Adds the hooks and the restart file to settings that have their label, folder and control. */
RunSettings with_outputs(Pool *pool, const Simulation *sim, RunSettings settings);

/* Makes that run, and goes on from its folder if the job is resuming. */
Status simulate_open(Pool *pool, Job *job, const Simulation *sim, RunSettings settings,
                     Lanes *state, Run **made);

/* Takes the state, or else a copy of the start, to the end, and adds the keys of `run` to the
 * summary. */
Status simulate(Job *job, const Simulation *sim, RunSettings settings, Lanes *state,
                Summary *summary);
