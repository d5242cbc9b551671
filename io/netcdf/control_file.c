#include "io/netcdf/control_file.h"

#include "core/spectral/fourier.h"
#include "io/system/progress.h"

/* A file has the lowest version that holds it: 2 with a stress, and 3 with signals or walls that
 * slide. An older reader would pass over those. */
static const FileFormat CONTROL_FORMAT = {"shearwater control", 3};
const char *const CONTROL_VARIABLES[LAYER_COUNT][WALL_COUNT] = {
    {"v_lower", "v_upper"},
    {"stress_x_lower", "stress_x_upper"},
    {"stress_z_lower", "stress_z_upper"},
    {"u_lower", "u_upper"},
    {"w_lower", "w_upper"}};
static const char *const MEANINGS[LAYER_COUNT] = {
    "wall velocity towards +y / reference speed",
    "added wall stress nu du/dn, with n into the flow / reference speed^2",
    "added wall stress nu dw/dn, with n into the flow / reference speed^2",
    "added wall velocity along x / reference speed",
    "added wall velocity along z / reference speed"};
static const WallPart PARTS[LAYER_COUNT] = {PART_NORMAL, PART_X, PART_Z, PART_X, PART_Z};

static bool grid_takes(const Grid *grid, ControlLayer layer) {
    return layer == LAYER_V ||
           (grid->wall_parts > 1 && (layer >= LAYER_U) == (grid->velocity_parts > 1));
}

static bool writes(const StoredControl *control, ControlLayer layer) {
    return control->walls && (layer == LAYER_V ||
                              (control->with_all_parts && grid_takes(control->walls->grid, layer)));
}

/* Leaves the variables of the coordinates after those of the layers. */
static void define_walls(Pool *pool, Dataset *dataset, const StoredControl *control,
                         int variables[][WALL_COUNT]) {
    const WallSeries *walls = control->walls;
    const GridSettings *grid = &walls->grid->settings;
    if (walls->on.happens)
        dataset_set_number(dataset, "switched_on", walls->on.time);
    if (walls->off.happens)
        dataset_set_number(dataset, "switched_off", walls->off.time);
    int dimensions[3];
    dimensions[0] = dataset_dimension(dataset, "time", walls->knots);
    dimensions[1] = dataset_dimension(dataset, "z", grid->nz);
    dimensions[2] = dataset_dimension(dataset, "x", grid->nx);
    variables[LAYER_COUNT][0] =
        dataset_variable(dataset, "time", "time of the knot * reference speed / reference length",
                         1, &dimensions[0]);
    variables[LAYER_COUNT + 1][0] =
        dataset_variable(dataset, "z", "spanwise position / reference length", 1, &dimensions[1]);
    variables[LAYER_COUNT + 2][0] =
        dataset_variable(dataset, "x", "streamwise position / reference length", 1, &dimensions[2]);
    for (ControlLayer layer = LAYER_V; layer < LAYER_COUNT; layer++)
        for (Wall wall = WALL_LOWER; writes(control, layer) && wall < WALL_COUNT; wall++)
            variables[layer][wall] = dataset_variable(
                dataset, CONTROL_VARIABLES[layer][wall],
                pool_print(pool, "%s%s",
                           control->is_gradient
                               ? "derivative of J, for a unit of area and time, by the "
                               : "",
                           MEANINGS[layer]),
                3, dimensions);
}

