/* What is measured at each step of a simulation: the objective, and a row of history.csv. */
#pragma once

#include "core/observe/diagnostics.h"
#include "io/field/load.h"
#include "io/table/table.h"
#include "simulation/job.h"

typedef struct {
    const Simulation *sim;
    TableWriter *table; /* on the root */
    FieldStamp stamp;
    MeanFlow base, mean;
    double energy;
    double density;       /* the objective's; NaN outside the observation */
    double rate_effort;   /* the integral of (dv/dt)^2 so far, if it has a penalty */
    double stress_effort; /* that of the square of the control's stress */
    Lanes *control;       /* at the time of the stamp */
    /* Spatial layers: the energy along x now, and its sum over the last period and that time. */
    double *profile, *profile_sum, profile_time;
} History;

History history_new(Pool *pool, const Simulation *sim);
void history_keep(History *history, const Archive *archive);

/* Measures the march's state, and starts the table or carries it on from the stamp; without a path
 * there is no table. Collective, as is history_record. */
Status history_open(Pool *pool, const char *path, const March *march, bool resuming,
                    History *history);

/* The part of the objective so far that is the penalties'. */
double history_control_cost(const History *history);

/* After each step. */
Status history_record(History *history, const March *march);
