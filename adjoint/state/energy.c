#include "adjoint/state/energy.h"

#include "adjoint/state/velocity.h"
#include "core/step/implicit.h"

double energy_total_tangent(const Solver *solver, const Lanes *state, const Lanes *reference,
                            const Lanes *change) {
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    Lanes *weighted = solver_work(solver)->column;
    for (size_t block = 0; block < grid->own.count; block++) {
        const Lanes *deviation = solver_deviation(solver, block, state, reference);
        Lanes sum = {0};
        if (grid->block[block].has_mean)
            sum.at[0] = state_mean_v(deviation) * state_mean_v(change);
        for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
            const Form mass = implicit_form(&grid->block[block], variable, 0);
            lanes_clear(ny, weighted);
            banded_multiply(variable_basis(grid, variable), &mass, 1,
                            change + state_offset(grid, block, variable), weighted);
            for (size_t n = 0; n < ny; n++)
                FOR_LANES (l)
                    sum.part[l] += deviation[variable * ny + n].part[l] * weighted[n].part[l];
        }
        grid->terms[block] = dot(LANE_COUNT, sum.at, grid->block[block].multiplicity.at);
    }
    return grid_sum(grid);
}

static void measure_chunk_tangent(void *context, const Chunk *chunk) {
    Vector *sum = chunk_line(chunk, context, 1, 0);
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        FOR_CHUNK (chunk, i, j)
            sum[j] += 2 * chunk_field(chunk, c)[i] * chunk_field(chunk, COMPONENT_COUNT + c)[i];
}

double energy_profile_tangent(const Solver *solver, const Lanes *state, const Lanes *reference,
                              const double *window, const Lanes *change) {
    const Mesh *mesh = &solver->plain.mesh;
    const size_t length = planes_line_length(mesh->size.x);
    memset(solver->partials, 0, mesh->own.count * length * sizeof(double));
    velocity_to_planes_tangent(solver, mesh, state, reference, change);
    planes_apply(&solver->plain, &solver->exchange,
                 &(PlaneKernel){.inputs = TANGENT_VELOCITIES,
                                .apply = measure_chunk_tangent,
                                .context = solver->partials});
    double sum = 0;
    for (size_t j = 0; j < mesh->own.count; j++)
        for (size_t i = 0; i < 2 * mesh->size.x; i++)
            sum += mesh->pair_weight[mesh->own.first + j] * window[i / 2] *
                   solver->partials[j * length + i];
    team_sum(&sum, 1);
    return sum / (double)mesh->size.z;
}

typedef struct {
    const Lanes *state, *reference;
    double scale;
    Lanes *sensitivity;
} Source;

static void measure_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Source *task = context;
    const Grid *grid = &solver->grid;
    const Lanes *deviation = solver_deviation(solver, block, task->state, task->reference);
    if (grid->block[block].has_mean)
        *state_mean_v_place(task->sensitivity) += task->scale * state_mean_v(deviation);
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
        FOR_CHUNK (chunk, i, j)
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
