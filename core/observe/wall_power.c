/* The pressure on a wall is the reaction to the wall's velocity: the residual of the equation for
 * v, tested with the polynomial psi that carries that velocity. So it needs no third derivative,
 * and its work is what the discrete flow receives:
 *
 *     +-k (p + v^2) / height = M(psi, dp/dt) + nu K(psi, p) - R(psi)  on the lower and upper wall.
 */
#include "core/observe/wall_power.h"

#include "core/step/implicit.h"
#include "core/step/step.h"
#include "core/terms/force.h"

typedef struct {
    const PowerMeter *meter;
    const Lanes *end; /* the meter's own state is that in the middle of the step */
    double time, dt;
} Reading;

/* A cubic product needs as many points as a dealiased quadratic one. */
static size_t padded(size_t points) {
    return 3 * highest_harmonic(points) + 1;
}

PowerMeter power_meter_new(Pool *pool, const Solver *solver) {
    const Grid *grid = &solver->grid;
    const size_t nx = padded(grid->settings.nx), nz = padded(grid->settings.nz);
    return (PowerMeter){solver,
                        state_new(pool, grid),
                        wall_new(pool, grid),
                        wall_new(pool, grid),
                        wall_plane_new(pool, grid, nx, nz),
                        wall_plane_new(pool, grid, nx, nz)};
}

/* With h = dt / 2, h times the residual is M end - (M - h nu K) middle - h R. */
static void react_block(const Solver *solver, size_t block, const void *context) {
    const Reading *task = context;
    const Grid *grid = &solver->grid;
    const size_t offset = state_offset(grid, block, VARIABLE_P);
    const double half = task->dt / 2;
    const Block *modes = &grid->block[block];
    const Form mass = implicit_form(modes, VARIABLE_P, 0);
    const Form damped = implicit_form(modes, VARIABLE_P, -half * solver->settings.flow.viscosity);
    const Lanes *middle = task->meter->state + offset;
    Lanes *terms = solver_work(solver)->terms,
          *pressure = task->meter->pressure + block * WALL_COUNT;
    stage_terms(solver, block, terms, NULL);
    force_apply(solver, block, task->time - half, terms);
    lanes_clear(WALL_COUNT, pressure);
    for (size_t n = 0; n < grid->p.boundary; n++) {
        const Lanes ahead = banded_row(&grid->p, &mass, n, task->end + offset);
        const Lanes behind = banded_row(&grid->p, &damped, n, middle);
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
            const double weight =
                (wall == WALL_LOWER ? 1 : -1) * grid->settings.height * grid->p.lift[wall][0][n];
            FOR_LANES (l)
                pressure[wall].part[l] +=
                    weight * modes->inverse_k.part[l] *
                    ((ahead.part[l] - behind.part[l]) / half - terms[n].part[l]);
        }
    }
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        task->meter->velocity[block * WALL_COUNT + wall] =
            implicit_wall_velocity(grid, block, wall, middle);
}

static void add_wall(const PowerMeter *meter, Wall wall, WallPower *power) {
    const size_t points = meter->v.nx * meter->v.nz;
    const double *v = meter->v.values, *p = meter->p.values;
    wall_to_plane(&meter->v, wall, meter->velocity);
    wall_to_plane(&meter->p, wall, meter->pressure);
    const double mean_square = dot(points, v, v) / (double)points;
    const double weight =
        (wall == WALL_LOWER ? 1 : -1) / (double)(points * solver_walls(meter->solver));
    for (size_t i = 0; i < points; i++) {
        const double local = weight * v[i] * (p[i] + mean_square - square(v[i]) / 2);
        power->net += local;
        power->gross += fmax(local, 0);
    }
}

WallPower power_meter_read(const PowerMeter *meter, const Lanes *state, double time, double dt) {
    const Solver *solver = meter->solver;
    lanes_add(state_size(&solver->grid), 1, state, meter->state);
    state_scale(&solver->grid, 0.5, meter->state);
    stage_explicit(solver, meter->state, NULL);
    solver_for_blocks(solver, react_block, &(Reading){meter, state, time, dt});
    state_copy(&solver->grid, state, meter->state);
    WallPower power = {0};
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
        add_wall(meter, wall, &power);
    return power;
}
