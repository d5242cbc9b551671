/* The gains of a case: read, computed, or searched for the penalty of least J. Collective. */
#pragma once

#include "simulation/run.h"

/* Whether the start must be prepared first. */
bool gains_depend_on_flow(const Simulation *sim);

/* Those that feedback.file has not given are computed into gains.nc, or on resuming read. The
 * summary gets their figures. */
Status gains_provide(Job *job, Simulation *sim);

/* If the penalty was searched for: replaces the controller with the best one for another law, whose
 * files go into this folder. */
Status gains_adapt(Job *job, const Simulation *sim, FeedbackKind law, const char *folder);
