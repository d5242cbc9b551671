/* An optimisation with its outputs, for optimize and compare. Collective. */
#pragma once

#include "cli/job.h"
#include "control/optimizer.h"
#include "io/table.h"

/* Optimises from the guess, which may have no knots, or on resuming from the folder's restart.
 * Then simulates with the best control, and adds the keys of `optimize` and `run` to the summary.
 * With a receding horizon the two go by turns. */
Status optimize(Job *job, const Scene *scene, const char *folder, const Blowing *guess,
                Summary *summary);

/* iterations.csv and the summary keys of any run of the optimiser. Not collective. */
Status iterations_open(Pool *pool, const char *path, size_t keep, TableWriter **table);
Status iterations_append(TableWriter *table, const OptimizerReport *report, double seconds);
void iterations_summarise(const OptimizerReport *report, double seconds, Summary *summary);
