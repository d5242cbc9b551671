/* field.nc, and the snapshots in fields/. After a blow-up, field.nc gets a recent flow that showed
 * no sign of it, if the grid is small enough to keep a copy. */
#include "io/system/files.h"
#include "simulation/hooks/history.h"

enum { STEPS_PER_COPY = 20, LARGEST_COPY = 24 << 20 };

typedef struct {
    Lanes *copy; /* may be NULL */
    FieldStamp stamp;
    double energy; /* before the last step */
} Fields;

static void *make(Run *run) {
    const Grid *grid = &run->sim->solver->grid;
    if (!run->settings.folder || run->settings.baseline)
        return NULL;
    Fields *fields = POOL_NEW(run->pool, 1, Fields);
    fields->copy = state_bytes(&grid->settings) < LARGEST_COPY ? state_new(run->pool, grid) : NULL;
    return fields;
}

static Status write_field(Run *run, const char *name, const Lanes *state, FieldStamp stamp) {
    return field_write(run_path(run, name), run->sim->solver, state, &stamp, run->job->case_text);
}

static Status write_snapshot(Run *run) {
    TRY(ON_ROOT(folder_create(run_path(run, "fields"))));
    return write_field(run, pool_print(run->pool, "fields/field_%010zu.nc", run->history->steps),
                       run->march.state, history_stamp(run->history));
}

static void take_copy(Fields *fields, const Run *run) {
    if (fields->copy)
        state_copy(&run->sim->solver->grid, run->march.state, fields->copy);
    fields->stamp = history_stamp(run->history);
}

static Status start(void *self, Run *run) {
    ((Fields *)self)->energy = run->march.energy;
    take_copy(self, run);
    return run->started || run->resumed || run->sim->c->output.fields_every == 0
               ? STATUS_OK
               : write_snapshot(run);
}

static Status record(void *self, Run *run) {
    Fields *fields = self;
    const March *march = &run->march;
    if (march->steps % STEPS_PER_COPY == 0 && march->dt * march->rate <= 1 &&
        march->energy < 1.1 * fields->energy)
        take_copy(fields, run);
    fields->energy = march->energy;
    return march_has_passed(march, run->sim->c->output.fields_every) ? write_snapshot(run)
                                                                     : STATUS_OK;
}

static Status write_present(void *self, Run *run) {
    (void)self;
    return write_field(run, "field.nc", run->march.state, history_stamp(run->history));
}

static Status write_copy(void *self, Run *run) {
    const Fields *fields = self;
    if (!fields->copy)
        return STATUS_OK;
    run->failure = pool_print(run->pool, "%s. field.nc holds the flow at time %.6g", run->failure,
                              fields->stamp.time);
    return write_field(run, "field.nc", fields->copy, fields->stamp);
}

const Hook FIELDS_HOOK = {make, .on = {[ON_START] = start,
                                       [AFTER_STEP] = record,
                                       [ON_WRITE] = write_present,
                                       [ON_BLOW_UP] = write_copy}};
