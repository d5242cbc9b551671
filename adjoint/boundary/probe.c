#include "adjoint/boundary/probe.h"

#include "core/state/velocity.h"

typedef struct {
    const Probe *probe;
    size_t derivative;
    const Lanes *velocity;
    Lanes *sensitivity;
} Source;

static void read_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Source *task = context;
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    Lanes *p = task->sensitivity + state_offset(grid, block, VARIABLE_P), *q = p + ny;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes along = wall_part(grid, task->velocity, PART_X)[block * WALL_COUNT + wall];
        Lanes across = wall_part(grid, task->velocity, PART_Z)[block * WALL_COUNT + wall];
        Lanes normal = wall_part(grid, task->velocity, PART_NORMAL)[block * WALL_COUNT + wall];
        FOR_LANES (l)
            normal.part[l] *= grid->block[block].k.part[l];
        velocity_rotate_back(&grid->block[block], 1, 1, &along, &across);
        for (size_t n = 0; n < ny; n++) {
            lanes_add(1, task->probe->p[wall][task->derivative][n], &normal, &p[n]);
            lanes_add(1, task->probe->p[wall][task->derivative + 1][n], &along, &p[n]);
            lanes_add(1, task->probe->q[wall][task->derivative][n], &across, &q[n]);
        }
    }
}

void probe_read_transpose(const Solver *solver, const Probe *probe, size_t derivative,
                          const Lanes *velocity, Lanes *sensitivity) {
    solver_for_blocks(solver, read_block_transpose,
                      &(Source){probe, derivative, velocity, sensitivity});
}
