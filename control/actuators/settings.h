/* Actuators as a case defines them. Each gives its shape, a formula, times its signal. */
#pragma once

#include <math.h>

#include "core/formula/line.h"
#include "core/spectral/basis.h"

typedef enum {
    ACTUATOR_V,
    ACTUATOR_U,
    ACTUATOR_W,
    ACTUATOR_FORCE_X,
    ACTUATOR_FORCE_Y,
    ACTUATOR_FORCE_Z
} ActuatorComponent;

/* The coefficients of a signal: none; its amplitude; its value at each knot, between which it is
 * linear; or a and b in a cos(n omega t) + b sin(n omega t), for each harmonic n. */
typedef enum { SIGNAL_GIVEN, SIGNAL_CONSTANT, SIGNAL_KNOTS, SIGNAL_PERIODIC } SignalKind;

typedef struct {
    SignalKind kind;
    double start, end; /* it is zero outside them */
    Formula omega;     /* in the parameters */
    const double *times;
    size_t first, count; /* of its coefficients, among the values */
} Signal;

typedef struct {
    const char *name;
    ActuatorComponent component;
    bool wall[WALL_COUNT];
    Formula shape;
    Signal signal;
    double limit; /* on what it gives; 0 for none */
    double penalty;
    /* Its signal or a parameter is optimised, so it rests in a run without control. */
    bool controls;
    bool fed;      /* feedback gives its signal, if there is any */
    bool net_flux; /* the flow carries the mean of its v, which is otherwise taken off */
    double peak;   /* of its shape, with the first values */
} ActuatorSettings;

typedef struct {
    const char *name;
    double lower, upper;
    bool optimised;
} Parameter;

/* Its values are those of the parameters, then the coefficients of each signal. */
typedef struct {
    Parameter *parameters;
    ActuatorSettings *actuators;
    size_t parameter_count, count, value_count;
    double *first_values; /* the case's, or those of its control.file */
    bool controls;        /* any of them does */
} ActuationSettings;

static inline bool actuator_is_force(const ActuatorSettings *actuator) {
    return actuator->component >= ACTUATOR_FORCE_X;
}

static inline bool actuator_slides(const ActuatorSettings *actuator) {
    return actuator->component == ACTUATOR_U || actuator->component == ACTUATOR_W;
}

static inline double actuator_signal_limit(const ActuatorSettings *actuator) {
    return actuator->limit > 0 && actuator->peak > 0 ? actuator->limit / actuator->peak : INFINITY;
}

static inline Symbols actuator_uses(const ActuatorSettings *actuator) {
    return formula_uses(&actuator->shape) | formula_uses(&actuator->signal.omega);
}

typedef struct {
    double start, end;
} Span;

/* The time in which any of the controls acts; from infinity to its negative if there is none. */
static inline Span actuation_span(const ActuationSettings *settings) {
    Span span = {INFINITY, -INFINITY};
    for (size_t a = 0; a < settings->count; a++)
        if (settings->actuators[a].controls)
            span = (Span){fmin(span.start, settings->actuators[a].signal.start),
                          fmax(span.end, settings->actuators[a].signal.end)};
    return span;
}

static inline Symbols parameter_bit(size_t parameter) {
    return symbol_bit(SYMBOL_PARAMETERS + parameter);
}

static inline Symbols parameters_optimised(const ActuationSettings *settings) {
    Symbols symbols = 0;
    for (size_t p = 0; p < settings->parameter_count; p++)
        symbols |= settings->parameters[p].optimised ? parameter_bit(p) : 0;
    return symbols;
}

/* The parameters among the values, or among their changes, with 0 for the coordinates. */
static inline SymbolValues parameter_symbols(const ActuationSettings *settings,
                                             const double *values) {
    SymbolValues symbols = {0};
    for (size_t p = 0; p < settings->parameter_count; p++)
        symbols.of[SYMBOL_PARAMETERS + p] = values[p];
    return symbols;
}
