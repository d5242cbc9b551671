#include "cli/commands.h"
#include "core/terms/list.h"
#include "io/case/entry.h"
#include "io/case/keys.h"
#include "io/field/channelflow.h"
#include "io/field/implied.h"
#include "io/field/load.h"
#include "io/field/simson.h"
#include "io/field/vtk.h"
#include "io/number.h"
#include "io/system/machine.h"
#include "io/text.h"
#include "simulation/setup/flow.h"

/* Of volume_divergence: above the round-off of 2049 points, and below that of single precision. */
static const double SOLENOIDAL = 1e-9;
/* The velocity, a solver with its state, and what VTK adds. */
static const double DOUBLES_A_POINT = 20;

typedef enum {
    FORMAT_SHEARWATER,
    FORMAT_CHANNELFLOW,
    FORMAT_SIMSON,
    FORMAT_SIMSON_BIG_ENDIAN,
    FORMAT_VTR,
    FORMAT_VTK,
    FORMAT_COUNT
} Format;

/* The first format with a suffix is that suffix's default. */
static const struct {
    const char *name, *suffix;
} FORMATS[FORMAT_COUNT] = {{"shearwater", ".nc"},       {"channelflow", ".nc"}, {"simson", ".u"},
                           {"simson_big_endian", ".u"}, {"vtr", ".vtr"},        {"vtk", ".vtk"}};

typedef struct {
    Job *job;
    Format format;
    StoredField stored;
    Case flow; /* the job's case, with a Reynolds number even if that has none */
    Laminar laminar;
    Volume volume;
    Solver *solver; /* with the state, once that is needed */
    Lanes *state;
} Conversion;

static bool is_simson(Format format) {
    return format == FORMAT_SIMSON || format == FORMAT_SIMSON_BIG_ENDIAN;
}

static Status choose_format(Pool *pool, const Options *options, Format *format) {
    const char *suffix = strrchr(options->output, '.'), *known = "";
    for (*format = FORMAT_SHEARWATER; *format < FORMAT_COUNT; (*format)++) {
        if (options->format ? text_same(options->format, FORMATS[*format].name)
                            : suffix && text_same(suffix, FORMATS[*format].suffix))
            return STATUS_OK;
        known = pool_print(pool, "%s%s%s (%s)", known, *known ? ", " : "", FORMATS[*format].name,
                           FORMATS[*format].suffix);
    }
    return FAIL(STATUS_BAD_INPUT,
                "%s names no format; choose one by its suffix or with --format: %s",
                options->format ? options->format : options->output, known);
}

static bool knows_viscosity(const Case *c) {
    return case_has(c, &c->flow.reynolds) || case_has(c, &c->flow.re_bulk) ||
           case_has(c, &c->flow.re_tau);
}

static Status require_viscosity(const Conversion *conversion, const char *purpose) {
    if (knows_viscosity(&conversion->job->c))
        return STATUS_OK;
    return FAIL(STATUS_BAD_INPUT,
                "%s holds no Reynolds number, which %s needs; add --set flow.reynolds=...",
                conversion->stored.path, purpose);
}

/* Both codes take even numbers of points; one more point loses nothing. SIMSON takes nz = 1. */
static Status fit_format(const Conversion *conversion, Case *c) {
    const Format format = conversion->format;
    if (format == FORMAT_CHANNELFLOW || is_simson(format)) {
        c->grid.nx += c->grid.nx % 2;
        c->grid.nz += is_simson(format) && c->grid.nz == 1 ? 0 : c->grid.nz % 2;
    }
    if (format == FORMAT_CHANNELFLOW &&
        (kind_walls(c->flow.kind) == 1 || c->flow.suction != 0 ||
         (c->flow.kind == FLOW_COUETTE && c->flow.bulk_velocity != 0)))
        return FAIL(
            STATUS_BAD_INPUT, "%s is %s, which Channelflow lacks; choose another format",
            conversion->stored.path,
            kind_is_layer(c->flow.kind)
                ? "a boundary layer"
                : (c->flow.kind == FLOW_OPEN_CHANNEL
                       ? "an open channel"
                       : "a deviation from a laminar flow with suction or a flow rate of its own"));
    return is_simson(format) ? require_viscosity(conversion, "SIMSON's header") : STATUS_OK;
}

