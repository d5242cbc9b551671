/* A signal's value from its coefficients, in which it is linear. */
#pragma once

#include "control/actuators/settings.h"
#include "core/terms/source.h"

static inline bool signal_is_on(const Signal *signal, StepTime when) {
    return when.middle > signal->start && when.middle < signal->end;
}

typedef struct {
    double value, by_omega;
} SignalValue;

/* values are all those of the actuation. */
SignalValue signal_at(const Signal *signal, const double *values, double omega, StepTime when);
/* Adds weight times its derivative by each of them. */
void signal_transpose(const Signal *signal, double omega, StepTime when, double weight,
                      double *sensitivity);
