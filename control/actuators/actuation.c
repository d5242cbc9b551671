#include "control/actuators/actuation.h"

#include <math.h>

#include "core/support/numbers.h"

static SymbolValues symbols_at(const Actuator *actuator, double time) {
    SymbolValues at = actuator->actuation->symbols;
    at.of[SYMBOL_T] = time;
    return at;
}

static SignalValue fed_signal(const FedSignals *fed, size_t index, double time) {
    const double length = fed->times[1] - fed->times[0],
                 share = time < fed->times[1] && length > 0 ? (time - fed->times[0]) / length : 1;
    return (SignalValue){(1 - share) * fed->values[0][index] + share * fed->values[1][index], 0};
}

Amplitude actuator_amplitude(Actuator *actuator, StepTime when, const SymbolValues *change) {
    if (!actuator_is_on(actuator, when))
        return (Amplitude){0};
    const SymbolValues at = symbols_at(actuator, when.time);
    formula_line_evaluate(&actuator->factor, &at, change);
    formula_line_evaluate(&actuator->omega, &at, change);
    const double omega = *actuator->omega.value;
    const Actuation *actuation = actuator->actuation;
    return (Amplitude){
        *actuator->factor.value, omega,
        actuation->fed && actuator->settings->fed
            ? fed_signal(actuation->fed, actuator_index(actuator), when.time)
            : signal_at(&actuator->settings->signal, actuation->values, omega, when)};
}

const Pattern *actuator_pattern(Actuator *actuator, double time) {
    const Symbols uses = formula_uses(&actuator->sampler.line.formula);
    const SymbolValues at = symbols_at(actuator, time);
    for (size_t s = SYMBOL_T; s < SYMBOL_LIMIT && uses >> s; s++)
        actuator->sampled &= !(uses & symbol_bit(s)) || at.of[s] == actuator->sampled_at.of[s];
    if (!actuator->sampled)
        pattern_sample(&actuator->sampler, &at, NULL, &actuator->pattern);
    actuator->sampled = true;
    actuator->sampled_at = at;
    return &actuator->pattern;
}

void actuator_pattern_change(Actuator *actuator, double time, const SymbolValues *change,
                             Pattern *slope) {
    const SymbolValues at = symbols_at(actuator, time);
    pattern_sample(&actuator->sampler, &at, change, slope);
}

static double source_amplitude(Source *source, StepTime when) {
    Actuator *actuator = (Actuator *)source;
    const Amplitude amplitude = actuator_amplitude(actuator, when, NULL);
    const double value = amplitude.factor * amplitude.signal.value;
    if (value != 0 && !isfinite(value * actuator_pattern(actuator, when.time)->square))
        source->failure = actuator->failure;
    return value;
}

/* A force that moves is sampled within a stage, while the solver's exchange is in use. */
static const Exchange *exchange_for(Pool *pool, const Solver *solver,
                                    const ActuatorSettings *actuator, const Formula *pattern,
                                    Exchange **own) {
    if (!actuator_is_force(actuator) || !(formula_uses(pattern) & symbol_bit(SYMBOL_T)))
        return &solver->exchange;
    if (!*own) {
        *own = POOL_NEW(pool, 1, Exchange);
        **own = exchange_new(pool, &solver->grid, solver->dealiased.mesh.pairs, COMPONENT_COUNT);
    }
    return *own;
}

Actuation *actuation_new(Pool *pool, Solver *solver, const ActuationSettings *settings) {
    Actuation *actuation = POOL_NEW(pool, 1, Actuation);
    Exchange *exchange = NULL;
    *actuation = (Actuation){*settings, POOL_NEW(pool, settings->count, Actuator),
                             .values = POOL_NEW(pool, settings->value_count, double)};
    FOR_ACTUATORS (actuator, actuation) {
        const ActuatorSettings *own = &settings->actuators[actuator - actuation->actuators];
        const FormulaSplit split = formula_split(pool, &own->shape);
        *actuator =
            (Actuator){{source_amplitude, .next = solver->sources},
                       actuation,
                       own,
                       pool_print(pool, "actuator.%s.shape is not finite", own->name),
                       formula_line_new(pool, &split.factor, 1, 0),
                       formula_line_new(pool, &own->signal.omega, 1, 0),
                       .sampler = sampler_new(
                           pool, solver, exchange_for(pool, solver, own, &split.pattern, &exchange),
                           own, &split.pattern)};
        actuator->pattern = pattern_new(pool, &actuator->sampler);
        pattern_attach(&actuator->sampler, &actuator->pattern, &actuator->source);
        solver->sources = &actuator->source;
    }
    if (!pool->counts)
        actuation_set(actuation, NULL);
    return actuation;
}

void actuation_set(Actuation *actuation, const double *values) {
    const ActuationSettings *settings = &actuation->settings;
    actuation->resting = !values;
    actuation->fed = NULL;
    for (size_t i = 0; i < settings->value_count; i++)
        actuation->values[i] = (values ? values : settings->first_values)[i];
    actuation->symbols = parameter_symbols(settings, actuation->values);
    FOR_ACTUATORS (actuator, actuation) {
        actuator->source.failure = NULL;
        actuator->last_time = NAN;
        if (!actuator_moves(actuator))
            actuator_pattern(actuator, 0);
    }
}

double *actuation_values_new(Pool *pool, const ActuationSettings *settings, const double *values) {
    double *copy = POOL_NEW(pool, settings->value_count, double);
    for (size_t i = 0; i < settings->value_count; i++)
        copy[i] = (values ? values : settings->first_values)[i];
    return copy;
}

StepEffort actuator_effort(Actuator *actuator, double time, double next) {
    StepEffort effort = {0};
    if (!actuator_is_on(actuator, effort_time(time, next, 0)))
        return effort;
    for (size_t n = 0; n < EFFORT_POINTS; n++) {
        const Amplitude amplitude = actuator_amplitude(actuator, effort_time(time, next, n), NULL);
        effort.amplitude +=
            (next - time) * EFFORT_WEIGHTS[n] * square(amplitude.factor * amplitude.signal.value);
    }
    if (actuator->last_time != next) {
        actuator->squares[0] = actuator->last_time == time
                                   ? actuator->squares[1]
                                   : actuator_pattern(actuator, time)->square;
        actuator->squares[1] = actuator_pattern(actuator, next)->square;
        actuator->last_time = next;
    }
    effort.pattern = (actuator->squares[0] + actuator->squares[1]) / 2;
    return effort;
}

double actuation_effort(Actuation *actuation, double time, double next) {
    double sum = 0;
    FOR_ACTUATORS (actuator, actuation)
        if (actuator->settings->penalty > 0) {
            const StepEffort effort = actuator_effort(actuator, time, next);
            sum += actuator->settings->penalty * effort.amplitude * effort.pattern;
        }
    return sum;
}
