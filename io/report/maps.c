#include "io/report/maps.h"

#include "control/feedback/kernel.h"
#include "core/spectral/polynomial.h"
#include "io/netcdf/control_file.h"
#include "io/netcdf/field_file.h"
#include "io/netcdf/gains_file.h"
#include "io/report/slices.h"

enum { MOST_PANELS = 4, MOST_KNOTS_SHOWN = 300 };
/* A kernel is shown where it exceeds this part of its peak. */
static const double KERNEL_FLOOR = 0.05;

/* Values [outer][z][x], and where their size is largest. */
typedef struct {
    size_t count[3], peak[3];
    const double *coordinate[3];
    const char *label[3];
    double *values;
    bool in_time; /* the outer axis; else it is y */
} Cube;

static double cube_at(const Cube *cube, const size_t *index) {
    return cube->values[(index[0] * cube->count[1] + index[1]) * cube->count[2] + index[2]];
}

static double find_peak(Cube *cube) {
    size_t index[3];
    double peak = 0;
    for (index[0] = 0; index[0] < cube->count[0]; index[0]++)
        for (index[1] = 0; index[1] < cube->count[1]; index[1]++)
            for (index[2] = 0; index[2] < cube->count[2]; index[2]++)
                if (fabs(cube_at(cube, index)) > peak) {
                    peak = fabs(cube_at(cube, index));
                    memcpy(cube->peak, index, sizeof index);
                }
    return peak;
}

/* The indices along an axis between which the slice exceeds the floor. */
static Share extent(const Cube *cube, size_t axis, size_t other, double floor) {
    size_t index[3], first = cube->peak[axis], last = first;
    memcpy(index, cube->peak, sizeof index);
    for (index[axis] = 0; index[axis] < cube->count[axis]; index[axis]++)
        for (index[other] = 0; index[other] < cube->count[other]; index[other]++)
            if (fabs(cube_at(cube, index)) >= floor) {
                first = size_min(first, index[axis] > 0 ? index[axis] - 1 : 0);
                last = size_max(last, size_min(index[axis] + 1, cube->count[axis] - 1));
            }
    return (Share){first, last - first + 1};
}

static PanelAxis panel_axis(const Cube *cube, size_t axis, Share shown) {
    return (PanelAxis){cube->label[axis], cube->coordinate[axis] + shown.first, shown.count,
                       axis == 0 && cube->in_time, axis > 0 && shown.count == cube->count[axis]};
}

/* The slice through the peak that shows two axes, if both have a length. */
static void add_slice(Pool *pool, const Cube *cube, const char *name, size_t across, size_t up,
                      double floor, Panel *panels, size_t *count) {
    if (cube->count[across] < 2 || cube->count[up] < 2)
        return;
    const size_t fixed = 3 - across - up;
    const Share columns = extent(cube, across, up, floor), rows = extent(cube, up, across, floor);
    double *values = POOL_NEW(pool, rows.count * columns.count, double);
    size_t index[3];
    index[fixed] = cube->peak[fixed];
    for (size_t j = 0; j < rows.count; j++)
        for (size_t i = 0; i < columns.count; i++) {
            index[up] = rows.first + j;
            index[across] = columns.first + i;
            values[j * columns.count + i] = cube_at(cube, index);
        }
    panels[(*count)++] =
        (Panel){pool_print(pool, "%s at %s = %.4g", name, cube->label[fixed],
                           cube->coordinate[fixed][index[fixed]]),
                panel_axis(cube, across, columns), panel_axis(cube, up, rows), values};
}

static Status load_wall(Pool *pool, const ControlFile *file, ControlLayer layer, Wall wall,
                        Cube *cube) {
    const size_t knots = size_min(file->time.count, MOST_KNOTS_SHOWN);
    const size_t area = file->z.count * file->x.count;
    double *times = POOL_NEW(pool, knots, double);
    *cube = (Cube){.count = {knots, file->z.count, file->x.count},
                   .coordinate = {times, file->z.values, file->x.values},
                   .label = {"$t$", "$z$", "$x$"},
                   .values = POOL_NEW(pool, knots * area, double),
                   .in_time = true};
    for (size_t k = 0; k < knots; k++) {
        const size_t knot = k * (file->time.count - 1) / size_max(knots - 1, 1);
        times[k] = file->time.values[knot];
        TRY(dataset_plane(file->dataset, CONTROL_VARIABLES[layer][wall], &file->time, knot,
                          &file->z, &file->x, cube->values + k * area));
    }
    return STATUS_OK;
}

