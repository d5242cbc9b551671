#include "control/wall_series.h"

WallSeries series_new(Pool *pool, const Grid *grid, size_t knots, const double *times) {
    const WallSeries series = {.grid = grid,
                               .knots = knots,
                               .times = POOL_NEW(pool, knots, double),
                               .walls = POOL_ROOM(pool, knots * wall_size(grid), Lanes)};
    if (times)
        memcpy(series.times, times, knots * sizeof *times);
    return series;
}

void series_clear(WallSeries *series) {
    lanes_clear(series->knots * wall_size(series->grid), series->walls);
}

void series_keep(WallSeries *series, const char *name, const Archive *archive) {
    SCRATCH_POOL(pool);
    keep_values(archive, pool_print(&pool, "%s.times", name), series->times, series->knots);
    wall_keep(series->grid, pool_print(&pool, "%s.walls", name), series->walls, series->knots,
              archive);
}

/* The knot before a time and the share of the one after; false outside the knots. */
static bool locate(const WallSeries *series, double time, size_t *knot, double *share) {
    const double *times = series->times;
    if (series->knots < 2 || time < times[0] || time > times[series->knots - 1])
        return false;
    *knot = size_min(times_after(series->knots, times, time), series->knots - 1) - 1;
    *share = (time - times[*knot]) / (times[*knot + 1] - times[*knot]);
    return true;
}

void series_add(const WallSeries *series, double time, Lanes *wall) {
    size_t knot = 0;
    double share = 0;
    if (!locate(series, time, &knot, &share))
        return;
    lanes_add(wall_size(series->grid), 1 - share, series_knot(series, knot), wall);
    lanes_add(wall_size(series->grid), share, series_knot(series, knot + 1), wall);
}

void series_add_transpose(WallSeries *series, double time, const Lanes *wall) {
    size_t knot = 0;
    double share = 0;
    if (!locate(series, time, &knot, &share))
        return;
    lanes_add(wall_size(series->grid), 1 - share, wall, series_knot(series, knot));
    lanes_add(wall_size(series->grid), share, wall, series_knot(series, knot + 1));
}

/* Its integrals against the hat functions of other knots, by Gauss's rule between those of both. */
static void add_moments(const WallSeries *series, WallSeries *moments) {
    SCRATCH_POOL(pool);
    const size_t size = wall_size(series->grid);
    Lanes *wall = wall_new(&pool, series->grid);
    double from = moments->times[0];
    for (size_t k = 1; k < moments->knots; k += from >= moments->times[k]) {
        const size_t next = times_after(series->knots, series->times, from);
        const double to =
            fmin(moments->times[k], next < series->knots ? series->times[next] : INFINITY);
        for (int side = -1; side <= 1; side += 2) {
            const double time = (from + to + side * (to - from) / sqrt(3)) / 2;
            lanes_clear(size, wall);
            series_add(series, time, wall);
            lanes_scale(size, (to - from) / 2, wall);
            series_add_transpose(moments, time, wall);
        }
        from = to;
    }
}

/* The error is orthogonal to the inner hat functions, with those of the ends added to their
 * neighbours, so that they sum to 1. That is a tridiagonal system with a dominant diagonal. */
WallSeries series_fit(Pool *pool, const WallSeries *series, size_t knots, const double *times) {
    const size_t size = wall_size(series->grid), last = knots - 1;
    WallSeries fit = series_new(pool, series->grid, knots, times);
    double *upper = POOL_NEW(pool, knots, double);
    series_clear(&fit);
    add_moments(series, &fit);
    lanes_add(size, 1, series_knot(&fit, 0), series_knot(&fit, 1));
    lanes_add(size, 1, series_knot(&fit, last), series_knot(&fit, last - 1));
    lanes_clear(size, series_knot(&fit, 0));
    lanes_clear(size, series_knot(&fit, last));
    for (size_t k = 1; k < last; k++) {
        const double before = times[k] - times[k - 1], after = times[k + 1] - times[k];
        const double pivot =
            before / (k == 1 ? 2 : 3) + after / (k + 1 == last ? 2 : 3) - before / 6 * upper[k - 1];
        lanes_add(size, -before / 6, series_knot(&fit, k - 1), series_knot(&fit, k));
        lanes_scale(size, 1 / pivot, series_knot(&fit, k));
        upper[k] = after / 6 / pivot;
    }
    for (size_t k = last - 1; k > 0; k--)
        lanes_add(size, -upper[k], series_knot(&fit, k + 1), series_knot(&fit, k));
    return fit;
}

