#include "simulation/setup/start.h"

#include <stdlib.h>

#include "io/case/read.h"
#include "io/field/load.h"
#include "io/number.h"
#include "io/system/files.h"
#include "io/system/folder.h"
#include "io/system/progress.h"
#include "io/table/table.h"
#include "simulation/setup/flow.h"
#include "simulation/setup/turbulence.h"

static const char LEAD[] = "\n; time, continuation, spin-up and noise of the start:";

static bool starts_from_file(const Case *c) {
    return c->initial.file && (c->initial.kind == INITIAL_FILE || !case_given(c, &c->initial.kind));
}

static bool parses(Pool *pool, const char *text, Case *c) {
    return text && case_parse(pool, "case", pool_print(pool, "%s", text), c) == STATUS_OK;
}

static bool is_near(double a, double b) {
    return fabs(a - b) <= 1e-9 * fabs(b);
}

static bool is_same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* A Couette flow takes its driving from the field, unless that is given. */
static bool has_same_flow(const Case *c, const Case *field) {
    const bool layer = kind_is_layer(c->flow.kind);
    const Driving driving = !case_given(c, &c->flow.driving) && case_has(c, &c->flow.re_tau)
                                ? DRIVING_PRESSURE_GRADIENT
                                : c->flow.driving;
    const bool driven_alike = layer || driving == field->flow.driving ||
                              (c->flow.kind == FLOW_COUETTE && !case_given(c, &c->flow.driving));
    const bool layers_alike = c->flow.growth == field->flow.growth &&
                              c->flow.top == field->flow.top && is_near(c->flow.m, field->flow.m) &&
                              is_near(c->flow.crossflow, field->flow.crossflow) &&
                              is_same_text(c->free_stream.v, field->free_stream.v) &&
                              is_same_text(c->free_stream.u, field->free_stream.u) &&
                              is_same_text(c->free_stream.file, field->free_stream.file);
    return c->flow.kind == field->flow.kind && is_near(c->flow.reynolds, field->flow.reynolds) &&
           is_near(c->flow.re_bulk, field->flow.re_bulk) &&
           is_near(c->flow.re_tau, field->flow.re_tau) &&
           is_near(c->flow.suction, field->flow.suction) && driven_alike &&
           (!layer || layers_alike);
}

static bool has_same_actuators(const Case *c, const Case *field) {
    const CaseItems *now = c->items, *then = field->items;
    bool same = now[ITEM_ACTUATOR].count == then[ITEM_ACTUATOR].count &&
                now[ITEM_PARAMETER].count == then[ITEM_PARAMETER].count;
    for (size_t n = 0; same && n < now[ITEM_ACTUATOR].count; n++) {
        const CaseActuator *a = &now[ITEM_ACTUATOR].at[n].actuator,
                           *b = &then[ITEM_ACTUATOR].at[n].actuator;
        same = a->component == b->component && a->shape && b->shape &&
               strcmp(a->shape, b->shape) == 0 &&
               (a->walls == b->walls || !case_given(c, &a->walls));
    }
    for (size_t n = 0; same && n < now[ITEM_PARAMETER].count; n++)
        same =
            now[ITEM_PARAMETER].at[n].parameter.value == then[ITEM_PARAMETER].at[n].parameter.value;
    return same;
}

/* A spin-up serves the sources of disturbances, so it is due again if they are others. */
static bool has_same_sources(const Case *c, const Case *field) {
    const double values[][2] = {
#define BOTH(key) {c->key, field->key}
        BOTH(forcing.amplitude), BOTH(forcing.x),        BOTH(forcing.x_width),
        BOTH(forcing.y_width),   BOTH(forcing.beta),     BOTH(forcing.omega),
        BOTH(strip.amplitude),   BOTH(strip.x),          BOTH(strip.x_width),
        BOTH(strip.beta),        BOTH(strip.omega),      BOTH(trip.amplitude),
        BOTH(inflow.kind),       BOTH(inflow.amplitude), BOTH(inflow.alpha),
        BOTH(inflow.omega),      BOTH(inflow.beta)};
    for (size_t n = 0; n < sizeof values / sizeof *values; n++)
        if (!is_near(values[n][0], values[n][1]))
            return false;
    return has_same_actuators(c, field);
}

