#include "io/netcdf/control_file.h"

#include "core/spectral/fourier.h"
#include "io/system/progress.h"

/* Only a file with a stress has version 2, as a reader of version 1 would pass over that. */
static const FileFormat CONTROL_FORMAT = {"shearwater control", 2};
const char *const CONTROL_VARIABLES[PART_COUNT][WALL_COUNT] = {
    {"v_lower", "v_upper"},
    {"stress_x_lower", "stress_x_upper"},
    {"stress_z_lower", "stress_z_upper"}};
static const char *const MEANINGS[PART_COUNT] = {
    "wall velocity towards +y / reference speed",
    "added wall stress nu du/dn, with n into the flow / reference speed^2",
    "added wall stress nu dw/dn, with n into the flow / reference speed^2"};

static Dataset *begin_control(Pool *pool, const char *path, const WallSeries *control, size_t parts,
                              const char *case_text, int variables[][WALL_COUNT]) {
    const GridSettings *grid = &control->grid->settings;
    Dataset *dataset =
        dataset_create(pool, path, (FileFormat){CONTROL_FORMAT.name, parts > 1 ? 2 : 1}, case_text,
                       (double)(control->knots * grid->nz * grid->nx * sizeof(double)));
    if (control->on.happens)
        dataset_set_number(dataset, "switched_on", control->on.time);
    if (control->off.happens)
        dataset_set_number(dataset, "switched_off", control->off.time);
    int dimensions[3];
    dimensions[0] = dataset_dimension(dataset, "time", control->knots);
    dimensions[1] = dataset_dimension(dataset, "z", grid->nz);
    dimensions[2] = dataset_dimension(dataset, "x", grid->nx);
    const int time =
        dataset_variable(dataset, "time", "time of the knot * reference speed / reference length",
                         1, &dimensions[0]);
    const int z =
        dataset_variable(dataset, "z", "spanwise position / reference length", 1, &dimensions[1]);
    const int x =
        dataset_variable(dataset, "x", "streamwise position / reference length", 1, &dimensions[2]);
    for (WallPart part = PART_NORMAL; part < parts; part++)
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            variables[part][wall] = dataset_variable(dataset, CONTROL_VARIABLES[part][wall],
                                                     MEANINGS[part], 3, dimensions);
    dataset_check(dataset, nc_enddef(dataset->id));
    dataset_check(dataset, nc_put_var_double(dataset->id, time, control->times));
    dataset_put_periodic(dataset, z, grid->nz, grid->lz);
    dataset_put_periodic(dataset, x, grid->nx, grid->lx);
    return dataset;
}

Status control_write(const char *path, const WallSeries *control, bool with_stress,
                     const char *case_text) {
    SCRATCH_POOL(pool);
    const size_t parts = with_stress ? PART_COUNT : 1;
    WallPlane plane = wall_plane_new(&pool, control->grid, control->grid->settings.nx,
                                     control->grid->settings.nz);
    int variables[PART_COUNT][WALL_COUNT] = {0};
    Dataset *dataset =
        team_is_root() ? begin_control(&pool, path, control, parts, case_text, variables) : NULL;
    for (WallPart part = PART_NORMAL; part < parts; part++)
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            for (size_t k = 0; k < control->knots; k++) {
                plane.with_mean = part != PART_NORMAL;
                wall_to_plane(&plane, wall,
                              wall_part(control->grid, series_knot(control, k), part));
                if (dataset)
                    dataset_check(dataset, nc_put_vara_double(dataset->id, variables[part][wall],
                                                              (size_t[]){k, 0, 0},
                                                              (size_t[]){1, plane.nz, plane.nx},
                                                              plane.values));
            }
    return team_agree(dataset ? dataset_commit(dataset) : STATUS_OK);
}

Status control_open(Pool *pool, const char *path, const GridSettings *grid, ControlFile *file) {
    TRY(dataset_open(pool, path, CONTROL_FORMAT, &file->dataset));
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

bool control_has(const ControlFile *file, WallPart part, Wall wall) {
    return nc_inq_varid(file->dataset->id, CONTROL_VARIABLES[part][wall], &(int){0}) == NC_NOERR;
}

bool control_has_stress(const ControlFile *file) {
    for (WallPart part = PART_X; part < PART_COUNT; part++)
        if (control_has(file, part, WALL_LOWER) || control_has(file, part, WALL_UPPER))
            return true;
    return false;
}

/* Adds the mean squares of the planes to given. */
static Status read_part(const ControlFile *file, const Solver *solver, WallPlane plane,
                        WallPart part, Wall wall, WallSeries *control, double *given) {
    const char *name = CONTROL_VARIABLES[part][wall], *path = file->dataset->path;
    const size_t area = plane.nx * plane.nz;
    if (part >= solver->grid.wall_parts)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has %s, which a wall without slip cannot take; set control.kind = stress",
                    path, name);
    plane.with_mean = part != PART_NORMAL;
    for (size_t k = 0; k < control->knots; k++) {
        TRY(dataset_plane(file->dataset, name, &file->time, k, &file->z, &file->x, plane.values));
        fourier_shift(plane.nx, plane.nz, file->x.values[0] / solver->settings.grid.lx,
                      file->z.values[0] / solver->settings.grid.lz, plane.values);
        const double mean_square = dot(area, plane.values, plane.values) / (double)area;
        if (wall >= solver_walls(solver) && mean_square > 0)
            return FAIL(STATUS_BAD_INPUT,
                        "%s %s on the upper wall, which a boundary layer lacks; set %s to 0", path,
                        part == PART_NORMAL ? "blows" : "acts", name);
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
    for (WallPart part = PART_NORMAL; part < PART_COUNT; part++)
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            if (control_has(file, part, wall)) {
                found++;
                TRY(read_part(file, solver, plane, part, wall, control, given));
            }
    if (found == 0)
        return dataset_find(file->dataset, CONTROL_VARIABLES[PART_NORMAL][WALL_LOWER], &(int){0});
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
        status = pool->counts ? STATUS_OK : read_walls(&scratch, &file, solver, control, &given);
    }
    TRY(team_agree(status));
    for (size_t k = 0; !pool->counts && k < control->knots; k++)
        kept += wall_dot(&solver->grid, series_knot(control, k), series_knot(control, k));
    if (kept < 0.999 * given)
        warning("%s: %.3g%% of the control's energy is net flux or finer than the grid's "
                "resolution (grid.nx, grid.nz), and is left out",
                path, 100 * (1 - kept / given));
    return STATUS_OK;
}
