#include "adjoint/state/velocity.h"

typedef struct {
    const Mesh *mesh;
    const Lanes *state, *reference, *change;
} Synthesis;

static void synthesise_block_tangent(const Solver *solver, size_t block, const void *context) {
    const Synthesis *task = context;
    Rows rows = exchange_rows(&solver->exchange, block, TANGENT_VELOCITIES);
    velocity_of_block(solver, task->mesh, block,
                      solver_deviation(solver, block, task->state, task->reference), rows, NULL);
    rows.data += COMPONENT_COUNT;
    velocity_of_block(solver, task->mesh, block,
                      solver_deviation(solver, block, task->change, NULL), rows, NULL);
}

void velocity_to_planes_tangent(const Solver *solver, const Mesh *mesh, const Lanes *state,
                                const Lanes *reference, const Lanes *change) {
    solver_for_blocks(solver, synthesise_block_tangent,
                      &(Synthesis){mesh, state, reference, change});
}
