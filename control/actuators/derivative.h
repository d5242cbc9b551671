/* The derivative of what actuators give by their values: its tangent, and the transpose of that.
 * Collective. */
#pragma once

#include "control/actuators/actuation.h"

/* The sources that make up the change of the actuators' for a change of the values, which must
 * outlive them. */
Source *actuation_tangent(Pool *pool, Actuation *actuation, const double *change);

typedef struct {
    Actuation *actuation;
    Symbols wanted; /* the parameters that it serves */
    double *values; /* the sensitivity to them */
    /* For each actuator whose pattern has such a parameter: room for the pattern's derivative; and
     * unless it moves, the sensitivity to it so far. */
    Pattern *slopes;
    Lanes **patterns;
    bool has_force; /* any force has a signal to optimise, or such a parameter */
} ActuationAdjoint;

ActuationAdjoint actuation_adjoint_new(Pool *pool, Actuation *actuation, Symbols wanted);
void actuation_adjoint_clear(ActuationAdjoint *adjoint);
/* Takes the sensitivity to the sources' force, or else to their wall array, at a time. */
void actuation_transpose(ActuationAdjoint *adjoint, StepTime when, bool force,
                         const Lanes *sensitivity);
/* After the last of those: completes adjoint->values. */
void actuation_transpose_finish(ActuationAdjoint *adjoint);
/* Adds weight times the derivative of actuation_effort, summed over so many steps, to a sensitivity
 * to the values. */
void actuation_effort_transpose(ActuationAdjoint *adjoint, size_t steps, const double *times,
                                double weight, double *sensitivity);