/* A layer on the lower wall, or if it rests there on the upper. */
static Status map_layer(Pool *pool, const ControlFile *file, ControlLayer layer, Panel *panels,
                        size_t *count) {
    static const char *const names[LAYER_COUNT] = {"$v$", "$τ_{x}$", "$τ_{z}$", "$u$", "$w$"};
    Cube cube;
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        if (!control_has(file, layer, wall))
            continue;
        TRY(load_wall(pool, file, layer, wall, &cube));
        if (find_peak(&cube) == 0 && (wall == WALL_LOWER || control_slides(file) ||
                                      (layer == LAYER_V && control_has_stress(file))))
            continue;
        const char *name = pool_print(pool, "%s on the %s wall", names[layer],
                                      wall == WALL_LOWER ? "lower" : "upper");
        add_slice(pool, &cube, name, 2, 1, 0, panels, count);
        add_slice(pool, &cube, name, 0, cube.count[2] > 1 ? 2 : 1, 0, panels, count);
        break;
    }
    return STATUS_OK;
}

Status map_control(Pool *pool, const char *path, Maps *maps) {
    Dataset *field = NULL;
    if (dataset_open(pool, path, FIELD_FORMAT, &field) == STATUS_OK &&
        dataset_text(pool, field, "format"))
        return slices_of_field(pool, path, NULL, "v", maps);
    ControlFile file;
    TRY(control_open(pool, path, NULL, &file));
    Panel *panels = POOL_NEW(pool, MOST_PANELS, Panel);
    *maps = (Maps){.panels = panels,
                   .shared_scale = !control_has_stress(&file) && !control_slides(&file)};
    for (ControlLayer layer = LAYER_V; layer < LAYER_COUNT && maps->count + 2 <= MOST_PANELS;
         layer++)
        TRY(map_layer(pool, &file, layer, panels, &maps->count));
    return STATUS_OK;
}

/* Coordinates from -period / 2, so that the actuator is in the middle. */
static double *centred(Pool *pool, size_t count, double period) {
    const size_t middle = count / 2;
    double *points = POOL_NEW(pool, count, double);
    for (size_t i = 0; i < count; i++)
        points[i] = period * ((double)i - (double)middle) / (double)count;
    return points;
}

/* The free-stream condition puts a sheet into a kernel at the top, which would hide the rest. */
static Cube kernel_cube(Pool *pool, const StoredGains *stored, GainKind kind, size_t row,
                        Variable variable) {
    SCRATCH_POOL(scratch);
    const GridSettings *grid = &stored->grid;
    const size_t nx = grid->nx, nz = grid->nz, size = nx * grid->ny * nz;
    double *y = POOL_NEW(pool, grid->ny, double), *kernel = POOL_NEW(&scratch, size, double);
    for (size_t j = 0; j < grid->ny; j++)
        y[j] = grid->bottom + grid->height * (1 + chebyshev_point(grid->ny, j)) / 2;
    const Cube cube = {
        .count = {kind_is_layer(stored->flow.kind) ? 2 * grid->ny / 5 : grid->ny, nz, nx},
        .coordinate = {y, centred(pool, nz, grid->lz), centred(pool, nx, grid->lx)},
        .label = {"$y$", "$z$", "$x$"},
        .values = POOL_NEW(pool, size, double)};
    feedback_kernel(grid, &stored->flow, kind, variable, stored->row[row], kernel);
    for (size_t line = 0; line < grid->ny * nz; line++)
        for (size_t i = 0; i < nx; i++)
            cube.values[(line - line % nz + (line + nz / 2) % nz) * nx + (i + nx / 2) % nx] =
                kernel[line * nx + i];
    return cube;
}

/* A controller gets two slices of each kernel. A filter gets one for each measure's v, and for the
 * eta of the first. */
Status map_kernels(Pool *pool, const char *path, GainKind kind, Maps *maps) {
    StoredGains stored;
    TRY(gains_read_whole(pool, path, kind, &stored));
    Panel *panels = POOL_NEW(pool, MOST_PANELS, Panel);
    *maps = (Maps){.panels = panels};
    for (size_t n = 0; n < (size_t)VARIABLE_COUNT * READING_COUNT && maps->count < MOST_PANELS;
         n++) {
        const Variable variable = (Variable)(n / READING_COUNT);
        const size_t row = n % READING_COUNT;
        if (!stored.row[row])
            continue;
        Cube cube = kernel_cube(pool, &stored, kind, row, variable);
        const double floor = KERNEL_FLOOR * find_peak(&cube);
        const char *letter = variable == VARIABLE_P ? "$v$" : "η";
        const char *name = kind == GAINS_FILTER ? pool_print(pool, "%s from %s", letter,
                                                             MEASURE_NAMES[row / WALL_COUNT])
                                                : pool_print(pool, "kernel on %s", letter);
        if (floor == 0)
            continue;
        add_slice(pool, &cube, name, stored.grid.nx > 1 ? 2 : 1, 0, floor, panels, &maps->count);
        if (kind == GAINS_CONTROLLER)
            add_slice(pool, &cube, name, 2, 1, floor, panels, &maps->count);
    }
    return STATUS_OK;
}
