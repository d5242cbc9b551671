/* What compare makes of its runs, whose figures stand in groups of the job's summary. */
#pragma once

#include "simulation/run.h"

/* In the order of its table. */
typedef enum {
    COMPARED_NONE,
    COMPARED_RICCATI,
    COMPARED_OPPOSITION,
    COMPARED_LQG,
    COMPARED_OPTIMAL,
    COMPARED_COUNT
} Compared;
extern const char *const COMPARED_NAMES[COMPARED_COUNT];

bool is_compared(const Case *c, Compared part);

/* Fills a run's group from its own summary. */
void comparison_add(Job *job, Compared part, Summary *summary);

/* The ranking and the verdicts; comparison.csv and tradeoff.csv; and the table on the screen.
 * Collective. */
Status comparison_conclude(Job *job, const Simulation *sim);
