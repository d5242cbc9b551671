/* simulation_prepare for a job: it shows progress, and keeps each result in the folder, so that
 * --resume does not repeat it. Collective. */
#pragma once

#include "simulation/job.h"

Status job_prepare(Job *job, Simulation *sim);
