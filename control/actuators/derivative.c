#include "control/actuators/derivative.h"

/* One of the two terms of the change of amplitude times pattern. */
typedef struct {
    Source source; /* first, so that it leads back here */
    Actuator *actuator;
    const double *values;
    SymbolValues symbols;
    Pattern slope;
} Change;

static double amplitude_change(Source *source, StepTime when) {
    const Change *change = (const Change *)source;
    Actuator *actuator = change->actuator;
    const Signal *signal = &actuator->settings->signal;
    if (!actuator_is_on(actuator, when))
        return 0;
    const Amplitude now = actuator_amplitude(actuator, when, &change->symbols);
    const double by_coefficients =
        signal->count > 0 ? signal_at(signal, change->values, now.omega, when).value : 0;
    actuator_pattern(actuator, when.time);
    return *actuator->factor.slope * now.signal.value +
           now.factor * (by_coefficients + now.signal.by_omega * *actuator->omega.slope);
}

static double pattern_change(Source *source, StepTime when) {
    Change *change = (Change *)source;
    const Amplitude now = actuator_amplitude(change->actuator, when, NULL);
    if (now.signal.value != 0 && actuator_moves(change->actuator))
        actuator_pattern_change(change->actuator, when.time, &change->symbols, &change->slope);
    return now.factor * now.signal.value;
}

Source *actuation_tangent(Pool *pool, Actuation *actuation, const double *change) {
    const SymbolValues symbols = parameter_symbols(&actuation->settings, change);
    Source *sources = NULL;
    FOR_ACTUATORS (actuator, actuation) {
        Change *terms = POOL_NEW(pool, 2, Change);
        terms[0] =
            (Change){{amplitude_change, .next = sources}, actuator, change, .symbols = symbols};
        terms[1] = (Change){{pattern_change, .next = &terms[0].source},
                            actuator,
                            change,
                            symbols,
                            pattern_new(pool, &actuator->sampler)};
        pattern_attach(&actuator->sampler, &actuator->pattern, &terms[0].source);
        pattern_attach(&actuator->sampler, &terms[1].slope, &terms[1].source);
        if (!actuator_moves(actuator))
            actuator_pattern_change(actuator, 0, &symbols, &terms[1].slope);
        sources = &terms[1].source;
    }
    return sources;
}

static bool is_differentiated(const ActuationAdjoint *adjoint, const Actuator *actuator) {
    return actuator->settings->signal.count > 0 ||
           actuator_uses(actuator->settings) & adjoint->wanted;
}

static Symbols pattern_parameters(const ActuationAdjoint *adjoint, const Actuator *actuator) {
    return formula_uses(&actuator->sampler.line.formula) & adjoint->wanted;
}

ActuationAdjoint actuation_adjoint_new(Pool *pool, Actuation *actuation, Symbols wanted) {
    const ActuationSettings *settings = &actuation->settings;
    ActuationAdjoint adjoint = {actuation, wanted, POOL_NEW(pool, settings->value_count, double),
                                POOL_NEW(pool, settings->count, Pattern),
                                .patterns = POOL_NEW(pool, settings->count, Lanes *)};
    FOR_ACTUATORS (actuator, actuation) {
        adjoint.has_force |=
            actuator_is_force(actuator->settings) && is_differentiated(&adjoint, actuator);
        if (!pattern_parameters(&adjoint, actuator))
            continue;
        adjoint.slopes[actuator_index(actuator)] = pattern_new(pool, &actuator->sampler);
        if (!actuator_moves(actuator))
            adjoint.patterns[actuator_index(actuator)] =
                POOL_ROOM(pool, pattern_size(&actuator->sampler), Lanes);
    }
    return adjoint;
}

void actuation_adjoint_clear(ActuationAdjoint *adjoint) {
    memset(adjoint->values, 0, adjoint->actuation->settings.value_count * sizeof(double));
    FOR_ACTUATORS (actuator, adjoint->actuation)
        if (adjoint->patterns[actuator_index(actuator)])
            lanes_clear(pattern_size(&actuator->sampler),
                        adjoint->patterns[actuator_index(actuator)]);
}

