#include "control/wall_series.h"

WallSeries series_new(Pool *pool, const Grid *grid, size_t knots, const double *times) {
    const WallSeries blowing = {.grid = grid,
                                .knots = knots,
                                .times = POOL_NEW(pool, knots, double),
                                .walls = POOL_NEW(pool, knots * wall_size(grid), Lanes)};
    if (times)
        memcpy(blowing.times, times, knots * sizeof *times);
    return blowing;
}

void series_clear(WallSeries *blowing) {
    lanes_clear(blowing->knots * wall_size(blowing->grid), blowing->walls);
}

void series_keep(WallSeries *blowing, const char *name, const Archive *archive) {
    Pool pool = {0};
    keep_values(archive, pool_print(&pool, "%s.times", name), blowing->times, blowing->knots);
    wall_keep(blowing->grid, pool_print(&pool, "%s.walls", name), blowing->walls, blowing->knots,
              archive);
    pool_release(&pool);
}

/* The knot before a time and the share of the one after; false outside the knots. */
static bool locate(const WallSeries *blowing, double time, size_t *knot, double *share) {
    const double *times = blowing->times;
    if (blowing->knots < 2 || time < times[0] || time > times[blowing->knots - 1])
        return false;
    *knot = size_min(times_after(blowing->knots, times, time), blowing->knots - 1) - 1;
    *share = (time - times[*knot]) / (times[*knot + 1] - times[*knot]);
    return true;
}

void series_add(const WallSeries *blowing, double time, Lanes *wall) {
    size_t knot = 0;
    double share = 0;
    if (!locate(blowing, time, &knot, &share))
        return;
    lanes_add(wall_size(blowing->grid), 1 - share, series_knot(blowing, knot), wall);
    lanes_add(wall_size(blowing->grid), share, series_knot(blowing, knot + 1), wall);
}

void series_add_transpose(WallSeries *blowing, double time, const Lanes *wall) {
    size_t knot = 0;
    double share = 0;
    if (!locate(blowing, time, &knot, &share))
        return;
    lanes_add(wall_size(blowing->grid), 1 - share, wall, series_knot(blowing, knot));
    lanes_add(wall_size(blowing->grid), share, wall, series_knot(blowing, knot + 1));
}

static Jump jump_at(const WallSeries *blowing, size_t knot, const Timeline *timeline) {
    const Lanes *wall = series_knot(blowing, knot);
    return (Jump){wall_dot(blowing->grid, wall, wall) > 0 &&
                      blowing->times[knot] > timeline->start + timeline_tolerance(timeline),
                  blowing->times[knot]};
}

/* An interval far shorter than the next, over which the control changes by half its size. */
static bool is_edge(const WallSeries *blowing, size_t knot) {
    const double *times = blowing->times + knot;
    if (times[1] - times[0] > 0.1 * (times[2] - times[1]))
        return false;
    const Lanes *from = series_knot(blowing, knot), *to = series_knot(blowing, knot + 1);
    const double squares = wall_dot(blowing->grid, from, from) + wall_dot(blowing->grid, to, to);
    return squares - 2 * wall_dot(blowing->grid, from, to) > squares / 8;
}

void series_mark(Pool *pool, const WallSeries *blowing, Timeline *timeline) {
    double *switches = POOL_NEW(pool, blowing->knots, double);
    timeline->switches = switches;
    timeline->switch_count = 0;
    for (size_t k = 0; k + 2 < blowing->knots; k++)
        if (is_edge(blowing, k))
            switches[timeline->switch_count++] = blowing->times[k + 1];
    timeline_add_marks(pool, timeline, blowing->knots, blowing->times);
    timeline->jumps[JUMP_ON] = blowing->on.happens ? blowing->on : jump_at(blowing, 0, timeline);
    timeline->jumps[JUMP_OFF] =
        blowing->off.happens ? blowing->off : jump_at(blowing, blowing->knots - 1, timeline);
}

static void actuate(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    (void)state, (void)time;
    series_add(context, next, wall);
}

Actuator series_actuator(WallSeries *blowing) {
    return (Actuator){actuate, blowing};
}

static double part_weight(EffortWeights weights, WallPart part) {
    return part == PART_NORMAL ? weights.velocity : weights.stress;
}

double series_effort(const WallSeries *blowing, EffortWeights weights) {
    double effort = 0;
    for (size_t k = 0; k + 1 < blowing->knots; k++) {
        const Lanes *from = series_knot(blowing, k), *to = series_knot(blowing, k + 1);
        const double duration = blowing->times[k + 1] - blowing->times[k];
        double interval = weights.rate * wall_rate_effort(blowing->grid, from, to, duration);
        for (WallPart part = PART_NORMAL; part < blowing->grid->wall_parts; part++)
            interval +=
                part_weight(weights, part) * wall_effort(blowing->grid, part, from, to, duration);
        effort += interval;
    }
    return effort;
}

/* An interval from a to b adds area times duration (a^2 + a b + b^2) / 3 and (b - a)^2 / duration.
 */
void series_effort_transpose(const WallSeries *blowing, EffortWeights weights,
                             WallSeries *gradient) {
    const Grid *grid = blowing->grid;
    const double area = grid->settings.lx * grid->settings.lz;
    for (size_t k = 0; k + 1 < blowing->knots; k++) {
        const double duration = blowing->times[k + 1] - blowing->times[k];
        const double rate = 2 * weights.rate * area / duration;
        for (WallPart part = PART_NORMAL; part < grid->wall_parts; part++) {
            const double value = part_weight(weights, part) * area * duration / 3;
            for (size_t from = k; from <= k + 1; from++)
                for (size_t to = k; to <= k + 1; to++)
                    lanes_add(wall_part_size(grid), from == to ? 2 * value + rate : value - rate,
                              wall_part(grid, series_knot(blowing, from), part),
                              wall_part(grid, series_knot(gradient, to), part));
        }
    }
}

double series_peak(const WallSeries *blowing, WallPart part) {
    Pool pool = {0};
    const GridSettings *grid = &blowing->grid->settings;
    WallPlane plane = wall_plane_new(&pool, blowing->grid, grid->nx, grid->nz);
    plane.with_mean = part != PART_NORMAL;
    double peak = 0;
    for (size_t k = 0; k < blowing->knots; k++)
        for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
            wall_to_plane(&plane, side, wall_part(blowing->grid, series_knot(blowing, k), part));
            for (size_t i = 0; i < plane.nx * plane.nz; i++)
                peak = fmax(peak, fabs(plane.values[i]));
        }
    pool_release(&pool);
    return peak;
}
