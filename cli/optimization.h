/* An optimisation with its outputs, for optimize and compare. Collective. */
#pragma once

#include "cli/job.h"
#include "control/problem.h"

Status optimization_problem(Pool *pool, const Scene *scene, Monitor monitor, Problem **problem);

/* Optimises from the guess, which may have no knots, or on resuming from the folder's restart.
 * Then simulates with the best control, and adds the keys of `optimize` and `run` to the summary.
 */
Status optimize(Job *job, const Scene *scene, const char *folder, const Blowing *guess,
                Summary *summary);