/* Opens the file twice: for its case, and then against that case's box. */
static Status open_input(Conversion *conversion, GridSettings *grid) {
    Job *job = conversion->job;
    const Options *options = &job->options;
    Case *c = &conversion->flow;
    TRY(stored_open(job->pool, options->argument, NULL, &conversion->stored));
    TRY(implied_case(job->pool, &conversion->stored, options->overrides, options->override_count,
                     &job->c));
    TRY(fit_format(conversion, &job->c));
    *c = job->c;
    if (!knows_viscosity(c))
        case_fill(c, &c->flow.reynolds, 1);
    TRY(setup_laminar(job->pool, c, &conversion->laminar));
    case_fill(&job->c, &job->c.grid.ly, c->grid.ly);
    *grid = setup_grid(c, &conversion->laminar.flow);
    TRY(stored_open(job->pool, options->argument, grid, &conversion->stored));
    conversion->stored.stamp.time /= stored_speed(&conversion->stored, &conversion->laminar.flow);
    return STATUS_OK;
}

static Status resample(Conversion *conversion, const GridSettings *grid) {
    Pool *pool = conversion->job->pool;
    const double available = machine_memory();
    const double bytes =
        (double)(grid->nx * grid->ny * grid->nz) * DOUBLES_A_POINT * sizeof(double);
    if (bytes > available)
        return FAIL(STATUS_RESOURCE,
                    "a field of %zu x %zu x %zu points takes up to %s to convert, and %s is "
                    "available; lower grid.nx, grid.ny or grid.nz with --set",
                    grid->nx, grid->ny, grid->nz, readable_bytes(bytes).text,
                    readable_bytes(available).text);
    Status status = STATUS_OK;
    const FieldSource source =
        stored_source(pool, &conversion->stored, grid, &conversion->laminar, &status);
    conversion->volume = volume_new(pool, grid);
    volume_from_source(&source, &conversion->volume);
    return team_agree(status);
}

/* As a run would, but that the field keeps its flow rate and the blowing on its walls. */
static Status load_state(Conversion *conversion, FieldChange *change) {
    Job *job = conversion->job;
    SolverSettings settings;
    if (kind_is_layer(job->c.flow.kind))
        TRY(require_viscosity(conversion, "the projection of a boundary layer"));
    TRY(setup_solver(job->pool, &conversion->flow, &settings));
    settings.les = (LesSettings){0};
    /* Another code's fringe has another target, and ours would add a false pressure. */
    if (!(conversion->stored.stamp.steps >= 0))
        settings.fringe.strength = 0;
    settings.flow.net_flux = settings.flow.kind != FLOW_OPEN_CHANNEL;
    settings.flow.driving = DRIVING_PRESSURE_GRADIENT;
    TRY(solver_new(job->pool, &settings, &conversion->solver));
    const Grid *grid = &conversion->solver->grid;
    Lanes *wall = wall_new(job->pool, grid);
    TRY(field_wall_velocity(conversion->stored.path, conversion->solver, wall));
    conversion->state = state_new(job->pool, grid);
    return field_read_measured(conversion->stored.path, conversion->solver, wall, conversion->state,
                               change);
}

static Status project(Conversion *conversion) {
    FieldChange change;
    TRY(load_state(conversion, &change));
    summary_set_number(conversion->job->summary, "projection_change", change.rms);
    volume_from_state(conversion->solver, conversion->state, &conversion->volume);
    return STATUS_OK;
}

static Status export_vtk(Conversion *conversion) {
    const Volume *volume = &conversion->volume;
    Job *job = conversion->job;
    double *pressure = NULL;
    if (require_viscosity(conversion, "the pressure") == STATUS_OK) {
        if (!conversion->state)
            TRY(load_state(conversion, &(FieldChange){0}));
        pressure = POOL_NEW(job->pool, volume->grid.ny * volume_area(volume), double);
        field_pressure(conversion->solver, conversion->state, pressure);
    } else {
        warning("the pressure is left out: %s", error_message());
    }
    return ON_ROOT(vtk_write(job->options.output,
                             conversion->format == FORMAT_VTR ? VTK_XML : VTK_LEGACY, volume,
                             pressure, conversion->stored.stamp.time));
}

