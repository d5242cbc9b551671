#include "io/netcdf/signal_file.h"

#include <netcdf.h>

#include "control/actuators/signal.h"
#include "core/support/numbers.h"
#include "io/system/progress.h"
#include "io/text.h"

static const char *const KINDS[] = {"given", "constant", "knots", "periodic"};
static const char *const MEANINGS[] = {
    "", "amplitude of the signal", "the signal at its knots",
    "a and b in a cos(n omega t) + b sin(n omega t), for each harmonic n"};

static const char *variable_name(Pool *pool, const char *prefix, const char *name) {
    return text_lower(pool_print(pool, "%s_%s", prefix, name));
}

static size_t stored_count(const StoredSignals *signals, const Signal *signal) {
    return signal->kind == SIGNAL_KNOTS && signals->settled > 0
               ? size_min(signals->settled, signal->count)
               : signal->count;
}

void signals_define(Dataset *dataset, const StoredSignals *signals) {
    SCRATCH_POOL(pool);
    const ActuationSettings *settings = signals->settings;
    for (size_t p = 0; settings && p < settings->parameter_count; p++)
        if (settings->parameters[p].optimised)
            dataset_variable(dataset,
                             variable_name(&pool, "parameter", settings->parameters[p].name),
                             "value of the parameter", 0, NULL);
    for (size_t a = 0; settings && a < settings->count; a++) {
        const char *name = settings->actuators[a].name;
        const Signal *signal = &settings->actuators[a].signal;
        if (signal->count == 0)
            continue;
        const char *along =
            variable_name(&pool, signal->kind == SIGNAL_KNOTS ? "knots" : "terms", name);
        const int dimension = dataset_dimension(dataset, along, stored_count(signals, signal));
        if (signal->kind == SIGNAL_KNOTS)
            dataset_variable(dataset, along,
                             "time of the knot * reference speed / reference length", 1,
                             &dimension);
        dataset_set_text(dataset,
                         dataset_variable(dataset, variable_name(&pool, "signal", name),
                                          MEANINGS[signal->kind], 1, &dimension),
                         "signal", KINDS[signal->kind]);
    }
}

static void put(Dataset *dataset, const char *prefix, const char *name, const double *values) {
    SCRATCH_POOL(pool);
    int variable = 0;
    if (nc_inq_varid(dataset->id, variable_name(&pool, prefix, name), &variable) == NC_NOERR)
        dataset_check(dataset, nc_put_var_double(dataset->id, variable, values));
}

void signals_put(Dataset *dataset, const StoredSignals *signals) {
    const ActuationSettings *settings = signals->settings;
    for (size_t p = 0; settings && p < settings->parameter_count; p++)
        put(dataset, "parameter", settings->parameters[p].name, signals->values + p);
    for (size_t a = 0; settings && a < settings->count; a++) {
        const ActuatorSettings *actuator = &settings->actuators[a];
        put(dataset, "knots", actuator->name, actuator->signal.times);
        put(dataset, "signal", actuator->name, signals->values + actuator->signal.first);
    }
}

/* The name of a variable after this prefix; NULL if it has another, or there is no such variable.
 */
static const char *name_after(Pool *pool, const Dataset *dataset, int variable,
                              const char *prefix) {
    char *name = POOL_NEW(pool, NC_MAX_NAME + 1, char);
    const char *rest = name;
    return nc_inq_varname(dataset->id, variable, name) == NC_NOERR && text_take(&rest, prefix)
               ? rest
               : NULL;
}

static int variable_count(const Dataset *dataset) {
    int count = 0;
    return nc_inq_nvars(dataset->id, &count) == NC_NOERR ? count : 0;
}

bool signals_present(const Dataset *dataset) {
    SCRATCH_POOL(pool);
    bool present = false;
    for (int variable = 0; variable < variable_count(dataset); variable++)
        if (name_after(&pool, dataset, variable, "signal_") ||
            name_after(&pool, dataset, variable, "knots_") ||
            name_after(&pool, dataset, variable, "parameter_"))
            present = dataset->read[variable] = true;
    return present;
}

static bool has_variable(const Dataset *dataset, const char *prefix, const char *name) {
    SCRATCH_POOL(pool);
    return nc_inq_varid(dataset->id, variable_name(&pool, prefix, name), &(int){0}) == NC_NOERR;
}

bool signal_is_stored(const Dataset *dataset, const char *actuator) {
    return has_variable(dataset, "signal", actuator);
}

