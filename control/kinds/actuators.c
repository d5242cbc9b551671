/* The actuators' signals and the parameters that have bounds. A variable is its value times the L2
 * norm of what a unit of it makes the actuators give. For a parameter of an actuator whose signal
 * is sought too, that depends on how strong the signal will be, which calibrate is told. */
#include <math.h>

#include "control/kinds/control.h"
#include "core/support/numbers.h"

enum { SAMPLED_TIMES = 8 };
/* A random change takes at most this part of a parameter's range, and a random signal of its limit.
 */
static const double RANDOM_RANGE = 0.01, RANDOM_LIMIT = 0.1;

typedef struct {
    size_t index; /* among the values */
    double scale, lower, upper;
    const ActuatorSettings *actuator; /* NULL for a parameter */
} Unknown;

typedef struct {
    Actuation *actuation;
    const double *values; /* at the start of the search */
    double start, end;
    Unknown *unknowns;
    size_t size;
    double extent;
    double *x; /* the first rank's, on every rank */
} Variables;

static double duration(const Variables *variables, const Signal *signal) {
    return fmax(fmin(signal->end, variables->end) - fmax(signal->start, variables->start), 0);
}

/* The mean over time of the integral of the square of a shape, and of that of its derivative by a
 * parameter times a signal of unit rms. The times follow the golden ratio, which no frequency locks
 * on to. */
typedef struct {
    double shape, slope;
} Squares;

static Squares mean_squares(const Variables *variables, Actuator *actuator,
                            const SymbolValues *change) {
    SCRATCH_POOL(pool);
    const Signal *signal = &actuator->settings->signal;
    Pattern slope = change ? pattern_new(&pool, &actuator->sampler) : (Pattern){0};
    Squares mean = {0};
    for (size_t n = 0; n < SAMPLED_TIMES; n++) {
        const double time = fmax(signal->start, variables->start) +
                            duration(variables, signal) * fmod(0.6180339887 * (double)(n + 1), 1);
        const double pattern = actuator_pattern(actuator, time)->square / SAMPLED_TIMES;
        if (change && (n == 0 || actuator_moves(actuator)))
            actuator_pattern_change(actuator, time, change, &slope);
        const double factor = actuator_amplitude(actuator, (StepTime){time, time}, change).factor;
        mean.shape += square(factor) * pattern;
        mean.slope +=
            square(factor) * slope.square / SAMPLED_TIMES +
            (square(*actuator->factor.slope) + square(factor * time * *actuator->omega.slope)) *
                pattern;
    }
    return mean;
}

/* The time that a coefficient stands for; 0 for a knot that is held. */
static double coefficient_time(const Variables *variables, const Signal *signal, size_t n) {
    if (signal->kind != SIGNAL_KNOTS)
        return duration(variables, signal) / (signal->kind == SIGNAL_PERIODIC ? 2 : 1);
    const double *times = signal->times;
    const bool sought =
        n > 0 && n + 1 < signal->count && times[n] > variables->start && times[n] < variables->end;
    return sought ? (times[n + 1] - times[n - 1]) / 2 : 0;
}

static void add_signal(Variables *variables, Actuator *actuator, bool sampled) {
    const ActuatorSettings *settings = actuator->settings;
    const Signal *signal = &settings->signal;
    const double shape =
        sampled && signal->count > 0 ? mean_squares(variables, actuator, NULL).shape : 0;
    const double limit =
        signal->kind == SIGNAL_PERIODIC ? INFINITY : actuator_signal_limit(settings);
    for (size_t n = 0; n < signal->count; n++) {
        const double time = coefficient_time(variables, signal, n);
        if (time > 0)
            variables->unknowns[variables->size++] = (Unknown){
                signal->first + n, sqrt(time * (shape > 0 ? shape : 1)), -limit, limit, settings};
    }
    const Grid *grid = &actuator->sampler.solver->grid;
    if (settings->controls)
        variables->extent +=
            duration(variables, signal) * grid->settings.lx * grid->settings.lz *
            (actuator_is_force(settings) ? grid->settings.height
                                         : settings->wall[WALL_LOWER] + settings->wall[WALL_UPPER]);
}

