#include "core/statistics/wall_control.h"

#include "core/statistics/fit.h"
#include "core/terms/wall_model/inputs.h"

const char *const CORRELATED_NAMES[CORRELATED_COUNT] = {
    "u",     "v",       "w",       "tke",     "production",    "uv",
    "du_dy", "omega_x", "omega_y", "omega_z", "omega_squared", "du_dx"};

/* The planes of a sample: each part's value and its derivatives in x, y and z. */
enum { FORMS = 1 + COMPONENT_COUNT, SAMPLE_PLANES = PART_COUNT * FORMS };
enum { CROSS_COUNT = 2 * EVENT_PLANES * CORRELATED_COUNT };

WallControlStatistics *wall_control_statistics_new(Pool *pool, const Solver *solver) {
    const Grid *grid = &solver->grid;
    WallControlStatistics *made = POOL_NEW(pool, 1, WallControlStatistics);
    made->estimate = estimate_new(pool, solver);
    made->products =
        POOL_NEW(pool, grid->own.count * BLOCK_MODES * PRODUCTS_A_MODE, double complex);
    made->cross = POOL_ROOM(pool, CROSS_COUNT * wall_part_size(grid), Lanes);
    made->planes = POOL_NEW(pool, SAMPLE_PLANES * solver_wall_model(solver)->points, double);
    made->slope = wall_new(pool, grid);
    made->modes = wall_new(pool, grid);
    return made;
}

static void scale_sums(WallControlStatistics *statistics, double factor) {
    const Grid *grid = &statistics->estimate->solver->grid;
    lanes_scale(grid->own.count * PRODUCTS_A_MODE, factor, (Lanes *)statistics->products);
    lanes_scale(CROSS_COUNT * wall_part_size(grid), factor, statistics->cross);
    for (size_t n = 0; n < sizeof statistics->variance / sizeof(double); n++)
        statistics->variance[n] *= factor;
}

void wall_control_statistics_reset(WallControlStatistics *statistics) {
    scale_sums(statistics, 0);
    statistics->duration = 0;
}

void wall_control_statistics_keep(WallControlStatistics *statistics, size_t samples, double span,
                                  const Archive *archive) {
    const Grid *grid = &statistics->estimate->solver->grid;
    keep_blocks(archive, "steering.products", grid, (Lanes *)statistics->products, PRODUCTS_A_MODE);
    wall_keep(grid, "steering.cross", statistics->cross, CROSS_COUNT / PART_COUNT, archive);
    keep_values(archive, "steering.variance", statistics->variance,
                sizeof statistics->variance / sizeof(double));
    keep_optional(archive, "steering.duration", &statistics->duration, 1);
    if (archive->restoring && statistics->duration == 0) {
        scale_sums(statistics, span / (double)samples);
        statistics->duration = span;
    }
}

/* Fluctuations about the plane's mean, mirrored to the lower wall. Returns the mean of du/dy. */
static double read_planes(const WallControlStatistics *statistics, size_t plane, Wall wall) {
    const Estimate *estimate = statistics->estimate;
    const Grid *grid = &estimate->solver->grid;
    const WallModel *model = solver_wall_model(estimate->solver);
    double shear = 0;
    for (size_t k = 0; k < SAMPLE_PLANES; k++) {
        const WallPart part = (WallPart)(k / FORMS);
        const Lanes *modes = estimate_part(estimate, estimate->events, plane * PART_COUNT + part);
        const bool across = k % FORMS == 1 + COMPONENT_V;
        if (k % FORMS > 0 && !across)
            wall_differentiate(grid, (Component)(k % FORMS - 1), modes, statistics->modes);
        wall_to_plane(&model->plane, wall,
                      across ? wall_part(grid, statistics->slope, part)
                             : (k % FORMS > 0 ? statistics->modes : modes));
        const double sign = across && part != PART_NORMAL ? wall_inward(wall) : 1;
        const double mean = wall_model_mean(model, model->plane.values, 0);
        for (size_t i = 0; i < model->points; i++)
            statistics->planes[i * SAMPLE_PLANES + k] = sign * (model->plane.values[i] - mean);
        shear = across && part == PART_X ? sign * mean : shear;
    }
    return shear;
}

