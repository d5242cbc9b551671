/* From a job's case to a simulation that is ready to run. Collective. */
#pragma once

#include "simulation/job.h"
#include "simulation/simulation.h"

/* Checks the case, the memory and the folder before any work or change. Then it builds the
 * simulation, takes the folder, provides the gains and prepares the start. */
Status simulation_launch(Job *job, Needs needs, Simulation **sim);
