/* Gains for run, riccati and compare. Collective. */
#pragma once

#include "simulation/job.h"
#include "simulation/setup/feedback.h"

/* The gains of feedback.file; else computes them into the folder's gains.nc, or on resuming reads
 * that. Adds their figures to the summary. */
Status gains_provide(Job *job, const Simulation *sim, const Gains **gains);