static double quantity_at(const double *point, double shear, size_t quantity) {
    const double *v = point, *u = v + FORMS, *w = u + FORMS;
    const double omega[] = {w[2] - v[3], u[3] - w[1], v[1] - u[2]};
    const double values[CORRELATED_COUNT] = {*u,
                                             *v,
                                             *w,
                                             (*u * *u + *v * *v + *w * *w) / 2,
                                             -*u * *v * shear,
                                             *u * *v,
                                             u[2],
                                             omega[0],
                                             omega[1],
                                             omega[2],
                                             dot(3, omega, omega),
                                             u[1]};
    return values[quantity];
}

static void correlate(WallControlStatistics *statistics, size_t plane, Wall wall,
                      const Lanes *control) {
    const Grid *grid = &statistics->estimate->solver->grid;
    WallPlane values = solver_wall_model(statistics->estimate->solver)->plane;
    const double shear = read_planes(statistics, plane, wall);
    values.with_mean = false;
    for (size_t q = 0; q < CORRELATED_COUNT; q++) {
        const size_t index = plane * CORRELATED_COUNT + q;
        for (size_t i = 0; i < values.nx * values.nz; i++)
            values.values[i] = quantity_at(statistics->planes + i * SAMPLE_PLANES, shear, q);
        lanes_clear(wall_size(grid), statistics->modes);
        wall_from_plane(&values, wall, statistics->modes);
        statistics->variance[index] +=
            statistics->weight * blocks_dot(grid, WALL_COUNT, statistics->modes, statistics->modes);
        for (size_t a = 0; a < 2; a++) {
            const Lanes *stress = wall_part(grid, control, (WallPart)(PART_X + a));
            Lanes *cross = estimate_part(statistics->estimate, statistics->cross, 2 * index + a);
            for (size_t n = wall; n < wall_part_size(grid); n += WALL_COUNT)
                for (size_t lane = 0; lane < BLOCK_MODES; lane++)
                    cross[n - wall].mode[lane] += statistics->weight * conj(stress[n].mode[lane]) *
                                                  statistics->modes[n].mode[lane];
        }
    }
}

void wall_control_statistics_sample(WallControlStatistics *statistics, double weight,
                                    const Lanes *state) {
    const Estimate *estimate = statistics->estimate;
    const Solver *solver = estimate->solver;
    const Lanes *control = wall_stress_array(solver, state, STRESS_CHOSEN);
    statistics->weight = weight;
    statistics->duration += weight;
    estimate_sense(estimate, state);
    wall_control_add_products(statistics, control);
    for (size_t a = 0; a < 2; a++) {
        const Lanes *part = wall_part(&solver->grid, control, (WallPart)(PART_X + a));
        statistics->variance[(size_t)EVENT_PLANES * CORRELATED_COUNT + a] +=
            weight * blocks_dot(&solver->grid, WALL_COUNT, part, part);
    }
    for (size_t plane = 0; plane < EVENT_PLANES; plane++) {
        probe_read(solver, &estimate->probes[plane], 1, state, statistics->slope);
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
            correlate(statistics, plane, wall, control);
    }
}

double wall_control_correlation(const WallControlStatistics *statistics, size_t quantity,
                                WallPart part) {
    const WallModel *model = solver_wall_model(statistics->estimate->solver);
    const size_t a = part - PART_X;
    double largest = 0;
    for (size_t index = quantity; index < (size_t)EVENT_PLANES * CORRELATED_COUNT;
         index += CORRELATED_COUNT) {
        const double scale =
            sqrt(statistics->variance[index] *
                 statistics->variance[(size_t)EVENT_PLANES * CORRELATED_COUNT + a]);
        wall_to_plane(&model->plane, WALL_LOWER,
                      estimate_part(statistics->estimate, statistics->cross, 2 * index + a));
        for (size_t i = 0; i < model->points; i++)
            largest = fmax(largest, fabs(model->plane.values[i]) / scale);
    }
    return largest;
}
