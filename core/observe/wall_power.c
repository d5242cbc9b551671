#include "core/observe/wall_power.h"

#include <math.h>
#include <string.h>

#include "core/step/implicit.h"
#include "core/support/numbers.h"

/* A wall that has stopped keeps a velocity of round-off, below this part of the flow's speed. */
static const double RESTING = 1e-18;

/* A cubic product needs as many points as a dealiased quadratic one. */
static size_t padded(size_t points) {
    return points > 2 ? grid_refined(3 * highest_harmonic(points) + 1, 1, false) : 1;
}

PowerMeter power_meter_new(Pool *pool, const Solver *solver) {
    const Grid *grid = &solver->grid;
    const size_t nx = padded(grid->settings.nx), nz = padded(grid->settings.nz);
    PowerMeter meter = {solver,
                        wall_new(pool, grid),
                        wall_new(pool, grid),
                        wall_new(pool, grid),
                        wall_new(pool, grid),
                        wall_new(pool, grid),
                        .work = wall_plane_new(pool, grid, nx, nz)};
    meter.work.with_mean = true;
    for (WallPart part = PART_NORMAL; part < grid->velocity_parts; part++) {
        meter.planes[part] = wall_plane_new(pool, grid, nx, nz);
        meter.planes[part].with_mean = true;
    }
    if (solver->settings.flow.sliding)
        meter.probe = probe_new(pool, solver, 0);
    return meter;
}

static void read_slope(const PowerMeter *meter, const Lanes *state) {
    if (meter->solver->settings.flow.sliding)
        probe_read(meter->solver, &meter->probe, 1, state, meter->slope);
}

void power_meter_start(const PowerMeter *meter, March *march) {
    march->wall_pressure = meter->pressure;
    implicit_walls(meter->solver, march->state, meter->velocity);
    read_slope(meter, march->state);
}

static void add_points(const WallPlane *velocity, const WallPlane *traction, WallPower *power) {
    const size_t points = velocity->nx * velocity->nz;
    double net = 0, gross = 0;
    for (size_t i = 0; i < points; i++) {
        const double local = velocity->values[i] * traction->values[i];
        net += local;
        gross += local > 0 ? local : 0;
    }
    power->net += net / (double)points;
    power->gross += gross / (double)points;
}

/* The step's pressure has no mean, so that of p is -mean(v^2). */
static void add_blowing(const PowerMeter *meter, Wall wall, WallPower *power) {
    const size_t points = meter->work.nx * meter->work.nz;
    const double *v = meter->planes[PART_NORMAL].values;
    const double mean_square = dot(points, v, v) / (double)points;
    double *traction = meter->work.values;
    wall_to_plane(&meter->work, wall, meter->pressure);
    for (size_t i = 0; i < points; i++) {
        double kinetic = -square(v[i]) / 2;
        for (WallPart part = PART_X; part < meter->solver->grid.velocity_parts; part++)
            kinetic += square(meter->planes[part].values[i]) / 2;
        traction[i] = wall_inward(wall) * (traction[i] + mean_square + kinetic);
    }
    add_points(&meter->planes[PART_NORMAL], &meter->work, power);
    wall_from_plane(&meter->work, wall, meter->traction);
}

/* Those parts of the walls that rest need no transform. */
static void add_wall(const PowerMeter *meter, Wall wall, WallPower *power) {
    const Grid *grid = &meter->solver->grid;
    for (size_t part = grid->velocity_parts; part-- > 0;) {
        const WallPlane *plane = &meter->planes[part];
        if (wall_rms(grid, wall_part(grid, meter->middle, (WallPart)part), wall) <=
            RESTING * meter->solver->settings.flow.speed) {
            memset(plane->values, 0, plane->nx * plane->nz * sizeof *plane->values);
            continue;
        }
        wall_to_plane(plane, wall, wall_part(grid, meter->middle, (WallPart)part));
        if (part == PART_NORMAL) {
            add_blowing(meter, wall, power);
        } else {
            wall_to_plane(&meter->work, wall, wall_part(grid, meter->traction, (WallPart)part));
            add_points(plane, &meter->work, power);
        }
    }
}

/* Adds half of what the meter holds of one end of the step. */
static void add_end(const PowerMeter *meter) {
    const Solver *solver = meter->solver;
    const size_t size = wall_velocity_size(&solver->grid);
    lanes_add(size, 0.5, meter->velocity, meter->middle);
    for (size_t n = wall_part_size(&solver->grid); n < size; n++)
        lanes_add(1, -wall_inward((Wall)(n % WALL_COUNT)) * solver->settings.flow.viscosity / 2,
                  &meter->slope[n], &meter->traction[n]);
}

WallPower power_meter_read(const PowerMeter *meter, const March *march) {
    const Solver *solver = meter->solver;
    const size_t size = wall_velocity_size(&solver->grid);
    lanes_clear(size, meter->middle);
    lanes_clear(size, meter->traction);
    add_end(meter);
    implicit_walls(solver, march->state, meter->velocity);
    read_slope(meter, march->state);
    add_end(meter);
    WallPower power = {0};
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
        add_wall(meter, wall, &power);
    return (WallPower){power.net / (double)solver_walls(solver),
                       power.gross / (double)solver_walls(solver)};
}
