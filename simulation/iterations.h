/* iterations.csv and the summary keys of any run of the optimiser. Not collective. */
#pragma once

#include "control/optimizer/optimizer.h"
#include "io/summary.h"
#include "io/table/table.h"

enum { ITERATION_WIDTH = 6 };
extern const char *const ITERATION_COLUMNS[ITERATION_WIDTH];
Status iterations_append(TableWriter *table, const OptimizerReport *report, double seconds);
void iterations_summarise(const OptimizerReport *report, double seconds, Summary *summary);

/* How far a search had come, and its seconds. Both stay as they are if the table has no row. */
Status iterations_read(Pool *pool, const char *path, OptimizerReport *earlier, double *seconds);
