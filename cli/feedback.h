/* Gains for run, riccati and compare. Collective. */
#pragma once

#include "cli/job.h"
#include "io/setup/run.h"

/* The gains of feedback.file; else computes them into the folder's gains.nc, or on resuming reads
 * that. Adds their figures to the summary. */
Status gains_provide(Job *job, const Scene *scene, const Gains **gains);
