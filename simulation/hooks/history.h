/* What is measured at each step of a run: J, and a row of history.csv. Later hooks find it in
 * run->history. */
#pragma once

#include "core/observe/diagnostics.h"
#include "io/field/load.h"

#include "simulation/hooks/hooks.h"

typedef struct History {
    TableWriter *table; /* on the root */
    ObjectiveSum objective;
    size_t steps; /* since the start, with those of the runs that it goes on from */
    double energy_initial, energy, cfl_max;
    MeanFlow base, mean;
    Lanes *control, *earlier; /* what acted at the end of the last step, and at its start */
    double earlier_time;      /* of that start */
    double *profile;          /* in a spatial layer, the energy along x */
} History;

FieldStamp history_stamp(const History *history);