/* The signals share the length evenly. A parameter that has no effect at first crosses its range
 * within it. */
static void calibrate(void *self, double length) {
    Variables *variables = self;
    double signals = 0;
    actuation_set(variables->actuation, variables->values);
    FOR_ACTUATORS (actuator, variables->actuation)
        signals += actuator->settings->signal.count > 0;
    for (Unknown *unknown = variables->unknowns;
         unknown < variables->unknowns + variables->size && !unknown->actuator; unknown++) {
        const SymbolValues unit = symbol_unit(SYMBOL_PARAMETERS + unknown->index);
        double sum = 0;
        FOR_ACTUATORS (actuator, variables->actuation) {
            const Signal *signal = &actuator->settings->signal;
            if (!(actuator_uses(actuator->settings) & parameter_bit(unknown->index)))
                continue;
            const Squares mean = mean_squares(variables, actuator, &unit);
            sum += mean.slope * (signal->count > 0 ? square(length) / (signals * mean.shape)
                                                   : duration(variables, signal));
        }
        unknown->scale = sum > 0 && isfinite(sum)
                             ? sqrt(sum)
                             : (length > 0 ? length : 1) / (unknown->upper - unknown->lower);
    }
}

static ControlShape make(Pool *pool, const Solver *solver, const ControlSettings *settings) {
    const ActuationSettings *all = &settings->actuation->settings;
    Variables *variables = POOL_NEW(pool, 1, Variables);
    ControlShape shape = {.self = variables};
    (void)solver;
    *variables = (Variables){settings->actuation,
                             actuation_values_new(pool, all, settings->values),
                             settings->start,
                             settings->end,
                             .unknowns = POOL_NEW(pool, all->value_count, Unknown),
                             .x = POOL_NEW(pool, all->value_count, double)};
    for (size_t p = 0; p < all->parameter_count; p++)
        if (all->parameters[p].optimised)
            variables->unknowns[variables->size++] =
                (Unknown){p, 1, all->parameters[p].lower, all->parameters[p].upper, NULL};
    if (!pool->counts)
        calibrate(variables, 0);
    shape.needs_length = variables->size > 0 && all->value_count > all->parameter_count;
    FOR_ACTUATORS (actuator, settings->actuation)
        add_signal(variables, actuator, !pool->counts);
    shape.size = variables->size;
    shape.extent = variables->extent;
    for (size_t i = 0; i < variables->size; i++)
        shape.bounded |= isfinite(variables->unknowns[i].upper);
    return shape;
}

static void bound(void *self, double *lower, double *upper) {
    const Variables *variables = self;
    for (size_t i = 0; i < variables->size; i++) {
        lower[i] = variables->unknowns[i].scale * variables->unknowns[i].lower;
        upper[i] = variables->unknowns[i].scale * variables->unknowns[i].upper;
    }
}

/* The sum of the harmonics' amplitudes bounds a periodic signal. This is that sum over the limit,
 * or 0 for any other signal. */
static double periodic_load(const ActuatorSettings *actuator, const double *values) {
    const Signal *signal = &actuator->signal;
    double sum = 0;
    for (size_t n = 0; signal->kind == SIGNAL_PERIODIC && n < signal->count; n += 2)
        sum += hypot(values[signal->first + n], values[signal->first + n + 1]);
    return sum / actuator_signal_limit(actuator);
}

static void scale_signal(const Signal *signal, double factor, double *values) {
    for (size_t n = 0; n < signal->count; n++)
        values[signal->first + n] *= factor;
}

static void direction(void *self, const double *x, Inputs *change) {
    const Variables *variables = self;
    memcpy(variables->x, x, control_held(variables->size) * sizeof *x);
    team_broadcast(variables->x, variables->size * sizeof *x);
    for (size_t i = 0; i < variables->size; i++)
        change->values[variables->unknowns[i].index] =
            variables->x[i] / variables->unknowns[i].scale;
}

