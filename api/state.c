/* States in memory: the arrays of a restart file, by the same names. */
#include <stdlib.h>

#include "api/guard.h"

typedef struct StoredArray {
    const char *name;
    const double *values;
    size_t count;
    const struct StoredArray *next;
} StoredArray;

struct ShearwaterState {
    Pool pool;
    const char *case_text;
    bool has_law;
    double law_start;
    const StoredArray *arrays;
};

static size_t value_count(const KeptArray *array) {
    return array->layers * array->items * array->width;
}

static void store(void *context, const KeptArray *array) {
    ShearwaterState *state = context;
    const size_t count = value_count(array);
    StoredArray *stored = POOL_NEW(&state->pool, 1, StoredArray);
    *stored = (StoredArray){
        pool_print(&state->pool, "%s", array->name),
        memcpy(POOL_NEW(&state->pool, count, double), array->values, count * sizeof(double)), count,
        state->arrays};
    state->arrays = stored;
}

static void fill(void *context, const KeptArray *array) {
    const ShearwaterState *state = context;
    for (const StoredArray *stored = state->arrays; stored; stored = stored->next)
        if (stored->count == value_count(array) && strcmp(stored->name, array->name) == 0)
            memcpy(array->values, stored->values, stored->count * sizeof(double));
}

static void keep_flow(Shearwater *flow, const Archive *archive) {
    const Grid *grid = &flow->sim->solver->grid;
    run_keep(flow->run, archive);
    wall_keep(grid, "library.walls_before", flow->walls_before, 1, archive);
    keep_number(archive, "library.last_dt", &flow->last_dt);
    if (flow->law.feedback)
        wall_keep(grid, "library.wall", flow->law.wall, 1, archive);
}

static Status save_state(Shearwater *flow, ShearwaterState **made) {
    TRY(require_run(flow, "shearwater_save_state"));
    if (flow->last == STATUS_NUMERICAL)
        return FAIL(flow->last, "shearwater_save_state: the last step failed");
    TRY(run_start(flow->run));
    ShearwaterState *state = *made = calloc(1, sizeof *state);
    if (!state)
        return FAIL(STATUS_RESOURCE, "out of memory");
    state->case_text = pool_print(&state->pool, "%s", flow->job.case_text);
    state->has_law = flow->law.feedback;
    state->law_start = flow->law.start;
    keep_flow(flow, &(Archive){store, state, false});
    return STATUS_OK;
}

ShearwaterStatus shearwater_save_state(Shearwater *flow, ShearwaterState **state) {
    if (!state)
        return FAIL(SHEARWATER_BAD_INPUT, "%s: an argument is NULL that may not be", __func__);
    *state = NULL;
    RETURN_GUARDED(flow, true, save_state(flow, state));
}

static void forget_verdict(Summary *summary) {
    static const char *const keys[] = {"resolved",     "resolution_x",    "resolution_y",
                                       "resolution_z", "resolution_time", "relaminarised"};
    for (size_t n = 0; n < sizeof keys / sizeof *keys; n++)
        summary_remove(summary, keys[n]);
}

static Status restore_state(Shearwater *flow, const ShearwaterState *state) {
    SCRATCH_POOL(pool);
    Run *run = flow->run;
    Law *law = &flow->law;
    TRY(require_run(flow, "shearwater_restore_state"));
    if (flow->job.folder)
        return FAIL(STATUS_BAD_INPUT,
                    "shearwater_restore_state: the tables and files in a folder cannot go back in "
                    "time; open the case without one");
    const char *difference =
        strcmp(state->case_text, flow->job.case_text) == 0
            ? NULL
            : case_difference(&pool, &flow->job.c, state->case_text, (const char *[]){NULL});
    if (difference)
        return FAIL(STATUS_BAD_INPUT,
                    "shearwater_restore_state: the state is of another case: %s; hand the flow "
                    "over as a field",
                    difference);
    TRY(run_start(run));
    if (!state->has_law || state->law_start != law->start)
        law_end(flow);
    if (state->has_law && !law->feedback)
        law_begin(flow, state->law_start);
    keep_flow(flow, &(Archive){fill, (void *)state, true});
    if (law->function && !law->feedback)
        law_begin(flow, run->march.time);
    forget_verdict(flow->job.summary);
    flow->finished = run->over = false;
    flow->last = STATUS_OK;
    TRY(note_change(flow));
    return run_done(run) ? handle_finish(flow) : STATUS_OK;
}

ShearwaterStatus shearwater_restore_state(Shearwater *flow, const ShearwaterState *state) {
    RETURN_GUARDED(flow, state, restore_state(flow, state));
}

void shearwater_free_state(ShearwaterState *state) {
    if (state)
        pool_release(&state->pool);
    free(state);
}