static Jump jump_at(const WallSeries *series, size_t knot, const Timeline *timeline) {
    const Lanes *wall = series_knot(series, knot);
    return (Jump){wall_dot(series->grid, wall, wall) > 0 &&
                      series->times[knot] > timeline->start + timeline_tolerance(timeline),
                  series->times[knot]};
}

/* An interval far shorter than the next, over which the control changes by half its size. */
static bool is_edge(const WallSeries *series, size_t knot) {
    const double *times = series->times + knot;
    if (times[1] - times[0] > 0.1 * (times[2] - times[1]))
        return false;
    const Lanes *from = series_knot(series, knot), *to = series_knot(series, knot + 1);
    const double squares = wall_dot(series->grid, from, from) + wall_dot(series->grid, to, to);
    return squares - 2 * wall_dot(series->grid, from, to) > squares / 8;
}

void series_mark(Pool *pool, const WallSeries *series, Timeline *timeline) {
    double *switches = POOL_NEW(pool, series->knots, double);
    size_t count = 0;
    for (size_t k = 0; k + 2 < series->knots; k++)
        if (is_edge(series, k))
            switches[count++] = series->times[k + 1];
    timeline_add_switches(pool, timeline, count, switches);
    timeline_add_marks(pool, timeline, series->knots, series->times);
    timeline->jumps[JUMP_ON] = series->on.happens ? series->on : jump_at(series, 0, timeline);
    timeline->jumps[JUMP_OFF] =
        series->off.happens ? series->off : jump_at(series, series->knots - 1, timeline);
}

static void actuate(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    (void)state, (void)time;
    series_add(context, next, wall);
}

WallDrive series_drive(WallSeries *series) {
    return (WallDrive){actuate, series};
}

static double part_weight(const Grid *grid, Effort weights, WallPart part) {
    return part < grid->velocity_parts ? weights.velocity : weights.stress;
}

double series_effort(const WallSeries *series, Effort weights) {
    double effort = 0;
    for (size_t k = 0; k + 1 < series->knots; k++) {
        const Lanes *from = series_knot(series, k), *to = series_knot(series, k + 1);
        const double duration = series->times[k + 1] - series->times[k];
        double interval = weights.rate * wall_rate_effort(series->grid, from, to, duration);
        for (WallPart part = PART_NORMAL; part < series->grid->wall_parts; part++)
            interval += part_weight(series->grid, weights, part) *
                        wall_effort(series->grid, part, from, to, duration);
        effort += interval;
    }
    return effort;
}

/* An interval T from a to b adds the area times T (a^2 + a b + b^2) / 3 and (b - a)^2 / T. */
void series_effort_transpose(const WallSeries *series, Effort weights, WallSeries *gradient) {
    const Grid *grid = series->grid;
    const double area = grid->settings.lx * grid->settings.lz;
    for (size_t k = 0; k + 1 < series->knots; k++) {
        const double duration = series->times[k + 1] - series->times[k];
        const double rate = 2 * weights.rate * area / duration;
        for (WallPart part = PART_NORMAL; part < grid->wall_parts; part++) {
            const double value = part_weight(grid, weights, part) * area * duration / 3;
            for (size_t from = k; from <= k + 1; from++)
                for (size_t to = k; to <= k + 1; to++)
                    lanes_add(wall_part_size(grid), from == to ? 2 * value + rate : value - rate,
                              wall_part(grid, series_knot(series, from), part),
                              wall_part(grid, series_knot(gradient, to), part));
        }
    }
}

double series_peak(const WallSeries *series, WallPart part) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &series->grid->settings;
    WallPlane plane = wall_plane_new(&pool, series->grid, grid->nx, grid->nz);
    plane.with_mean = wall_part_has_mean(series->grid, part);
    double peak = 0;
    for (size_t k = 0; k < series->knots; k++)
        for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
            wall_to_plane(&plane, side, wall_part(series->grid, series_knot(series, k), part));
            for (size_t i = 0; i < plane.nx * plane.nz; i++)
                peak = fmax(peak, fabs(plane.values[i]));
        }
    return peak;
}
