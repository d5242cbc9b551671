#include "control/variables.h"

/* One knot's values on one wall. */
typedef struct {
    size_t knot, first; /* first among the variables */
    Wall side;
    double scale; /* variable over velocity */
} Slice;

static size_t wall_count(const PatchSettings *settings) {
    return (size_t)settings->wall[WALL_LOWER] + (size_t)settings->wall[WALL_UPPER];
}

static size_t slice_count(const Variables *variables) {
    return variables->size > 0 ? variables->size / variables->patch.size : 0;
}

static Slice slice_at(const Variables *variables, size_t index) {
    const GridSettings *grid = &variables->patch.plane.grid->settings;
    const size_t knot = 1 + index / variables->walls;
    const bool lower = variables->patch.settings.wall[WALL_LOWER] && index % variables->walls == 0;
    const double duration = (variables->times[knot + 1] - variables->times[knot - 1]) / 2;
    return (Slice){knot, index * variables->patch.size, lower ? WALL_LOWER : WALL_UPPER,
                   sqrt(duration * grid->lx * grid->lz / (double)(grid->nx * grid->nz))};
}

size_t variables_count(const GridSettings *grid, const PatchSettings *settings, size_t knots) {
    return (knots - 2) * wall_count(settings) * grid->nz *
           patch_points(grid, settings->x_start, settings->x_end).count;
}

Variables variables_new(Pool *pool, const Grid *grid, const PatchSettings *settings, size_t knots,
                        const double *times) {
    Variables variables = {.patch = patch_new(pool, grid, settings),
                           .knots = knots,
                           .times = times,
                           .walls = wall_count(settings),
                           .size = variables_count(&grid->settings, settings, knots)};
    variables.values = POOL_NEW(pool, variables.patch.size, double);
    variables.sensitivity = POOL_NEW(pool, variables.patch.size, double);
    /* Smoothed variables are no point values: patch_limit alone then keeps the limit. */
    if (settings->limit <= 0 || settings->smoothing > 0)
        return variables;
    variables.lower = POOL_NEW(pool, variables.size, double);
    variables.upper = POOL_NEW(pool, variables.size, double);
    for (size_t s = 0; s < slice_count(&variables); s++) {
        const Slice slice = slice_at(&variables, s);
        for (size_t i = slice.first; i < slice.first + variables.patch.size; i++) {
            variables.upper[i] = slice.scale * settings->limit;
            variables.lower[i] = -variables.upper[i];
        }
    }
    return variables;
}

/* Leaves the slice's projected velocity, plus the offset if there is one, in variables->values. */
static void project_slice(const Variables *variables, Slice slice, const double *x,
                          const double *offset) {
    const size_t size = variables->patch.size;
    for (size_t i = 0; i < size; i++)
        variables->values[i] = x[slice.first + i] / slice.scale;
    patch_smooth(&variables->patch, variables->values);
    patch_project(&variables->patch, variables->values);
    for (size_t i = 0; offset && i < size; i++)
        variables->values[i] += offset[slice.first + i];
}

void variables_to_blowing(const Variables *variables, const double *x, Blowing *blowing) {
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        project_slice(variables, slice, x, variables->offset);
        patch_limit(&variables->patch, variables->values);
        patch_to_wall(&variables->patch, variables->values, slice.side,
                      blowing_knot(blowing, slice.knot));
    }
}

void variables_to_direction(const Variables *variables, const double *x, Blowing *blowing) {
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        project_slice(variables, slice, x, NULL);
        patch_to_wall(&variables->patch, variables->values, slice.side,
                      blowing_knot(blowing, slice.knot));
    }
}

void variables_to_blowing_transpose(const Variables *variables, const double *x,
                                    const Blowing *sensitivity, double *gradient) {
    const Patch *patch = &variables->patch;
    const double points = (double)(patch->plane.nx * patch->plane.nz);
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        project_slice(variables, slice, x, variables->offset);
        patch_from_wall(patch, slice.side, blowing_knot(sensitivity, slice.knot),
                        variables->sensitivity);
        patch_limit_transpose(patch, variables->values, variables->sensitivity);
        patch_project_transpose(patch, variables->sensitivity);
        patch_smooth(patch, variables->sensitivity);
        for (size_t i = 0; i < patch->size; i++)
            gradient[slice.first + i] = variables->sensitivity[i] / (points * slice.scale);
    }
}

/* Smoothing, or a window and a choice of modes in x together, make a map that is no projection: it
 * would change a control that it made itself. The offset puts that change back. */
void variables_from_guess(Pool *pool, Variables *variables, const Blowing *guess, double *x) {
    const Patch *patch = &variables->patch;
    const bool idempotent = patch->width == patch->plane.nx ||
                            patch->settings.modes_x >= highest_harmonic(patch->plane.nx);
    const double limit = patch->settings.limit > 0 ? patch->settings.limit : INFINITY;
    Lanes *wall = wall_new(pool, guess->grid);
    double *wanted = variables->sensitivity;
    const bool smoothed = patch->settings.smoothing > 0;
    variables->offset = idempotent && !smoothed ? NULL : POOL_NEW(pool, variables->size, double);
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        lanes_clear(wall_size(guess->grid), wall);
        blowing_add(guess, variables->times[slice.knot], wall);
        patch_from_wall(patch, slice.side, wall, wanted);
        patch_balance(patch, wanted);
        if (idempotent && smoothed)
            patch_project(patch, wanted);
        for (size_t i = 0; i < patch->size; i++)
            x[slice.first + i] = slice.scale * fmax(-limit, fmin(wanted[i], limit));
        project_slice(variables, slice, x, NULL);
        for (size_t i = 0; variables->offset && i < patch->size; i++)
            variables->offset[slice.first + i] = wanted[i] - variables->values[i];
    }
}

double variables_extent(const Variables *variables) {
    double extent = 0;
    for (size_t s = 0; s < slice_count(variables); s++)
        extent += square(slice_at(variables, s).scale) * (double)variables->patch.size;
    return extent;
}

void variables_random(const Variables *variables, uint64_t seed, double rms, double *x) {
    enum { HARMONICS = 3 };
    const Patch *patch = &variables->patch;
    double *values = variables->values;
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        Patch smooth = *patch;
        smooth.settings.modes_x =
            size_min(patch->settings.modes_x, HARMONICS * patch->plane.nx / patch->width);
        smooth.settings.modes_z = size_min(patch->settings.modes_z, HARMONICS);
        for (size_t i = 0; i < patch->size; i++)
            values[i] = random_uniform(seed, slice.first + i);
        patch_project(&smooth, values);
        const double present = sqrt(dot(patch->size, values, values) / (double)patch->size);
        for (size_t i = 0; i < patch->size; i++)
            x[slice.first + i] = present > 0 ? slice.scale * values[i] * rms / present : 0;
    }
}