/* Returns the amplitude. */
static double amplitude_transpose(const ActuationAdjoint *adjoint, Actuator *actuator,
                                  StepTime when, double weight, double *sensitivity) {
    const Symbols uses =
        (formula_uses(&actuator->factor.formula) | formula_uses(&actuator->omega.formula)) &
        adjoint->wanted;
    const Amplitude now = actuator_amplitude(actuator, when, NULL);
    signal_transpose(&actuator->settings->signal, now.omega, when, weight * now.factor,
                     sensitivity);
    for (size_t p = 0; p < adjoint->actuation->settings.parameter_count; p++) {
        if (!(uses & parameter_bit(p)))
            continue;
        const SymbolValues unit = symbol_unit(SYMBOL_PARAMETERS + p);
        actuator_amplitude(actuator, when, &unit);
        sensitivity[p] += weight * (*actuator->factor.slope * now.signal.value +
                                    now.factor * now.signal.by_omega * *actuator->omega.slope);
    }
    return now.factor * now.signal.value;
}

/* From weight times a sensitivity to the pattern at a time; or if that is NULL, from the weight of
 * its square's integral. */
static void pattern_transpose(const ActuationAdjoint *adjoint, Actuator *actuator, double time,
                              double weight, const Lanes *pattern, double *sensitivity) {
    Pattern *slope = &adjoint->slopes[actuator_index(actuator)];
    for (size_t p = 0; p < adjoint->actuation->settings.parameter_count && weight != 0; p++) {
        if (!(pattern_parameters(adjoint, actuator) & parameter_bit(p)))
            continue;
        const SymbolValues unit = symbol_unit(SYMBOL_PARAMETERS + p);
        actuator_pattern_change(actuator, time, &unit, slope);
        sensitivity[p] += weight * (pattern ? pattern_dot(&actuator->sampler, slope->lanes, pattern)
                                            : 2 * slope->overlap);
    }
}

void actuation_transpose(ActuationAdjoint *adjoint, StepTime when, bool force,
                         const Lanes *sensitivity) {
    FOR_ACTUATORS (actuator, adjoint->actuation) {
        if (actuator_is_force(actuator->settings) != force ||
            !is_differentiated(adjoint, actuator) || !actuator_is_on(actuator, when))
            continue;
        const double weight = pattern_dot(
            &actuator->sampler, actuator_pattern(actuator, when.time)->lanes, sensitivity);
        const double amplitude =
            amplitude_transpose(adjoint, actuator, when, weight, adjoint->values);
        Lanes *sum = adjoint->patterns[actuator_index(actuator)];
        if (sum)
            lanes_add(pattern_size(&actuator->sampler), amplitude, sensitivity, sum);
        else
            pattern_transpose(adjoint, actuator, when.time, amplitude, sensitivity,
                              adjoint->values);
    }
}

void actuation_transpose_finish(ActuationAdjoint *adjoint) {
    FOR_ACTUATORS (actuator, adjoint->actuation)
        if (adjoint->patterns[actuator_index(actuator)])
            pattern_transpose(adjoint, actuator, 0, 1, adjoint->patterns[actuator_index(actuator)],
                              adjoint->values);
}

/* The weight of the pattern's square is gathered for as long as that stays the same. */
static void effort_transpose(const ActuationAdjoint *adjoint, Actuator *actuator, size_t steps,
                             const double *times, double weight, double *sensitivity) {
    double gathered = 0;
    for (const double *time = times; time < times + steps; time++) {
        const StepEffort effort = actuator_effort(actuator, time[0], time[1]);
        for (size_t n = 0; n < EFFORT_POINTS && effort.amplitude != 0; n++) {
            const StepTime when = effort_time(time[0], time[1], n);
            const Amplitude now = actuator_amplitude(actuator, when, NULL);
            amplitude_transpose(adjoint, actuator, when,
                                2 * weight * effort.pattern * (time[1] - time[0]) *
                                    EFFORT_WEIGHTS[n] * now.factor * now.signal.value,
                                sensitivity);
        }
        gathered += weight * effort.amplitude / 2;
        if (actuator_moves(actuator)) {
            pattern_transpose(adjoint, actuator, time[0], gathered, NULL, sensitivity);
            gathered = 0;
        }
        gathered += weight * effort.amplitude / 2;
    }
    pattern_transpose(adjoint, actuator, times[steps], gathered, NULL, sensitivity);
}

void actuation_effort_transpose(ActuationAdjoint *adjoint, size_t steps, const double *times,
                                double weight, double *sensitivity) {
    FOR_ACTUATORS (actuator, adjoint->actuation)
        if (actuator->settings->penalty > 0 && is_differentiated(adjoint, actuator))
            effort_transpose(adjoint, actuator, steps, times, weight * actuator->settings->penalty,
                             sensitivity);
}
