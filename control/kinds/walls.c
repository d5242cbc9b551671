#include "control/kinds/walls.h"

/* One knot's values of one part on one wall. */
typedef struct {
    size_t knot, first; /* first among the variables */
    Wall side;
    WallPart part;
    const Patch *patch;
    double scale; /* variable over value */
    double unit;  /* the value that is as strong as a unit velocity */
} Slice;

static size_t wall_count(const PatchSettings *settings) {
    return (size_t)settings->wall[WALL_LOWER] + (size_t)settings->wall[WALL_UPPER];
}

static size_t part_count(const PatchSettings *settings) {
    static const size_t counts[] = {[PATCH_BLOWING] = 1, [PATCH_STRESS] = 2, [PATCH_BOTH] = 3};
    return counts[settings->kind];
}

static size_t slice_count(const Variables *variables) {
    return variables->size > 0 ? variables->size / variables->patch.size : 0;
}

static Slice slice_at(const Variables *variables, size_t index) {
    const GridSettings *grid = &variables->patch.plane.grid->settings;
    const PatchSettings *settings = &variables->patch.settings;
    const size_t sheet = index / variables->parts, knot = 1 + sheet / variables->walls;
    const bool lower = settings->wall[WALL_LOWER] && sheet % variables->walls == 0;
    const WallPart part = (WallPart)(index % variables->parts + (settings->kind == PATCH_STRESS));
    const double duration = (variables->times[knot + 1] - variables->times[knot - 1]) / 2;
    return (Slice){.knot = knot,
                   .first = index * variables->patch.size,
                   .side = lower ? WALL_LOWER : WALL_UPPER,
                   .part = part,
                   .patch = part == PART_NORMAL ? &variables->patch : &variables->stress,
                   .scale = sqrt(duration * grid->lx * grid->lz / (double)(grid->nx * grid->nz)),
                   .unit = part == PART_NORMAL ? 1 : settings->stress_speed};
}

static Lanes *slice_of(const WallSeries *blowing, Slice slice) {
    return wall_part(blowing->grid, series_knot(blowing, slice.knot), slice.part);
}

static double slice_limit(Slice slice) {
    return slice.patch->settings.limit > 0 ? slice.patch->settings.limit : INFINITY;
}

size_t variables_count(const GridSettings *grid, const PatchSettings *settings, size_t knots) {
    return (knots - 2) * wall_count(settings) * part_count(settings) * grid->nz *
           patch_points(grid, settings->x_start, settings->x_end).count;
}

Variables variables_new(Pool *pool, const Grid *grid, const PatchSettings *settings, size_t knots,
                        const double *times) {
    Variables variables = {.patch = patch_new(pool, grid, settings),
                           .knots = knots,
                           .times = times,
                           .walls = wall_count(settings),
                           .parts = part_count(settings),
                           .size = variables_count(&grid->settings, settings, knots)};
    variables.stress = patch_for_stress(&variables.patch);
    variables.values = POOL_NEW(pool, variables.patch.size, double);
    variables.sensitivity = POOL_NEW(pool, variables.patch.size, double);
    /* Smoothed variables are no point values: patch_limit alone then keeps the limit. */
    if ((settings->limit <= 0 && settings->stress_limit <= 0) || settings->smoothing > 0)
        return variables;
    variables.lower = POOL_NEW(pool, variables.size, double);
    variables.upper = POOL_NEW(pool, variables.size, double);
    for (size_t s = 0; s < slice_count(&variables); s++) {
        const Slice slice = slice_at(&variables, s);
        for (size_t i = slice.first; i < slice.first + variables.patch.size; i++) {
            variables.upper[i] = slice.scale * slice_limit(slice);
            variables.lower[i] = -variables.upper[i];
        }
    }
    return variables;
}

/* Leaves the slice's projected values, plus the offset if there is one, in variables->values. */
static void project_slice(const Variables *variables, Slice slice, const double *x,
                          const double *offset) {
    const size_t size = variables->patch.size;
    for (size_t i = 0; i < size; i++)
        variables->values[i] = x[slice.first + i] / slice.scale;
    patch_smooth(slice.patch, variables->values);
    patch_project(slice.patch, variables->values);
    for (size_t i = 0; offset && i < size; i++)
        variables->values[i] += offset[slice.first + i];
}

