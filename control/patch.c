#include "control/patch.h"

Share patch_points(const GridSettings *grid, double x_start, double x_end) {
    const double dx = grid->lx / (double)grid->nx, slack = 1e-9;
    const size_t first = (size_t)fmax(ceil(x_start / dx - slack), 0);
    const size_t end = size_min((size_t)fmax(floor(x_end / dx + slack) + 1, 0), grid->nx);
    return (Share){first, end > first ? end - first : 0};
}

Patch patch_new(Pool *pool, const Grid *grid, const PatchSettings *settings) {
    const Share points = patch_points(&grid->settings, settings->x_start, settings->x_end);
    Patch patch = {.settings = *settings,
                   .plane = wall_plane_new(pool, grid, grid->settings.nx, grid->settings.nz),
                   .first = points.first,
                   .width = points.count,
                   .size = points.count * grid->settings.nz};
    patch.plane.with_mean = settings->net_flux;
    return patch;
}

Patch patch_for_stress(const Patch *patch) {
    Patch stress = *patch;
    stress.settings.limit = patch->settings.stress_limit;
    stress.plane.with_mean = true;
    return stress;
}

static void spread(const Patch *patch, const double *values) {
    const WallPlane *plane = &patch->plane;
    memset(plane->values, 0, plane->nx * plane->nz * sizeof *values);
    for (size_t z = 0; z < plane->nz; z++)
        memcpy(plane->values + z * plane->nx + patch->first, values + z * patch->width,
               patch->width * sizeof *values);
}

static void cut(const Patch *patch, double *values) {
    const WallPlane *plane = &patch->plane;
    for (size_t z = 0; z < plane->nz; z++)
        memcpy(values + z * patch->width, plane->values + z * plane->nx + patch->first,
               patch->width * sizeof *values);
}

/* With every mode in x chosen it leaves x alone, so that the window's edges stay sharp. */
static void filter(const Patch *patch, double *values) {
    const WallPlane *plane = &patch->plane;
    const size_t modes_x = patch->settings.modes_x;
    spread(patch, values);
    wall_plane_filter(plane, modes_x < highest_harmonic(plane->nx) ? modes_x : plane->nx,
                      size_min(patch->settings.modes_z, highest_harmonic(plane->nz)), 0);
    cut(patch, values);
}

void patch_smooth(const Patch *patch, double *values) {
    if (patch->settings.smoothing == 0)
        return;
    spread(patch, values);
    wall_plane_filter(&patch->plane, patch->plane.nx, patch->plane.nz, patch->settings.smoothing);
    cut(patch, values);
}

/* Gram-Schmidt: the zigzag of each row, then the constant less its own zigzag. */
void patch_balance(const Patch *patch, double *values) {
    const size_t width = patch->width, rows = patch->plane.nz;
    const bool has_nyquist = patch->plane.nx % 2 == 0;
    const double overlap = has_nyquist ? (double)(width % 2) / (double)width : 0;
    double sum = 0;
    for (double *row = values; row < values + patch->size; row += width) {
        double zigzag = 0;
        for (size_t i = 0; has_nyquist && i < width; i++)
            zigzag += (i % 2 ? -row[i] : row[i]) / (double)width;
        for (size_t i = 0; i < width; i++)
            sum += row[i] -= i % 2 ? -zigzag : zigzag;
    }
    if (patch->plane.with_mean)
        return;
    const double mean = sum / ((double)(rows * width) * (1 - square(overlap)));
    for (size_t z = 0; z < rows; z++)
        for (size_t i = 0; i < width; i++)
            values[z * width + i] -= mean * (i % 2 ? 1 + overlap : 1 - overlap);
}

void patch_project(const Patch *patch, double *values) {
    filter(patch, values);
    patch_balance(patch, values);
}

void patch_project_transpose(const Patch *patch, double *values) {
    patch_balance(patch, values);
    filter(patch, values);
}

double *patch_taper(Pool *pool, const Patch *patch) {
    const PatchSettings *window = &patch->settings;
    const double ramp = 0.1 * (window->x_end - window->x_start),
                 lx = patch->plane.grid->settings.lx;
    double *taper = POOL_NEW(pool, patch->width, double);
    for (size_t i = 0; i < patch->width; i++) {
        const double x = lx * (double)(patch->first + i) / (double)patch->plane.nx;
        taper[i] = patch->width == patch->plane.nx ? 1
                                                   : smooth_step((x - window->x_start) / ramp) *
                                                         smooth_step((window->x_end - x) / ramp);
    }
    return taper;
}

void patch_project_tapered(const Patch *patch, const double *taper, double *values) {
    double flux = 0, area = 0;
    filter(patch, values);
    for (const double *row = values; row < values + patch->size; row += patch->width)
        for (size_t i = 0; i < patch->width; i++) {
            flux += taper[i] * row[i];
            area += taper[i];
        }
    for (double *row = values; row < values + patch->size; row += patch->width)
        for (size_t i = 0; i < patch->width; i++)
            row[i] = taper[i] * (row[i] - (patch->plane.with_mean ? 0 : flux / area));
    patch_balance(patch, values);
}

static double excess_at(const Patch *patch, double value) {
    return limit_excess(fabs(value) / patch->settings.limit);
}

static Shrink shrink(const Patch *patch, const double *values) {
    double sum = 0;
    for (size_t i = 0; patch->settings.limit > 0 && i < patch->size; i++)
        sum += square(excess_at(patch, values[i]));
    return limit_shrink_of_square(sum);
}

void patch_limit(const Patch *patch, double *values) {
    const double divisor = shrink(patch, values).divisor;
    for (size_t i = 0; i < patch->size; i++)
        values[i] /= divisor;
}

void patch_limit_transpose(const Patch *patch, const double *values, double *sensitivity) {
    if (patch->settings.limit <= 0)
        return;
    const Shrink h = shrink(patch, values);
    const double pull = dot(patch->size, values, sensitivity) * h.slope /
                        (square(h.divisor) * patch->settings.limit);
    for (size_t i = 0; i < patch->size; i++)
        sensitivity[i] =
            sensitivity[i] / h.divisor - pull * copysign(excess_at(patch, values[i]), values[i]);
}

void patch_to_wall(const Patch *patch, const double *values, Wall side, Lanes *wall) {
    spread(patch, values);
    wall_from_plane(&patch->plane, side, wall);
}

void patch_from_wall(const Patch *patch, Wall side, const Lanes *wall, double *values) {
    wall_to_plane(&patch->plane, side, wall);
    cut(patch, values);
}
