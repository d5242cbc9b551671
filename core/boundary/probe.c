#include "core/boundary/probe.h"

#include "core/state/velocity.h"

static const Component COMPONENT_OF[PART_COUNT] = {COMPONENT_V, COMPONENT_U, COMPONENT_W};

static void sample_base(const Solver *solver, Wall wall, double height, size_t derivative,
                        const WallPlane *plane, Lanes *base) {
    const GridSettings *grid = &solver->settings.grid;
    const double at_wall = grid->bottom + (wall == WALL_UPPER ? grid->height : 0);
    for (WallPart part = PART_NORMAL; part < PART_COUNT; part++) {
        double speed = 0;
        if (derivative == 0)
            base_sample(&solver->base, COMPONENT_OF[part], (Derivative){0, 0}, at_wall, 1, &speed);
        base_sample(&solver->base, COMPONENT_OF[part], (Derivative){0, derivative},
                    at_wall + wall_inward(wall) * height, plane->nx, plane->values);
        for (size_t i = 0; i < plane->nx; i++)
            plane->values[i] -= speed;
        wall_from_plane(plane, wall, wall_part(&solver->grid, base, part));
    }
}

Probe probe_new(Pool *pool, const Solver *solver, double height) {
    SCRATCH_POOL(scratch);
    const Grid *grid = &solver->grid;
    WallPlane line = wall_plane_new(&scratch, grid, grid->settings.nx, 1);
    Probe probe = {.height = height,
                   .base = {probe_array_new(pool, grid), probe_array_new(pool, grid)}};
    line.with_mean = true;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        const double xi = wall_inward(wall) * (2 * height / grid->settings.height - 1);
        for (size_t d = 0; d < BASIS_DERIVATIVES; d++)
            basis_values(&grid->p, d, xi, probe.p[wall][d] = POOL_NEW(pool, grid->p.size, double));
        for (size_t d = 0; d < 2; d++) {
            basis_values(&grid->q, d, xi, probe.q[wall][d] = POOL_NEW(pool, grid->q.size, double));
            sample_base(solver, wall, height, d, &line, probe.base[d]);
        }
    }
    return probe;
}

typedef struct {
    const Probe *probe;
    size_t derivative;
    const Lanes *state;
    Lanes *velocity;
} Reading;

static void read_block(const Solver *solver, size_t block, const void *context) {
    const Reading *task = context;
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny, d = task->derivative;
    const Lanes *p = task->state + state_offset(grid, block, VARIABLE_P), *q = p + ny;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes sum[PART_COUNT] = {0};
        for (size_t n = 0; n < ny; n++) {
            lanes_add(1, task->probe->p[wall][d][n], &p[n], &sum[PART_NORMAL]);
            lanes_add(1, task->probe->p[wall][d + 1][n], &p[n], &sum[PART_X]);
            lanes_add(1, task->probe->q[wall][d][n], &q[n], &sum[PART_Z]);
        }
        FOR_LANES (l)
            sum[PART_NORMAL].part[l] *= grid->block[block].k.part[l];
        velocity_rotate(&grid->block[block], 1, 1, &sum[PART_X], &sum[PART_Z]);
        for (WallPart part = PART_NORMAL; part < PART_COUNT; part++)
            lanes_add(1, 1, &sum[part],
                      wall_part(grid, task->velocity, part) + block * WALL_COUNT + wall);
    }
}

void probe_read(const Solver *solver, const Probe *probe, size_t derivative, const Lanes *state,
                Lanes *velocity) {
    memcpy(velocity, probe->base[derivative],
           PART_COUNT * wall_part_size(&solver->grid) * sizeof *velocity);
    solver_for_blocks(solver, read_block, &(Reading){probe, derivative, state, velocity});
}

void probe_read_change(const Solver *solver, const Probe *probe, size_t derivative,
                       const Lanes *change, Lanes *velocity) {
    lanes_clear(PART_COUNT * wall_part_size(&solver->grid), velocity);
    solver_for_blocks(solver, read_block, &(Reading){probe, derivative, change, velocity});
}

void wall_differentiate(const Grid *grid, Component axis, const Lanes *part, Lanes *derivative) {
    for (size_t n = 0; n < wall_part_size(grid); n++) {
        const Block *modes = &grid->block[n / WALL_COUNT];
        FOR_LANES (l)
            if (axis == COMPONENT_U)
                derivative[n].part[l] = times_i(modes->kx.part[l] * part[n].part[l]);
            else
                derivative[n].part[l] = times_i(modes->kz * part[n].part[l]);
    }
}