void variables_to_series(const Variables *variables, const double *x, WallSeries *blowing) {
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        project_slice(variables, slice, x, variables->offset);
        patch_limit(slice.patch, variables->values);
        patch_to_wall(slice.patch, variables->values, slice.side, slice_of(blowing, slice));
    }
}

void variables_to_direction(const Variables *variables, const double *x, WallSeries *blowing) {
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        project_slice(variables, slice, x, NULL);
        patch_to_wall(slice.patch, variables->values, slice.side, slice_of(blowing, slice));
    }
}

void variables_to_series_transpose(const Variables *variables, const double *x,
                                   const WallSeries *sensitivity, double *gradient) {
    const double points = (double)(variables->patch.plane.nx * variables->patch.plane.nz);
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        const Patch *patch = slice.patch;
        project_slice(variables, slice, x, variables->offset);
        patch_from_wall(patch, slice.side, slice_of(sensitivity, slice), variables->sensitivity);
        patch_limit_transpose(patch, variables->values, variables->sensitivity);
        patch_project_transpose(patch, variables->sensitivity);
        patch_smooth(patch, variables->sensitivity);
        for (size_t i = 0; i < patch->size; i++)
            gradient[slice.first + i] = variables->sensitivity[i] / (points * slice.scale);
    }
}

/* Smoothing, or a window and a choice of modes in x together, make a map that is no projection: it
 * would change a control that it made itself. The offset puts that change back. */
void variables_from_guess(Pool *pool, Variables *variables, const WallSeries *guess, double *x) {
    const Patch *patch = &variables->patch;
    const bool idempotent = patch->width == patch->plane.nx ||
                            patch->settings.modes_x >= highest_harmonic(patch->plane.nx);
    Lanes *wall = wall_new(pool, guess->grid);
    double *wanted = variables->sensitivity;
    const bool smoothed = patch->settings.smoothing > 0;
    variables->offset = idempotent && !smoothed ? NULL : POOL_NEW(pool, variables->size, double);
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        const double limit = slice_limit(slice);
        lanes_clear(wall_size(guess->grid), wall);
        series_add(guess, variables->times[slice.knot], wall);
        patch_from_wall(slice.patch, slice.side, wall_part(guess->grid, wall, slice.part), wanted);
        patch_balance(slice.patch, wanted);
        if (idempotent && smoothed)
            patch_project(slice.patch, wanted);
        for (size_t i = 0; i < patch->size; i++)
            x[slice.first + i] = slice.scale * fmax(-limit, fmin(wanted[i], limit));
        project_slice(variables, slice, x, NULL);
        for (size_t i = 0; variables->offset && i < patch->size; i++)
            variables->offset[slice.first + i] = wanted[i] - variables->values[i];
    }
}

double variables_extent(const Variables *variables) {
    double extent = 0;
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        extent += square(slice.scale * slice.unit) * (double)variables->patch.size;
    }
    return extent;
}

void variables_random(const Variables *variables, uint64_t seed, double rms, double *x) {
    enum { HARMONICS = 3 };
    const Patch *patch = &variables->patch;
    double *values = variables->values;
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        Patch smooth = *slice.patch;
        smooth.settings.modes_x =
            size_min(patch->settings.modes_x, HARMONICS * patch->plane.nx / patch->width);
        smooth.settings.modes_z = size_min(patch->settings.modes_z, HARMONICS);
        for (size_t i = 0; i < patch->size; i++)
            values[i] = random_uniform(seed, slice.first + i);
        patch_project(&smooth, values);
        const double present = sqrt(dot(patch->size, values, values) / (double)patch->size);
        for (size_t i = 0; i < patch->size; i++)
            x[slice.first + i] =
                present > 0 ? slice.scale * values[i] * slice.unit * rms / present : 0;
    }
}
