/* Whether an optimum's gain survives on a finer grid and step. Collective. */
#pragma once

#include "simulation/job.h"
#include "simulation/simulation.h"

/* Removes the figures of an earlier optimum. */
void verification_forget(Summary *summary);

/* Replays the simulation's start without control and with the folder's control.nc, whose objectives
 * on the simulation's own grid are given, and adds the verdict to the job's summary. */
Status verify(Job *job, const Simulation *sim, const char *folder, double uncontrolled,
              double controlled);