Status signal_stored_knots(Pool *pool, Dataset *dataset, const char *actuator, Coordinate *knots) {
    *knots = (Coordinate){0};
    if (!has_variable(dataset, "knots", actuator))
        return STATUS_OK;
    const char *name = variable_name(pool, "knots", actuator);
    TRY(dataset_coordinate(pool, dataset, name, knots));
    for (size_t k = 1; k < knots->count; k++)
        if (knots->values[k] <= knots->values[k - 1])
            return FAIL(STATUS_BAD_INPUT, "%s: %s must rise from knot to knot", dataset->path,
                        name);
    return STATUS_OK;
}

static Status read_parameter(const Dataset *dataset, int variable, const char *name,
                             const ActuationSettings *settings, double *values) {
    size_t p = 0;
    int rank = -1;
    double value = NAN;
    while (p < settings->parameter_count && !text_same(settings->parameters[p].name, name))
        p++;
    if (p == settings->parameter_count)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has the parameter %s, which the case lacks; add it under [parameters]",
                    dataset->path, name);
    if (nc_inq_varndims(dataset->id, variable, &rank) != NC_NOERR || rank != 0 ||
        nc_get_var_double(dataset->id, variable, &value) != NC_NOERR || !isfinite(value))
        return FAIL(STATUS_BAD_INPUT, "%s: parameter_%s must be one finite number", dataset->path,
                    name);
    const Parameter *parameter = &settings->parameters[p];
    if (parameter->optimised)
        values[p] = fmax(parameter->lower, fmin(value, parameter->upper));
    if (values[p] != value)
        warning("%s has %s = %.10g, but the case %s it to %.10g; to take the file's, give the "
                "parameter bounds that hold it",
                dataset->path, parameter->name, value, parameter->optimised ? "bounds" : "fixes",
                values[p]);
    return STATUS_OK;
}

static void interpolate(const Coordinate *knots, const double *stored, const Signal *signal,
                        double *values) {
    const Signal given = {SIGNAL_KNOTS, -INFINITY, INFINITY, .times = knots->values,
                          .count = knots->count};
    const double slack = 1e-9 * (signal->times[1] - signal->times[0]);
    for (size_t k = 0; k < signal->count; k++) {
        const double time = signal->times[k];
        const bool covered = knots->count > 1 && time > knots->values[0] - slack &&
                             time < knots->values[knots->count - 1] + slack;
        values[signal->first + k] =
            covered ? signal_at(&given, stored, 0, (StepTime){time, time}).value : 0;
    }
}

static Status read_signal(Pool *pool, Dataset *dataset, const char *name,
                          const ActuationSettings *settings, double *values) {
    size_t a = 0;
    while (a < settings->count && !text_same(settings->actuators[a].name, name))
        a++;
    if (a == settings->count)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has a signal for [actuator.%s], which the case lacks; use the case that "
                    "the control was made for",
                    dataset->path, name);
    const Signal *signal = &settings->actuators[a].signal;
    Coordinate stored, knots;
    TRY(dataset_coordinate(pool, dataset, pool_print(pool, "signal_%s", name), &stored));
    TRY(signal_stored_knots(pool, dataset, name, &knots));
    const SignalKind kind =
        knots.count > 0 ? SIGNAL_KNOTS : (stored.count == 1 ? SIGNAL_CONSTANT : SIGNAL_PERIODIC);
    if (kind != signal->kind)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has another kind of signal for this actuator; set actuator.%s.signal = %s",
                    dataset->path, name, KINDS[kind]);
    if (kind == SIGNAL_KNOTS ? knots.count != stored.count
                             : kind == SIGNAL_PERIODIC && stored.count % 2 != 0)
        return FAIL(STATUS_BAD_INPUT, "%s: signal_%s needs %s", dataset->path, name,
                    kind == SIGNAL_KNOTS ? "a value for each knot"
                                         : "two values for each harmonic");
    if (kind != SIGNAL_KNOTS && stored.count > signal->count)
        return FAIL(STATUS_BAD_INPUT, "%s has more harmonics; set actuator.%s.harmonics = %zu",
                    dataset->path, name, stored.count / 2);
    if (kind == SIGNAL_KNOTS)
        interpolate(&knots, stored.values, signal, values);
    else
        for (size_t n = 0; n < signal->count; n++)
            values[signal->first + n] = n < stored.count ? stored.values[n] : 0;
    return STATUS_OK;
}

Status signals_read(Dataset *dataset, const ActuationSettings *settings, double *values) {
    SCRATCH_POOL(pool);
    for (int variable = 0; variable < variable_count(dataset); variable++) {
        const char *parameter = name_after(&pool, dataset, variable, "parameter_"),
                   *signal = name_after(&pool, dataset, variable, "signal_");
        if (parameter)
            TRY(read_parameter(dataset, variable, parameter, settings, values));
        if (signal)
            TRY(read_signal(&pool, dataset, signal, settings, values));
    }
    return STATUS_OK;
}
