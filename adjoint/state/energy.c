#include "adjoint/state/energy.h"

#include "adjoint/state/velocity.h"
#include "core/step/implicit.h"

typedef struct {
    const Lanes *state, *reference;
    double scale;
    Lanes *sensitivity;
} Source;

static void measure_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Source *task = context;
    const Grid *grid = &solver->grid;
    const Lanes *deviation = solver_deviation(solver, block, task->state, task->reference);
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Form mass = implicit_form(&grid->block[block], variable, 0);
        banded_multiply(variable_basis(grid, variable), &mass, task->scale,
                        deviation + state_offset(grid, 0, variable),
                        task->sensitivity + state_offset(grid, block, variable));
    }
}

void energy_total_transpose(const Solver *solver, const Lanes *state, const Lanes *reference,
                            double scale, Lanes *sensitivity) {
    solver_for_blocks(solver, measure_block_transpose,
                      &(Source){state, reference, scale, sensitivity});
}

typedef struct {
    const Mesh *mesh;
    const Vector *window; /* along a line */
    double scale;
} Weighting;

/* The way back from the planes takes a mean over x, where the window has a sum. */
static void measure_chunk_transpose(void *context, const Chunk *chunk) {
    const Weighting *weighting = context;
    const Mesh *mesh = weighting->mesh;
    const double scale =
        2 * weighting->scale * mesh->pair_weight[chunk->pair] * (double)mesh->size.x;
    for (size_t c = 0; c < COMPONENT_COUNT; c++) {
        Vector *velocity = chunk_field(chunk, c);
        FOR_CHUNK(chunk, i, j)
        velocity[i] *= scale * weighting->window[j];
    }
}

void energy_profile_transpose(const Solver *solver, const Lanes *state, const Lanes *reference,
                              const double *window, double scale, Lanes *sensitivity) {
    const Mesh *mesh = &solver->plain.mesh;
    for (size_t i = 0; i < planes_line_length(mesh->size.x); i++)
        solver->partials[i] = i / 2 < mesh->size.x ? window[i / 2] : 0;
    velocity_to_planes(solver, mesh, state, reference);
    planes_apply(
        &solver->plain, &solver->exchange,
        &(PlaneKernel){.inputs = COMPONENT_COUNT,
                       .outputs = COMPONENT_COUNT,
                       .apply = measure_chunk_transpose,
                       .context = &(Weighting){mesh, (const Vector *)solver->partials, scale}});
    velocity_to_planes_transpose(solver, mesh, sensitivity);
}
