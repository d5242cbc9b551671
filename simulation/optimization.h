/* An optimisation with its outputs, for optimize, compare and the library. Collective. */
#pragma once

#include "control/problem.h"
#include "simulation/job.h"
#include "simulation/simulation.h"

/* Searches from x, or on resuming from the folder's restart file, and adds the keys of `optimize`
 * to the summary. x ends as the best that was evaluated, and the problem is set to it. The folder
 * may be NULL. */
Status search_problem(Job *job, const Simulation *sim, const char *folder, Problem *problem,
                      double *x, Summary *summary);

/* That for the case's problem, from a guess that may have no knots. Then it runs with the best
 * control, and adds the keys of `run`. With a receding horizon the two go by turns. */
Status optimize(Job *job, const Simulation *sim, const char *folder, const WallSeries *guess,
                Summary *summary);
