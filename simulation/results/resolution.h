/* The verdict on a grid and a step, for the summary and the user. */
#pragma once

#include "core/observe/resolution.h"
#include "io/case/case.h"
#include "io/summary.h"

/* For each direction, the points or steps that are needed over those that there are. */
typedef struct {
    double need[DIRECTION_COUNT];
} Resolution;

Resolution resolution_worse(Resolution a, Resolution b);

/* Of the shapes and frequencies that the case prescribes. Warns of each that is not resolved. */
Resolution resolution_of_shapes(const Case *c, const SolverSettings *settings,
                                const Timeline *timeline);

/* The same of one frequency, for a step that the case gives. */
Resolution resolution_of_frequency(const Case *c, double frequency, const Timeline *timeline);

/* Of a flow with these tails and this mean stress on its walls. Of turbulence only the statistics
 * count. */
Resolution resolution_of_flow(const SolverSettings *settings, Tails tails, double wall_stress,
                              bool turbulent);

/* The growth of a weak wave is a small difference of production and dissipation, and can be far out
 * while the tail is small. In case of doubt this compares the growth rate of the strongest wave
 * with that on a finer grid. Collective. */
Resolution resolution_of_growth(const March *march, const Lanes *reference, Tails tails);

/* Of a flow whose mean stresses miss their balance by this part of the wall's. */
Resolution resolution_of_balance(const SolverSettings *settings, double error);

/* The keys resolution_x and so on, with a suffix. One that is missing reads as 0. */
void resolution_summarise(Resolution resolution, const char *suffix, Summary *summary);
Resolution resolution_from_summary(const Summary *summary, const char *suffix);

/* Warns if the run, which is named as "the flow" or the like, is not resolved, and proposes a grid.
 * Sets the key resolved, unless that says no already. */
void resolution_judge(const Case *c, Resolution resolution, const char *run, Summary *summary);
