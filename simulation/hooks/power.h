/* The drag of a simulation and the power that it takes, for each unit of wall area: a row of
 * power.csv a step, and means over the observation. Collective. */
#pragma once

#include "simulation/hooks/history.h"

typedef struct Power Power;

/* NULL unless the case is about drag: by its objective, or by a receding horizon. */
Power *power_new(Pool *pool, const Simulation *sim);
void power_keep(Power *power, const Archive *archive);

/* After history_open. */
Status power_open(Pool *pool, const char *path, const March *march, const History *history,
                  Power *power);
/* After history_record. */
Status power_record(Power *power, const March *march, const History *history);
Status power_sync(const Power *power);

void power_summarise(const Power *power, Summary *summary);
/* Adds drag_reduction to a summary that has a drag. */
void power_compare(double uncontrolled_drag, Summary *summary);
