/* The actuators of a flow, as sources of its solver. The shape of each is split into a pattern and
 * a factor, which with the signal makes the amplitude. So a pattern is sampled anew only when a
 * symbol of its own changes. Collective. */
#pragma once

#include "control/actuators/pattern.h"
#include "control/actuators/signal.h"

typedef struct Actuator {
    Source source; /* first, so that it leads back here */
    struct Actuation *actuation;
    const ActuatorSettings *settings;
    const char *failure; /* for the source, if it is not finite */
    FormulaLine factor, omega;
    Sampler sampler;
    Pattern pattern;
    bool sampled;
    SymbolValues sampled_at;
    double last_time, squares[2]; /* the end of the step last priced; the pattern's at its ends */
} Actuator;

/* The signals that feedback gives: for each actuator, at the two ends of the last step. */
typedef struct {
    double times[2], *values[2];
} FedSignals;

typedef struct Actuation {
    ActuationSettings settings;
    Actuator *actuators;
    double *values;
    SymbolValues symbols;
    bool resting;          /* those that are controls */
    const FedSignals *fed; /* NULL without feedback, and after actuation_set */
} Actuation;

#define FOR_ACTUATORS(actuator, actuation)                                                         \
    for (Actuator * (actuator) = (actuation)->actuators;                                           \
         (actuator) < (actuation)->actuators + (actuation)->settings.count; (actuator)++)

/* There may be none. The controls rest at first. */
Actuation *actuation_new(Pool *pool, Solver *solver, const ActuationSettings *settings);
/* They act with these values from now on; with NULL the controls rest. Not within a step. */
void actuation_set(Actuation *actuation, const double *values);
/* A copy of so many values, or of the first ones if they are NULL. */
double *actuation_values_new(Pool *pool, const ActuationSettings *settings, const double *values);

static inline size_t actuator_index(const Actuator *actuator) {
    return (size_t)(actuator - actuator->actuation->actuators);
}

static inline bool actuator_moves(const Actuator *actuator) {
    return formula_uses(&actuator->sampler.line.formula) & symbol_bit(SYMBOL_T);
}

static inline bool actuator_is_on(const Actuator *actuator, StepTime when) {
    return signal_is_on(&actuator->settings->signal, when) &&
           !(actuator->actuation->resting && actuator->settings->controls);
}

/* The amplitude is the factor times the signal. The slopes of factor and omega are then those along
 * the change of the symbols, which may be NULL. */
typedef struct {
    double factor, omega;
    SignalValue signal;
} Amplitude;
Amplitude actuator_amplitude(Actuator *actuator, StepTime when, const SymbolValues *change);
/* Its pattern at a time; and its derivative along a change. */
const Pattern *actuator_pattern(Actuator *actuator, double time);
void actuator_pattern_change(Actuator *actuator, double time, const SymbolValues *change,
                             Pattern *slope);

/* The integral of the square of what it gives, over its walls or the volume and over a step:
 * Simpson's rule for the amplitude, times the mean of the pattern's integrals at the two ends. */
enum { EFFORT_POINTS = 3 };
static const double EFFORT_WEIGHTS[EFFORT_POINTS] = {1.0 / 6, 4.0 / 6, 1.0 / 6};
static inline StepTime effort_time(double time, double next, size_t point) {
    const double middle = (time + next) / 2;
    return (StepTime){(double[]){time, middle, next}[point], middle};
}
typedef struct {
    double amplitude, pattern; /* their product */
} StepEffort;
StepEffort actuator_effort(Actuator *actuator, double time, double next);
/* The sum over the actuators of that times the penalty. */
double actuation_effort(Actuation *actuation, double time, double next);
