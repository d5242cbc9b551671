/* An optimisation with its outputs, for optimize and compare. Collective. */
#pragma once

#include "simulation/job.h"

/* Optimises from the guess, which may have no knots, or on resuming from the folder's restart.
 * Then simulates with the best control, and adds the keys of `optimize` and `run` to the summary.
 * With a receding horizon the two go by turns. */
Status optimize(Job *job, const Simulation *sim, const char *folder, const WallSeries *guess,
                Summary *summary);