/* A value whose variable is on a bound is put on its own bound exactly. */
static void apply(void *self, const double *x, Inputs *inputs) {
    const Variables *variables = self;
    direction(self, x, inputs);
    x = variables->x;
    for (size_t i = 0; i < variables->size; i++) {
        const Unknown *unknown = &variables->unknowns[i];
        if (x[i] == unknown->scale * unknown->lower || x[i] == unknown->scale * unknown->upper)
            inputs->values[unknown->index] =
                x[i] == unknown->scale * unknown->lower ? unknown->lower : unknown->upper;
    }
    FOR_ACTUATORS (actuator, variables->actuation)
        scale_signal(
            &actuator->settings->signal,
            1 / limit_shrink(limit_excess(periodic_load(actuator->settings, inputs->values)))
                    .divisor,
            inputs->values);
}

/* In place, about the values before they were shrunk. */
static void limit_transpose(const ActuatorSettings *actuator, const double *values,
                            double *sensitivity) {
    const Signal *signal = &actuator->signal;
    const double excess = limit_excess(periodic_load(actuator, values));
    if (excess == 0)
        return;
    const Shrink h = limit_shrink(excess);
    const double *c = values + signal->first;
    double *out = sensitivity + signal->first;
    const double pull = dot(signal->count, c, out) * h.slope * excess /
                        (square(h.divisor) * actuator_signal_limit(actuator));
    for (size_t n = 0; n < signal->count; n++)
        out[n] = out[n] / h.divisor - (c[n] != 0 ? pull * c[n] / hypot(c[n], c[n ^ 1]) : 0);
}

static void transpose(void *self, const double *x, const Inputs *sensitivity, double *gradient) {
    const Variables *variables = self;
    SCRATCH_POOL(pool);
    const ActuationSettings *all = &variables->actuation->settings;
    Inputs unlimited = {.values = actuation_values_new(&pool, all, NULL)};
    double *pulled = actuation_values_new(&pool, all, sensitivity->values);
    direction(self, x, &unlimited);
    FOR_ACTUATORS (actuator, variables->actuation)
        limit_transpose(actuator->settings, unlimited.values, pulled);
    for (size_t i = 0; i < control_held(variables->size); i++)
        gradient[i] = pulled[variables->unknowns[i].index] / variables->unknowns[i].scale;
}

static void take_guess(void *self, const Guess *guess, double *x) {
    const Variables *variables = self;
    SCRATCH_POOL(pool);
    double *values =
        actuation_values_new(&pool, &variables->actuation->settings, variables->values);
    (void)guess;
    FOR_ACTUATORS (actuator, variables->actuation)
        scale_signal(&actuator->settings->signal,
                     limit_unshrink(periodic_load(actuator->settings, values)), values);
    for (size_t i = 0; i < control_held(variables->size); i++) {
        const Unknown *unknown = &variables->unknowns[i];
        x[i] = unknown->scale * fmax(unknown->lower, fmin(values[unknown->index], unknown->upper));
    }
}

/* A force gives that velocity within the time that it acts. */
static void randomise(void *self, uint64_t seed, double rms, double *x) {
    const Variables *variables = self;
    for (size_t i = 0; i < control_held(variables->size); i++) {
        const Unknown *unknown = &variables->unknowns[i];
        const ActuatorSettings *actuator = unknown->actuator;
        double size = RANDOM_RANGE * (unknown->upper - unknown->lower);
        if (actuator)
            size = fmin(RANDOM_LIMIT * actuator_signal_limit(actuator),
                        rms / (actuator->peak > 0 ? actuator->peak : 1) /
                            (actuator_is_force(actuator)
                                 ? fmax(duration(variables, &actuator->signal), 1)
                                 : 1));
        x[i] = fmin(unknown->scale * size, rms * sqrt(variables->extent)) *
               random_uniform(random_key(seed, 0), i);
    }
}

static void keep(void *self, const Archive *archive) {
    const Variables *variables = self;
    SCRATCH_POOL(pool);
    double *scales = POOL_NEW(&pool, variables->size, double);
    for (size_t i = 0; i < variables->size; i++)
        scales[i] = variables->unknowns[i].scale;
    keep_values(archive, "actuators.scales", scales, variables->size);
    for (size_t i = 0; i < variables->size; i++)
        variables->unknowns[i].scale = scales[i];
}

const Control ACTUATORS_CONTROL = {false,      make,      apply, direction, transpose,
                                   take_guess, randomise, bound, keep,      .calibrate = calibrate};