/* A run from the field of a turbulent start keeps the defaults of initial.kind = turbulent. */
static void inherit_turbulent_defaults(Case *c, const Case *field) {
    if (case_has(c, &c->flow.re_tau) && c->flow.driving == DRIVING_FLOW_RATE &&
        case_given(c, &c->flow.driving) && setup_held_bulk(c) != setup_held_bulk(field))
        case_fill(c, &c->flow.bulk_velocity, setup_held_bulk(field));
    if (field->initial.kind != INITIAL_TURBULENT && field->initial.kind != INITIAL_FILE)
        return;
    if (field->trip.amplitude == START_TRIP && !case_given(c, &c->trip.amplitude)) {
        case_fill(c, &c->trip.amplitude, START_TRIP);
        note("the layer keeps the trip of its turbulent start; trip.amplitude = 0 removes it");
    }
    if (c->objective.kind == OBJECTIVE_MEAN_PROFILE && field->objective.target == TARGET_LOG_LAW &&
        !c->objective.file)
        case_fill(c, &c->objective.target, TARGET_LOG_LAW);
}

/* A file that cannot be read is reported once the box is known. The case of a field that was
 * converted from another code's has no end, and the settled flow has had no disturbance. */
static void go_on_from_field(Pool *pool, Case *c, Start *start) {
    FieldStamp stamp;
    const char *text = NULL;
    Case field;
    if (field_inspect(pool, c->initial.file, NULL, &stamp, &text) != STATUS_OK ||
        !parses(pool, text, &field) || !case_has(&field, &field.time.end) ||
        !has_same_flow(c, &field))
        return;
    start->continues = true;
    inherit_turbulent_defaults(c, &field);
    if (strcmp(strrchr(c->initial.file, '/'), "/settled.nc") == 0)
        return;
    if (start->spin_up > 0 && field.initial.spin_up >= start->spin_up &&
        has_same_sources(c, &field)) {
        start->spin_up = 0;
        note("initial.spin_up is skipped, as %s has had it", c->initial.file);
    }
    if (start->noise > 0 && field.initial.noise == start->noise &&
        field.initial.seed == c->initial.seed && c->initial.ensemble <= 1) {
        start->noise = 0;
        note("initial.noise is skipped, as %s has had it; another initial.seed adds new noise",
             c->initial.file);
    }
}

static bool read_record(const char *text, Start *start) {
    const char *at = strstr(text, LEAD);
    double values[4];
    if (!at)
        return false;
    at += strlen(LEAD);
    for (size_t n = 0; n < sizeof values / sizeof *values; n++) {
        char *end = NULL;
        values[n] = strtod(at, &end);
        at = end;
    }
    *start = (Start){values[0], values[1] != 0, values[2], values[3], start->lost};
    return true;
}

/* For a folder whose case has no record. */
static Status read_first_time(Pool *pool, const Case *c, const char *folder, double *time) {
    Table table;
    const double *times = NULL;
    if (table_read_for_team(pool, path_join(pool, folder, "history.csv"), &table) != STATUS_OK ||
        table_column(&table, "time", &times) != STATUS_OK || table.rows == 0)
        return start_fail_lost(c);
    *time = times[0];
    return STATUS_OK;
}

/* Resumed work keeps what its start took from the field, whether or not that is still there. A case
 * that differs otherwise is refused later. */
static Status go_on_in_folder(Pool *pool, Case *c, const char *folder, Start *start) {
    char *text = NULL;
    Case earlier;
    TRY(file_read_for_team(pool, folder_case_path(pool, folder), CASE_FILE_LIMIT, &text, NULL));
    if (!parses(pool, text, &earlier))
        return STATUS_OK;
    start->lost = team_max(path_exists(c->initial.file)) == 0;
    if (c->flow.kind == FLOW_COUETTE)
        case_fill(c, &c->flow.driving, earlier.flow.driving);
    if (read_record(text, start)) {
        if (start->continues)
            inherit_turbulent_defaults(c, &earlier);
        return STATUS_OK;
    }
    return start->lost ? read_first_time(pool, c, folder, &start->time) : STATUS_OK;
}

Status setup_start(Pool *pool, Case *c, const char *resumed, Start *start) {
    *start = (Start){.spin_up = c->initial.spin_up, .noise = c->initial.noise};
    if (!starts_from_file(c))
        return STATUS_OK;
    if (resumed)
        return team_agree(go_on_in_folder(pool, c, resumed, start));
    go_on_from_field(pool, c, start);
    return STATUS_OK;
}

const char *start_record(Pool *pool, const Case *c, const Start *start) {
    return starts_from_file(c)
               ? pool_print(pool, "%s %s %d %s %s\n", LEAD, number_text(start->time).text,
                            start->continues, number_text(start->spin_up).text,
                            number_text(start->noise).text)
               : "";
}

Status start_fail_lost(const Case *c) {
    case_fail(c, &c->initial.file,
              "the file is gone, and the folder has no restart file to go on from; restore it");
    return STATUS_RESOURCE;
}
