/* The wall velocity or stress on a patch, at each knot but the first and last. The variables are
 * [knot][wall][part][z][x], times the root of the area and time that the point stands for. With
 * smoothing they are (1 - l^2 Laplacian)^(1/2) of that, and their product is that of
 * u v + l^2 grad u . grad v. */
#include "control/kinds/control.h"

typedef struct {
    Pool *pool;
    Patch patch, stress;
    const double *times;
    size_t walls, parts, size;
    double *offset; /* what the projection would take from the first guess; may be NULL */
    double *values, *sensitivity;
} Variables;

/* One knot's values of one part on one wall. */
typedef struct {
    size_t knot, first; /* first among the variables */
    Wall side;
    WallPart part;
    const Patch *patch;
    double scale; /* variable over value */
    double unit;  /* the value that is as strong as a unit velocity */
} Slice;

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

static ControlShape make(Pool *pool, const Solver *solver, const ControlSettings *settings) {
    static const size_t parts[] = {[PATCH_BLOWING] = 1, [PATCH_STRESS] = 2, [PATCH_BOTH] = 3};
    const PatchSettings *patch = &settings->patch;
    Variables *variables = POOL_NEW(pool, 1, Variables);
    *variables = (Variables){.pool = pool,
                             .patch = patch_new(pool, &solver->grid, patch),
                             .times = settings->times,
                             .walls = (size_t)patch->wall[WALL_LOWER] + patch->wall[WALL_UPPER],
                             .parts = parts[patch->kind]};
    const size_t points = variables->patch.size;
    variables->size = (settings->knots - 2) * variables->walls * variables->parts * points;
    variables->stress = patch_for_stress(&variables->patch);
    variables->values = POOL_NEW(pool, points, double);
    variables->sensitivity = POOL_NEW(pool, points, double);
    double extent = 0;
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        extent += square(slice.scale * slice.unit) * (double)points;
    }
    /* Smoothed variables are no point values: patch_limit alone then keeps the limit. */
    return (ControlShape){variables, variables->size, extent,
                          (patch->limit > 0 || patch->stress_limit > 0) && patch->smoothing == 0,
                          .orthogonal =
                              patch_is_orthogonal(&variables->patch) && patch->smoothing == 0};
}

static void bound(void *self, double *lower, double *upper) {
    const Variables *variables = self;
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        for (size_t i = slice.first; i < slice.first + variables->patch.size; i++)
            lower[i] = -(upper[i] = slice.scale * slice_limit(slice));
    }
}

static void confine(void *self, const double *lower, const double *upper, double *x) {
    const Variables *variables = self;
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        patch_confine(slice.patch, lower + slice.first, upper + slice.first, x + slice.first);
    }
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

static void place_slices(const Variables *variables, const double *x, bool linear, Inputs *inputs) {
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        if (team_is_root())
            project_slice(variables, slice, x, linear ? NULL : variables->offset);
        if (team_is_root() && !linear)
            patch_limit(slice.patch, variables->values);
        team_broadcast(variables->values, slice.patch->size * sizeof(double));
        patch_to_wall(slice.patch, variables->values, slice.side, slice_of(&inputs->walls, slice));
    }
}

static void apply(void *self, const double *x, Inputs *inputs) {
    place_slices(self, x, false, inputs);
}

static void direction(void *self, const double *x, Inputs *inputs) {
    place_slices(self, x, true, inputs);
}

static void transpose(void *self, const double *x, const Inputs *sensitivity, double *gradient) {
    const Variables *variables = self;
    const double points = (double)(variables->patch.plane.nx * variables->patch.plane.nz);
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        const Patch *patch = slice.patch;
        patch_from_wall(patch, slice.side, slice_of(&sensitivity->walls, slice),
                        variables->sensitivity);
        if (!team_is_root())
            continue;
        project_slice(variables, slice, x, variables->offset);
        patch_limit_transpose(patch, variables->values, variables->sensitivity);
        patch_project_transpose(patch, variables->sensitivity);
        patch_smooth(patch, variables->sensitivity);
        for (size_t i = 0; i < patch->size; i++)
            gradient[slice.first + i] = variables->sensitivity[i] / (points * slice.scale);
    }
}

/* Smoothing, or a window and a choice of modes in x together, make a map that is no projection: it
 * would change a control that it made itself. The offset puts that change back. */
static void take_guess(void *self, const Guess *given, double *x) {
    Variables *variables = self;
    Pool *pool = variables->pool;
    const WallSeries *guess = given->walls;
    if (guess->knots == 0)
        return;
    const Patch *patch = &variables->patch;
    const bool idempotent = patch_is_orthogonal(patch);
    Lanes *wall = wall_new(pool, guess->grid);
    double *wanted = variables->sensitivity;
    const bool smoothed = patch->settings.smoothing > 0;
    variables->offset =
        idempotent && !smoothed ? NULL : POOL_NEW(pool, control_held(variables->size), double);
    for (size_t s = 0; s < slice_count(variables); s++) {
        const Slice slice = slice_at(variables, s);
        const double limit = slice_limit(slice);
        lanes_clear(wall_size(guess->grid), wall);
        series_add(guess, variables->times[slice.knot], wall);
        patch_from_wall(slice.patch, slice.side, wall_part(guess->grid, wall, slice.part), wanted);
        if (!team_is_root())
            continue;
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

static void keep(void *self, const Archive *archive) {
    Variables *variables = self;
    bool offset = variables->offset != NULL;
    keep_flag(archive, "variables.has_offset", &offset);
    const size_t held = offset ? control_held(variables->size) : 0;
    if (archive->restoring)
        variables->offset = offset ? POOL_NEW(variables->pool, held, double) : NULL;
    keep_values(archive, "variables.offset", variables->offset, held);
}

/* A stress is stress_speed times as large as a velocity. */
static void randomise(void *self, uint64_t seed, double rms, double *x) {
    const Variables *variables = self;
    enum { HARMONICS = 3 };
    const Patch *patch = &variables->patch;
    double *values = variables->values;
    for (size_t s = 0; s < control_held(slice_count(variables)); s++) {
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

const Control WALLS_CONTROL = {false,      make,      apply, direction, transpose,
                               take_guess, randomise, bound, keep,      .confine = confine};
