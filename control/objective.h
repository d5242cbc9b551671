/* J = the integral over the walls and time of (a v^2 + b |stress|^2 + c (their rate of change)^2)
 * / 2, plus half of the actuators' effort, plus a density D that is integrated over the observation
 * or taken at its end. If D has a stored part S, the rise of S over the observation is added.
 * Collective. */
#pragma once

#include "control/objectives/observable.h"
#include "control/wall_series.h"

typedef struct {
    Density density;
    bool terminal;
    double start, end; /* steps fall on both */
    Effort penalty;    /* a, b and c */
} Objective;

/* The penalties' part of J. */
double objective_cost(const Objective *objective, Effort effort);

/* J of a whole trajectory: the weights of D and of S at each of the steps + 1 times; and the cost
 * of a control, with its gradient, which is added. */
double *objective_weights(Pool *pool, const Objective *objective, size_t steps,
                          const double *times);
double *objective_stored_weights(Pool *pool, const Objective *objective, size_t steps,
                                 const double *times);
double objective_series_cost(const Objective *objective, const WallSeries *control);
void objective_series_cost_transpose(const Objective *objective, const WallSeries *control,
                                     WallSeries *gradient);

/* What a run measures at a time. D and S are NaN outside the observation. */
typedef struct {
    double time, density, stored;
    double actuators; /* their effort in the step up to it */
} ObjectivePoint;

/* J of a run so far, whose steps are not known beforehand. */
typedef struct {
    double time, value;
    double density, stored; /* at that time */
    Effort effort;
} ObjectiveSum;

/* Whether D counts at this time of a timeline. */
bool objective_observes(const Objective *objective, const Timeline *timeline, double time);

/* Adds the step to the next point. In it the control moves between two wall arrays, which are NULL
 * if none acts. */
void objective_advance(const Objective *objective, ObjectivePoint next, const Lanes *from,
                       const Lanes *to, ObjectiveSum *sum);