static Dataset *begin_control(Pool *pool, const char *path, const StoredControl *control,
                              const char *case_text, int variables[][WALL_COUNT]) {
    const WallSeries *walls = control->walls;
    const GridSettings *grid = walls ? &walls->grid->settings : NULL;
    const int version = control->signals.settings || writes(control, LAYER_U)
                            ? 3
                            : 1 + writes(control, LAYER_STRESS_X);
    Dataset *dataset =
        dataset_create(pool, path, (FileFormat){CONTROL_FORMAT.name, version}, case_text,
                       walls ? (double)(walls->knots * grid->nz * grid->nx * sizeof(double)) : 0);
    if (walls)
        define_walls(pool, dataset, control, variables);
    signals_define(dataset, &control->signals);
    dataset_check(dataset, nc_enddef(dataset->id));
    signals_put(dataset, &control->signals);
    if (walls) {
        dataset_check(dataset,
                      nc_put_var_double(dataset->id, variables[LAYER_COUNT][0], walls->times));
        dataset_put_periodic(dataset, variables[LAYER_COUNT + 1][0], grid->nz, grid->lz);
        dataset_put_periodic(dataset, variables[LAYER_COUNT + 2][0], grid->nx, grid->lx);
    }
    return dataset;
}

static void write_layer(Dataset *dataset, const WallSeries *walls, WallPart part,
                        const int *variables) {
    SCRATCH_POOL(pool);
    WallPlane plane =
        wall_plane_new(&pool, walls->grid, walls->grid->settings.nx, walls->grid->settings.nz);
    plane.with_mean = wall_part_has_mean(walls->grid, part);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        for (size_t k = 0; k < walls->knots; k++) {
            wall_to_plane(&plane, wall, wall_part(walls->grid, series_knot(walls, k), part));
            if (dataset)
                dataset_check(dataset,
                              nc_put_vara_double(dataset->id, variables[wall], (size_t[]){k, 0, 0},
                                                 (size_t[]){1, plane.nz, plane.nx}, plane.values));
        }
}

Status control_write(const char *path, const StoredControl *control, const char *case_text) {
    SCRATCH_POOL(pool);
    int variables[LAYER_COUNT + 3][WALL_COUNT] = {0};
    Dataset *dataset =
        team_is_root() ? begin_control(&pool, path, control, case_text, variables) : NULL;
    for (ControlLayer layer = LAYER_V; layer < LAYER_COUNT; layer++)
        if (writes(control, layer))
            write_layer(dataset, control->walls, PARTS[layer], variables[layer]);
    return team_agree(dataset ? dataset_commit(dataset) : STATUS_OK);
}

static bool has_layer(const ControlFile *file, ControlLayer layer) {
    return control_has(file, layer, WALL_LOWER) || control_has(file, layer, WALL_UPPER);
}

Status control_open(Pool *pool, const char *path, const GridSettings *grid, ControlFile *file) {
    *file = (ControlFile){0};
    TRY(dataset_open(pool, path, CONTROL_FORMAT, &file->dataset));
    if (signals_present(file->dataset) && !has_layer(file, LAYER_V) && !control_has_stress(file) &&
        !control_slides(file))
        return STATUS_OK;
    TRY(dataset_coordinate(pool, file->dataset, "time", &file->time));
    for (size_t k = 1; k < file->time.count; k++)
        if (file->time.values[k] <= file->time.values[k - 1])
            return FAIL(STATUS_BAD_INPUT, "%s: time must rise from knot to knot", path);
    if (!grid) {
        TRY(dataset_coordinate(pool, file->dataset, "x", &file->x));
        return dataset_coordinate(pool, file->dataset, "z", &file->z);
    }
    TRY(dataset_periodic(pool, file->dataset, "x", grid->lx, "grid.lx", &file->x));
    return dataset_periodic(pool, file->dataset, "z", grid->lz, "grid.lz", &file->z);
}

bool control_has(const ControlFile *file, ControlLayer layer, Wall wall) {
    return nc_inq_varid(file->dataset->id, CONTROL_VARIABLES[layer][wall], &(int){0}) == NC_NOERR;
}

bool control_has_stress(const ControlFile *file) {
    return has_layer(file, LAYER_STRESS_X) || has_layer(file, LAYER_STRESS_Z);
}

bool control_slides(const ControlFile *file) {
    return has_layer(file, LAYER_U) || has_layer(file, LAYER_W);
}