static Status write_output(Conversion *conversion) {
    Job *job = conversion->job;
    const char *path = job->options.output, *text = case_text(job->pool, &job->c);
    const double time = conversion->stored.stamp.time;
    if (conversion->format == FORMAT_SHEARWATER)
        return field_write_volume(path, &conversion->volume,
                                  &(FieldStamp){.time = time, .steps = NAN}, text);
    if (conversion->format == FORMAT_CHANNELFLOW)
        return channelflow_write(path, &conversion->volume, &conversion->laminar, time, text);
    SolverSettings settings;
    TRY(setup_solver(job->pool, &conversion->flow, &settings));
    if (settings.flow.speed != 1)
        note("velocities are divided by %g, the laminar centreline speed, which is SIMSON's unit",
             settings.flow.speed);
    return simson_write(path, &conversion->volume, &settings, time,
                        conversion->format == FORMAT_SIMSON ? BYTES_LITTLE_ENDIAN
                                                            : BYTES_BIG_ENDIAN);
}

/* The keys that a case needs to start from the field. */
static void describe(const Conversion *conversion) {
    const Case *c = &conversion->job->c;
    const GridSettings *box = &conversion->volume.grid;
    Summary *summary = conversion->job->summary, *flow = summary_group(summary, "flow"),
            *grid = summary_group(summary, "grid");
    summary_set_text(flow, "kind", key_find("flow", "kind")->choices[c->flow.kind]);
    if (c->flow.kind == FLOW_BOUNDARY_LAYER)
        summary_set_text(flow, "growth", c->flow.growth == GROWTH_SPATIAL ? "spatial" : "parallel");
    const struct {
        Summary *group;
        const char *key;
        double value;
    } numbers[] = {{flow, "reynolds", c->flow.reynolds},
                   {flow, "re_bulk", c->flow.re_bulk},
                   {flow, "re_tau", c->flow.re_tau},
                   {flow, "bulk_velocity", c->flow.bulk_velocity},
                   {flow, "suction", c->flow.suction},
                   {flow, "m", c->flow.m},
                   {flow, "crossflow", c->flow.crossflow},
                   {grid, "nx", (double)box->nx},
                   {grid, "ny", (double)box->ny},
                   {grid, "nz", (double)box->nz},
                   {grid, "lx", box->lx},
                   {grid, "ly", box->height},
                   {grid, "lz", box->lz},
                   {summary_group(summary, "fringe"), "length", c->fringe.length},
                   {summary_group(summary, "fringe"), "rise", c->fringe.rise},
                   {summary_group(summary, "fringe"), "fall", c->fringe.fall}};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (numbers[i].value != 0)
            summary_set_text(numbers[i].group, numbers[i].key,
                             number_rounded(numbers[i].value, 12).text);
    summary_set_text(summary, "time", number_text(conversion->stored.stamp.time).text);
    summary_set_text(summary, "format", FORMATS[conversion->format].name);
    summary_print(summary, stdout);
}

/* The keys that came with the file are no input of the user's. */
static void warn_of_idle_options(const Case *c) {
    static const char *const used[] = {"flow", "grid", "fringe", NULL};
    FOR_ENTRIES (entry, c)
        if (entry.source->origin == ORIGIN_SET && !key_is_among(entry.key, used))
            case_warn(c, entry.field,
                      "this has no effect; convert takes the keys of [flow], [grid] and [fringe]");
}

Status command_convert(Job *job) {
    const Options *options = &job->options;
    Conversion conversion = {.job = job};
    GridSettings grid = {0};
    if (!options->output)
        return FAIL(STATUS_BAD_INPUT, "name two files: shearwater convert IN OUT");
    TRY(choose_format(job->pool, options, &conversion.format));
    TRY(ON_ROOT(options->force ? STATUS_OK : file_check_new(options->output)));
    TRY(team_agree(open_input(&conversion, &grid)));
    warn_of_idle_options(&job->c);
    TRY(resample(&conversion, &grid));
    if (team_max(volume_divergence(&conversion.volume)) > SOLENOIDAL)
        TRY(project(&conversion));
    TRY(conversion.format == FORMAT_VTR || conversion.format == FORMAT_VTK
            ? export_vtk(&conversion)
            : ON_ROOT(write_output(&conversion)));
    if (team_is_root())
        describe(&conversion);
    return STATUS_OK;
}
