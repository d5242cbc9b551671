#include "control/blowing.h"

#include "core/timeline.h"

Blowing blowing_new(Pool *pool, const Grid *grid, size_t knots, const double *times) {
    const Blowing blowing = {grid, knots, POOL_NEW(pool, knots, double),
                             POOL_NEW(pool, knots * wall_size(grid), Lanes)};
    if (times)
        memcpy(blowing.times, times, knots * sizeof *times);
    return blowing;
}

void blowing_clear(Blowing *blowing) {
    lanes_clear(blowing->knots * wall_size(blowing->grid), blowing->walls);
}

void blowing_keep(Blowing *blowing, const char *name, const Keeper *keeper) {
    Pool pool = {0};
    keep_values(keeper, pool_print(&pool, "%s.times", name), blowing->times, blowing->knots);
    wall_keep(blowing->grid, pool_print(&pool, "%s.walls", name), blowing->walls, blowing->knots,
              keeper);
    pool_release(&pool);
}

/* The knot before a time and the share of the one after; false outside the knots. */
static bool locate(const Blowing *blowing, double time, size_t *knot, double *share) {
    const double *times = blowing->times;
    if (blowing->knots < 2 || time < times[0] || time > times[blowing->knots - 1])
        return false;
    *knot = size_min(times_after(blowing->knots, times, time), blowing->knots - 1) - 1;
    *share = (time - times[*knot]) / (times[*knot + 1] - times[*knot]);
    return true;
}

void blowing_add(const Blowing *blowing, double time, Lanes *wall) {
    size_t knot = 0;
    double share = 0;
    if (!locate(blowing, time, &knot, &share))
        return;
    lanes_add(wall_size(blowing->grid), 1 - share, blowing_knot(blowing, knot), wall);
    lanes_add(wall_size(blowing->grid), share, blowing_knot(blowing, knot + 1), wall);
}

void blowing_add_transpose(Blowing *blowing, double time, const Lanes *wall) {
    size_t knot = 0;
    double share = 0;
    if (!locate(blowing, time, &knot, &share))
        return;
    lanes_add(wall_size(blowing->grid), 1 - share, wall, blowing_knot(blowing, knot));
    lanes_add(wall_size(blowing->grid), share, wall, blowing_knot(blowing, knot + 1));
}

static void actuate(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    (void)state, (void)time;
    blowing_add(context, next, wall);
}

Actuator blowing_actuator(Blowing *blowing) {
    return (Actuator){actuate, blowing};
}

double blowing_effort(const Blowing *blowing, double weight, double rate_weight) {
    double effort = 0;
    for (size_t k = 0; k + 1 < blowing->knots; k++) {
        const Lanes *from = blowing_knot(blowing, k), *to = blowing_knot(blowing, k + 1);
        const double duration = blowing->times[k + 1] - blowing->times[k];
        effort += weight * wall_effort(blowing->grid, from, to, duration) +
                  rate_weight * wall_rate_effort(blowing->grid, from, to, duration);
    }
    return effort;
}

/* An interval from a to b adds area times duration (a^2 + a b + b^2) / 3 and (b - a)^2 / duration.
 */
void blowing_effort_transpose(const Blowing *blowing, double weight, double rate_weight,
                              Blowing *gradient) {
    const Grid *grid = blowing->grid;
    const double area = grid->settings.lx * grid->settings.lz;
    for (size_t k = 0; k + 1 < blowing->knots; k++) {
        const double duration = blowing->times[k + 1] - blowing->times[k];
        const double value = weight * area * duration / 3, rate = 2 * rate_weight * area / duration;
        for (size_t from = k; from <= k + 1; from++)
            for (size_t to = k; to <= k + 1; to++)
                lanes_add(wall_size(grid), from == to ? 2 * value + rate : value - rate,
                          blowing_knot(blowing, from), blowing_knot(gradient, to));
    }
}

double blowing_peak(const Blowing *blowing) {
    Pool pool = {0};
    const GridSettings *grid = &blowing->grid->settings;
    const WallPlane plane = wall_plane_new(&pool, blowing->grid, grid->nx, grid->nz);
    double peak = 0;
    for (size_t k = 0; k < blowing->knots; k++)
        for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
            wall_to_plane(&plane, side, blowing_knot(blowing, k));
            for (size_t i = 0; i < plane.nx * plane.nz; i++)
                peak = fmax(peak, fabs(plane.values[i]));
        }
    pool_release(&pool);
    return peak;
}