/* Adds the mean squares of the planes to given. */
static Status read_layer(const ControlFile *file, const Solver *solver, WallPlane plane,
                         ControlLayer layer, Wall wall, WallSeries *control, double *given) {
    const char *name = CONTROL_VARIABLES[layer][wall], *path = file->dataset->path;
    const size_t area = plane.nx * plane.nz;
    const WallPart part = PARTS[layer];
    if (!grid_takes(&solver->grid, layer))
        return FAIL(STATUS_BAD_INPUT, "%s has %s, which a wall %s cannot take; set %s", path, name,
                    layer >= LAYER_U ? "with a given stress" : "without slip",
                    layer >= LAYER_U ? "wall.model = no_slip" : "control.kind = stress");
    plane.with_mean =
        part != PART_NORMAL || (solver->grid.net_flux && kind_is_layer(solver->settings.flow.kind));
    for (size_t k = 0; k < control->knots; k++) {
        TRY(dataset_plane(file->dataset, name, &file->time, k, &file->z, &file->x, plane.values));
        fourier_shift(plane.nx, plane.nz, file->x.values[0] / solver->settings.grid.lx,
                      file->z.values[0] / solver->settings.grid.lz, plane.values);
        const double mean_square = dot(area, plane.values, plane.values) / (double)area;
        if (wall >= solver_walls(solver) && mean_square > 0)
            return FAIL(
                STATUS_BAD_INPUT,
                "%s %s on the upper wall, which a layer or an open channel lacks; set %s to 0",
                path, part == PART_NORMAL ? "blows" : "acts", name);
        *given += mean_square;
        wall_from_plane(&plane, wall, wall_part(&solver->grid, series_knot(control, k), part));
    }
    return STATUS_OK;
}

/* What the file lacks is zero. */
static Status read_walls(Pool *scratch, const ControlFile *file, const Solver *solver,
                         WallSeries *control, double *given) {
    const WallPlane plane = wall_plane_new(scratch, &solver->grid, file->x.count, file->z.count);
    size_t found = 0;
    for (ControlLayer layer = LAYER_V; layer < LAYER_COUNT; layer++)
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            if (control_has(file, layer, wall)) {
                found++;
                TRY(read_layer(file, solver, plane, layer, wall, control, given));
            }
    if (found == 0)
        return dataset_find(file->dataset, CONTROL_VARIABLES[LAYER_V][WALL_LOWER], &(int){0});
    dataset_warn_of_unread(file->dataset);
    return STATUS_OK;
}

static Jump read_jump(const Dataset *dataset, const char *name) {
    const double time = dataset_number(dataset, name);
    return (Jump){isfinite(time), time};
}

Status control_read(Pool *pool, const char *path, const Solver *solver, WallSeries *control) {
    SCRATCH_POOL(scratch);
    ControlFile file;
    double given = 0, kept = 0;
    Status status = control_open(&scratch, path, &solver->settings.grid, &file);
    if (status == STATUS_OK) {
        *control = series_new(pool, &solver->grid, file.time.count, file.time.values);
        control->on = read_jump(file.dataset, "switched_on");
        control->off = read_jump(file.dataset, "switched_off");
        status = pool->counts || control->knots == 0
                     ? STATUS_OK
                     : read_walls(&scratch, &file, solver, control, &given);
    }
    TRY(team_agree(status));
    for (size_t k = 0; !pool->counts && k < control->knots; k++)
        kept += wall_dot(&solver->grid, series_knot(control, k), series_knot(control, k));
    if (kept < 0.999 * given)
        warning("%s: %.3g%% of the control's energy is finer than the grid's "
                "resolution (grid.nx, grid.nz)%s, and is left out",
                path, 100 * (1 - kept / given),
                !kind_is_layer(solver->settings.flow.kind)
                    ? ", or net flux, which a closed channel cannot carry"
                    : (solver->grid.net_flux
                           ? ""
                           : ", or net flux, which needs control.net_flux = yes"));
    return STATUS_OK;
}
