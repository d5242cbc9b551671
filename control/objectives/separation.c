/* D = the area of the walls within the window on which the flow is reversed, smoothed: the integral
 * of (1 - tanh s) / 2, where s is du/dy over the smoothing times the laminar flow's at x = 0. */
#include "adjoint/boundary/probe.h"
#include "control/objectives/observable.h"

typedef struct {
    Probe probe;
    WallPlane plane;
    double unit[WALL_COUNT]; /* of du/dy, with its sign */
    Lanes *slope, *pull;     /* the latter is dD / d(slope), for each mode */
} Reversal;

static void *make(Pool *pool, const Density *density) {
    const Solver *solver = density->solver;
    const Grid *grid = &solver->grid;
    Reversal *reversal = POOL_NEW(pool, 1, Reversal);
    *reversal =
        (Reversal){probe_new(pool, solver, 0),
                   wall_plane_new(pool, grid, grid->settings.nx, grid->settings.nz),
                   .slope = probe_array_new(pool, grid), .pull = probe_array_new(pool, grid)};
    reversal->plane.with_mean = true;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
        reversal->unit[wall] =
            density->smoothing *
            laminar_at(&solver->laminar, 0,
                       grid->settings.bottom + (double)wall * grid->settings.height)
                .u[1];
    return reversal;
}

/* Leaves the derivative in the pull. */
static double value(const Density *density, Instant at) {
    const Solver *solver = density->solver;
    const Reversal *reversal = density->room;
    const WallPlane *plane = &reversal->plane;
    const double area = solver->settings.grid.lx * solver->settings.grid.lz;
    double sum = 0;
    probe_read(solver, &reversal->probe, 1, at.state, reversal->slope);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        wall_to_plane(plane, wall, wall_part(&solver->grid, reversal->slope, PART_X));
        for (size_t n = 0; n < plane->nx * plane->nz; n++) {
            const double inside =
                density->window ? 2 * (double)plane->nx * density->window[n % plane->nx] : 1;
            const double step = tanh(plane->values[n] / reversal->unit[wall]);
            sum += inside * (1 - step) / 2;
            plane->values[n] = area * inside * (step * step - 1) / (2 * reversal->unit[wall]);
        }
        wall_from_plane(plane, wall, wall_part(&solver->grid, reversal->pull, PART_X));
    }
    return area * sum / (double)(plane->nx * plane->nz);
}

static double tangent(const Density *density, Instant at, const Lanes *change) {
    const Reversal *reversal = density->room;
    const Grid *grid = &density->solver->grid;
    value(density, at);
    probe_read(density->solver, &reversal->probe, 1, change, reversal->slope);
    lanes_add(PART_COUNT * wall_part_size(grid), -1, reversal->probe.base[1], reversal->slope);
    return blocks_dot(grid, WALL_COUNT, wall_part(grid, reversal->pull, PART_X),
                      wall_part(grid, reversal->slope, PART_X));
}

static void transpose(const Density *density, Instant at, double weight, Lanes *sensitivity) {
    const Reversal *reversal = density->room;
    value(density, at);
    lanes_scale(PART_COUNT * wall_part_size(&density->solver->grid), weight, reversal->pull);
    probe_read_transpose(density->solver, &reversal->probe, 1, reversal->pull, sensitivity);
}

const Observable SEPARATION_OBSERVABLE = {make, value, tangent, transpose, NULL};
