/* An estimate x of the flow from readings y on the walls: dx/dt = f(x) + L (y - readings of x).
 *
 * f is the solver's step, or its linear part about the laminar flow, under the known velocity of
 * the walls and without the sources of disturbances. The correction takes the trapezoidal rule,
 * half before that step and half, implicitly, after it. Collective. */
#pragma once

#include "control/feedback/gains.h"
#include "control/feedback/readings.h"

typedef struct {
    EstimatorKind kind;
    WallSensorSettings sensors;
    const Gains *filter;
    const Lanes *reference; /* the undisturbed flow; NULL for the base flow */
    const Lanes *first;     /* the estimate at the start; NULL for the undisturbed flow */
} EstimatorSettings;

typedef struct Estimator Estimator;

/* It works in the solver's room, between the flow's steps. */
Estimator *estimator_new(Pool *pool, const Solver *solver, const EstimatorSettings *settings);

/* Follows a step of the flow, of which it learns the wall array and the readings alone. */
void estimator_advance(Estimator *estimator, Step step, const Lanes *readings);

/* The estimated disturbance is state - reference, where that may be NULL. */
typedef struct {
    const Lanes *state, *reference;
} Deviation;
Deviation estimator_deviation(const Estimator *estimator);
/* The estimate as a state like the flow's; good until the next call. */
const Lanes *estimator_flow(const Estimator *estimator);

void estimator_keep(Estimator *estimator, const Archive *archive);
