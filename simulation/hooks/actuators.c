/* signals.csv, and for each actuator its effort and its peak. */
#include "simulation/hooks/history.h"
#include "simulation/hooks/hooks.h"

/* A peak that is this many times its limit is worth a warning. */
static const double EXCEEDING = 1.01;

typedef struct {
    TableWriter *table; /* on the root */
    double *row, *efforts, *peaks;
} Tally;

static void *make(Run *run) {
    const size_t count = run->sim->setup.actuation.count;
    if (count == 0)
        return NULL;
    Tally *tally = POOL_NEW(run->pool, 1, Tally);
    *tally = (Tally){NULL, POOL_NEW(run->pool, count + 1, double),
                     POOL_NEW(run->pool, count, double), POOL_NEW(run->pool, count, double)};
    return tally;
}

static void keep(void *self, Run *run, const Archive *archive) {
    const Tally *tally = self;
    keep_values(archive, "actuators.efforts", tally->efforts, run->sim->setup.actuation.count);
    keep_values(archive, "actuators.peaks", tally->peaks, run->sim->setup.actuation.count);
}

static Status measure(const Tally *tally, const Run *run, StepTime when) {
    tally->row[0] = when.time;
    FOR_ACTUATORS (actuator, run->sim->actuation) {
        const size_t a = actuator_index(actuator);
        const Amplitude amplitude = actuator_amplitude(actuator, when, NULL);
        tally->row[a + 1] = amplitude.signal.value;
        if (amplitude.signal.value != 0)
            tally->peaks[a] =
                fmax(tally->peaks[a], fabs(amplitude.factor * amplitude.signal.value) *
                                          actuator_pattern(actuator, when.time)->peak);
    }
    return ON_ROOT(table_append(tally->table, tally->row));
}

static Status start(void *self, Run *run) {
    Tally *tally = self;
    const ActuationSettings *settings = &run->sim->setup.actuation;
    if (run->started)
        return STATUS_OK;
    const char **names = POOL_NEW(run->pool, settings->count + 1, const char *);
    names[0] = "time";
    for (size_t a = 0; a < settings->count; a++)
        names[a + 1] = settings->actuators[a].name;
    if (!run->settings.baseline)
        TRY(run_open_table(run, "signals", names, settings->count + 1,
                           run->resumed ? run->history->steps + 1 : 0, &tally->table));
    return run->resumed ? STATUS_OK : measure(tally, run, time_ahead(run->march.time));
}

static Status record(void *self, Run *run) {
    const Tally *tally = self;
    const double time = run->history->earlier_time, next = run->march.time;
    FOR_ACTUATORS (actuator, run->sim->actuation) {
        const StepEffort effort = actuator_effort(actuator, time, next);
        tally->efforts[actuator_index(actuator)] += effort.amplitude * effort.pattern;
    }
    return measure(tally, run, (StepTime){next, (time + next) / 2});
}

static void add_to(Summary *summary, const char *key, double value, bool adds) {
    const double before = summary_find(summary, key) ? summary_number(summary, key) : 0;
    summary_set_number(summary, key, adds ? before + value : fmax(before, value));
}

/* Those that are controls count in the figures of the control, which the control's hook has begun.
 */
static Status summarise(void *self, Run *run) {
    const Tally *tally = self;
    const ActuationSettings *settings = &run->sim->setup.actuation;
    const double *values = run->settings.values;
    Summary *summary = run->summary;
    for (size_t p = 0; p < settings->parameter_count && values; p++)
        summary_set_number(summary_group(summary, "parameters"), settings->parameters[p].name,
                           values[p]);
    for (size_t a = 0; a < settings->count; a++) {
        const ActuatorSettings *actuator = &settings->actuators[a];
        summary_set_number(summary_group(summary, "actuator_energy"), actuator->name,
                           tally->efforts[a] / 2);
        summary_set_number(summary_group(summary, "actuator_peak"), actuator->name,
                           tally->peaks[a]);
        if (!actuator->controls || !values)
            continue;
        add_to(summary, "control_energy", tally->efforts[a] / 2, true);
        add_to(summary, "control_peak", tally->peaks[a], false);
    }
    return STATUS_OK;
}

static Status end(void *self, Run *run) {
    const Tally *tally = self;
    const Case *c = run->sim->c;
    for (size_t a = 0; a < c->items[ITEM_ACTUATOR].count; a++) {
        const CaseActuator *given = &c->items[ITEM_ACTUATOR].at[a].actuator;
        if (given->limit > 0 && tally->peaks[a] > EXCEEDING * given->limit)
            case_warn(
                c, &given->limit,
                "the actuator reached %.4g; the limit binds a signal while it is optimised, for "
                "the peak that the shape has at first, so bound or normalise the shape itself",
                tally->peaks[a]);
    }
    return STATUS_OK;
}

const Hook ACTUATORS_HOOK = {
    make,
    keep,
    {[ON_START] = start, [AFTER_STEP] = record, [ON_SUMMARY] = summarise, [ON_END] = end}};
