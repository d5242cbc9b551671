#include "control/feedback/projection.h"

#include <lapacke.h>

/* Added to the diagonal, as a part of it, for shapes that depend on each other. */
static const double RIDGE = 1e-12;

Projection *projection_new(Pool *pool, const Grid *grid, Actuation *actuation) {
    const size_t count = actuation->settings.count, size = wall_part_size(grid);
    Projection *projection = POOL_NEW(pool, 1, Projection);
    *projection =
        (Projection){actuation,
                     {.values = {POOL_NEW(pool, count, double), POOL_NEW(pool, count, double)}},
                     POOL_NEW(pool, count, Lanes *),
                     POOL_NEW(pool, count * count, double),
                     POOL_NEW(pool, count * count, double),
                     POOL_NEW(pool, count, double)};
    if (!pool->counts)
        actuation_set(actuation, NULL);
    FOR_ACTUATORS (actuator, actuation) {
        const size_t a = actuator_index(actuator);
        projection->shapes[a] = actuator->settings->fed ? POOL_ROOM(pool, size, Lanes) : NULL;
        if (!projection->shapes[a])
            continue;
        formula_line_evaluate(&actuator->factor, &actuation->symbols, NULL);
        lanes_add(size, *actuator->factor.value, actuator_pattern(actuator, 0)->lanes,
                  projection->shapes[a]);
        for (size_t b = 0; b <= a; b++)
            if (projection->shapes[b])
                projection->gram[a * count + b] = projection->gram[b * count + a] =
                    blocks_dot(grid, WALL_COUNT, projection->shapes[a], projection->shapes[b]);
    }
    return projection;
}

static bool takes_part(const Projection *projection, size_t a, StepTime when) {
    const ActuationSettings *settings = &projection->actuation->settings;
    return projection->gram[a * settings->count + a] > 0 &&
           signal_is_on(&settings->actuators[a].signal, when);
}

/* Into right. An actuator that takes no part gets the equation x = 0. */
static void solve_nearest(const Projection *projection, const Grid *grid, StepTime when,
                          const Lanes *wall) {
    const size_t count = projection->actuation->settings.count;
    for (size_t a = 0; a < count; a++) {
        const bool active = takes_part(projection, a, when);
        projection->right[a] =
            active ? blocks_dot(grid, WALL_COUNT, projection->shapes[a], wall) : 0;
        for (size_t b = 0; b < count; b++)
            projection->matrix[a * count + b] =
                active && takes_part(projection, b, when)
                    ? projection->gram[a * count + b] * (a == b ? 1 + RIDGE : 1)
                    : a == b;
    }
    LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (lapack_int)count, 1, projection->matrix,
                       (lapack_int)count, projection->right, (lapack_int)count);
}

void projection_advance(Projection *projection, const Grid *grid, StepTime when, const Lanes *wall,
                        bool adds, Lanes *velocity) {
    const ActuationSettings *settings = &projection->actuation->settings;
    FedSignals *signals = &projection->signals;
    solve_nearest(projection, grid, when, wall);
    signals->times[0] = 2 * when.middle - when.time;
    signals->times[1] = when.time;
    lanes_clear(wall_size(grid), velocity);
    for (size_t a = 0; a < settings->count; a++) {
        const double limit = actuator_signal_limit(&settings->actuators[a]);
        const double before = signals->values[0][a] = signals->values[1][a];
        const double wanted = projection->right[a] + (adds ? before : 0);
        signals->values[1][a] = 0;
        if (!takes_part(projection, a, when))
            continue;
        signals->values[1][a] = fabs(wanted) > limit ? copysign(limit, wanted) : wanted;
        lanes_add(wall_part_size(grid), signals->values[1][a], projection->shapes[a], velocity);
    }
}

void projection_keep(Projection *projection, const Archive *archive) {
    keep_values(archive, "feedback.signals", projection->signals.values[1],
                projection->actuation->settings.count);
}
