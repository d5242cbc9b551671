#include "control/actuators/signal.h"

#include <math.h>

#include "core/step/timeline.h"
#include "core/support/numbers.h"

/* The knot before a time, and the share of the one after. */
static size_t locate(const Signal *signal, double time, double *share) {
    const double *times = signal->times;
    const size_t knot =
        size_min(size_max(times_after(signal->count, times, time), 1), signal->count - 1) - 1;
    *share = (time - times[knot]) / (times[knot + 1] - times[knot]);
    return knot;
}

SignalValue signal_at(const Signal *signal, const double *values, double omega, StepTime when) {
    const double *c = values + signal->first;
    SignalValue sum = {0};
    if (!signal_is_on(signal, when))
        return sum;
    if (signal->kind == SIGNAL_KNOTS) {
        double share = 0;
        const size_t knot = locate(signal, when.time, &share);
        return (SignalValue){(1 - share) * c[knot] + share * c[knot + 1], 0};
    }
    if (signal->kind != SIGNAL_PERIODIC)
        return (SignalValue){signal->kind == SIGNAL_GIVEN ? 1 : *c, 0};
    for (size_t n = 1; 2 * n <= signal->count; n++, c += 2) {
        const double rate = (double)n * when.time, cosine = cos(rate * omega),
                     sine = sin(rate * omega);
        sum.value += c[0] * cosine + c[1] * sine;
        sum.by_omega += rate * (c[1] * cosine - c[0] * sine);
    }
    return sum;
}

void signal_transpose(const Signal *signal, double omega, StepTime when, double weight,
                      double *sensitivity) {
    double *c = sensitivity + signal->first;
    if (!signal_is_on(signal, when))
        return;
    if (signal->kind == SIGNAL_CONSTANT)
        *c += weight;
    if (signal->kind == SIGNAL_KNOTS) {
        double share = 0;
        const size_t knot = locate(signal, when.time, &share);
        c[knot] += (1 - share) * weight;
        c[knot + 1] += share * weight;
    }
    for (size_t n = 1; signal->kind == SIGNAL_PERIODIC && 2 * n <= signal->count; n++, c += 2) {
        c[0] += weight * cos((double)n * when.time * omega);
        c[1] += weight * sin((double)n * when.time * omega);
    }
}
