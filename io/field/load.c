#include "io/field/load.h"

#include "core/boundary/wall.h"
#include "core/spectral/polynomial.h"
#include "core/state/energy.h"
#include "core/step/step.h"
#include "io/field/stored.h"
#include "io/system/progress.h"

/* A change goes unreported below this part of the disturbance, plus the round-off of single
 * precision in the laminar flow. */
static const double TOLERATED_CHANGE = 1e-4, SINGLE_PRECISION = 1e-7;

Status field_inspect(Pool *pool, const char *path, const SolverSettings *settings,
                     FieldStamp *stamp, const char **case_text) {
    SCRATCH_POOL(scratch);
    StoredField stored;
    const Status status = stored_open(&scratch, path, settings ? &settings->grid : NULL, &stored);
    *stamp = stored.stamp;
    stamp->time /= settings ? stored_speed(&stored, &settings->flow) : 1;
    if (case_text)
        *case_text = stored.case_text ? pool_print(pool, "%s", stored.case_text) : NULL;
    return team_agree(status);
}

static Status measure_bulk(Pool *pool, const char *path, const SolverSettings *settings,
                           double *bulk) {
    StoredField stored;
    Laminar laminar;
    Status status = STATUS_OK;
    TRY(laminar_new(pool, &settings->flow, &laminar));
    TRY(stored_open(pool, path, &settings->grid, &stored));
    const FieldSource source = stored_source(pool, &stored, &settings->grid, &laminar, &status);
    const size_t area = source.size.x * source.size.z;
    double *plane = POOL_NEW(pool, COMPONENT_COUNT * area, double);
    double *weight = POOL_NEW(pool, source.size.y, double);
    legendre_moments(1, source.size.y, weight);
    *bulk = 0;
    for (size_t j = 0; j < source.size.y; j++) {
        source.give(source.context, j, grid_height(&settings->grid, source.size.y, j), plane);
        for (size_t i = 0; i < area; i++)
            *bulk += weight[j] * plane[i] / (double)area;
    }
    return status;
}

Status field_bulk_velocity(const char *path, const SolverSettings *settings, double *bulk) {
    SCRATCH_POOL(pool);
    return team_agree(measure_bulk(&pool, path, settings, bulk));
}

static Status read_walls(Pool *pool, const char *path, const Solver *solver, Lanes *wall) {
    const GridSettings *grid = &solver->settings.grid;
    StoredField stored;
    Status status = STATUS_OK;
    TRY(stored_open(pool, path, grid, &stored));
    const FieldSource source = stored_source(pool, &stored, grid, &solver->laminar, &status);
    field_walls(solver, &source, wall);
    return status;
}

Status field_wall_velocity(const char *path, const Solver *solver, Lanes *wall) {
    SCRATCH_POOL(pool);
    return team_agree(read_walls(&pool, path, solver, wall));
}

/* *reading is the source's status. */
static Status project(const char *name, const Solver *solver, const FieldSource *source,
                      const Status *reading, const Lanes *wall, Lanes *state, FieldChange *change) {
    const double given = field_to_state(solver, source, wall, state);
    change->rms = field_distance(solver, source, state);
    TRY(team_agree(*reading));
    const double kept = energy_total(solver, state, NULL), size = sqrt(2 * fmax(given, kept));
    const GridSettings *grid = &solver->settings.grid;
    const bool finer =
        source->size.x > grid->nx || source->size.y > grid->ny || source->size.z > grid->nz;
    step_reset_models(solver, state);
    change->notable =
        change->rms > TOLERATED_CHANGE * size + SINGLE_PRECISION * solver->settings.flow.speed;
    if (change->notable)
        warning("%s was projected on the flows that this grid holds, that are free of divergence "
                "and that meet the boundary conditions%s: the rms change is %.4g, or %.3g%% of the "
                "disturbance, and E goes from %.6g to %.6g%s",
                name,
                flow_holds_rate(&solver->settings.flow) ? " and flow.driving = flow_rate" : "",
                change->rms, 100 * change->rms / size, given, kept,
                finer ? ". The field has a higher resolution than the grid; to keep it, raise "
                        "grid.nx, grid.ny and grid.nz"
                      : "");
    return STATUS_OK;
}

Status field_project(const char *name, const Solver *solver, const FieldSource *source,
                     const Lanes *wall, Lanes *state, FieldChange *change) {
    return project(name, solver, source, &(Status){STATUS_OK}, wall, state, change);
}

Status field_read_measured(const char *path, const Solver *solver, const Lanes *wall, Lanes *state,
                           FieldChange *change) {
    SCRATCH_POOL(pool);
    StoredField stored;
    Status status = STATUS_OK;
    TRY(team_agree(stored_open(&pool, path, &solver->settings.grid, &stored)));
    const FieldSource source =
        stored_source(&pool, &stored, &solver->settings.grid, &solver->laminar, &status);
    return project(path, solver, &source, &status, wall, state, change);
}

Status field_read(const char *path, const Solver *solver, const Lanes *wall, Lanes *state) {
    return field_read_measured(path, solver, wall, state, &(FieldChange){0});
}

typedef struct {
    MeshSize size;
    const double *values;
} Array;

static void give_from_array(void *context, size_t j, double y, double *plane) {
    (void)y;
    const Array *array = context;
    const MeshSize size = array->size;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        for (size_t z = 0; z < size.z; z++, plane += size.x)
            memcpy(plane, array->values + field_array_row(size, c, z, j), size.x * sizeof *plane);
}

Status field_take(const double *array, const Solver *solver, const Lanes *wall, Lanes *state,
                  FieldChange *change) {
    const MeshSize size = solver->plain.mesh.size;
    if (!all_finite(field_array_row(size, COMPONENT_COUNT, 0, 0), array))
        return FAIL(STATUS_BAD_INPUT, "the velocity has non-finite values");
    return field_project("the velocity", solver,
                         &(FieldSource){size, give_from_array, &(Array){size, array}}, wall, state,
                         change);
}
