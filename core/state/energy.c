#include "core/state/energy.h"

#include <float.h>

#include "core/state/velocity.h"
#include "core/step/implicit.h"

typedef struct {
    const Lanes *state, *reference;
    bool waves_only;
} Difference;

static Lanes energy_of_lanes(const Solver *solver, size_t block, const Difference *task) {
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    const Lanes *deviation = solver_deviation(solver, block, task->state, task->reference);
    Lanes *weighted = solver_work(solver)->column;
    Lanes sum = {0};
    if (grid->block[block].has_mean)
        sum.at[0] = square(state_mean_v(deviation)) / 2;
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++, deviation += ny) {
        const Form mass = implicit_form(&grid->block[block], variable, 0);
        lanes_clear(ny, weighted);
        banded_multiply(variable_basis(grid, variable), &mass, 0.5, deviation, weighted);
        for (size_t n = 0; n < ny; n++)
            FOR_LANES (l)
                sum.part[l] += deviation[n].part[l] * weighted[n].part[l];
    }
    if (task->waves_only && grid->block[block].first_x == 0)
        sum.mode[0] = 0;
    return sum;
}

static void measure_block(const Solver *solver, size_t block, const void *context) {
    const Lanes energy = energy_of_lanes(solver, block, context);
    solver->grid.terms[block] =
        dot(LANE_COUNT, energy.at, solver->grid.block[block].multiplicity.at);
}

void energy_strongest_wave(const Solver *solver, const Lanes *state, const Lanes *reference,
                           double *alpha, double *beta) {
    const Grid *grid = &solver->grid;
    double most = 0;
    *alpha = *beta = 0;
    for (size_t block = 0; block < grid->own.count; block++) {
        const Lanes energy = energy_of_lanes(solver, block, &(Difference){state, reference, true});
        for (size_t i = 0; i < LANE_COUNT; i += 2)
            if (energy.at[i] + energy.at[i + 1] > most) {
                most = energy.at[i] + energy.at[i + 1];
                *alpha = grid->block[block].kx.at[i];
                *beta = grid->block[block].kz;
            }
    }
    const double first = -team_max(most == team_max(most) ? -(double)team_rank() : -INFINITY);
    const bool own = first == (double)team_rank();
    *alpha = team_max(own ? *alpha : -INFINITY);
    *beta = team_max(own ? *beta : -INFINITY);
}

static double measure(const Solver *solver, Difference difference) {
    solver_for_blocks(solver, measure_block, &difference);
    return grid_sum(&solver->grid);
}

double energy_total(const Solver *solver, const Lanes *state, const Lanes *reference) {
    return measure(solver, (Difference){state, reference, false});
}

double energy_of_waves(const Solver *solver, const Lanes *state) {
    return measure(solver, (Difference){state, NULL, true});
}

static void weigh_block(const Solver *solver, size_t block, const void *context) {
    const Block *modes = &solver->grid.block[block];
    Lanes energy = energy_of_lanes(solver, block, context);
    solver->partials[block] = lanes_sum(&energy);
    FOR_LANES (l)
        energy.part[l] *= modes->kx.part[l];
    solver->grid.terms[block] = dot(LANE_COUNT, energy.at, modes->kx.at);
}

double energy_wavenumber(const Solver *solver, const Lanes *state, double *energy) {
    const Grid *grid = &solver->grid;
    solver_for_blocks(solver, weigh_block, &(Difference){state, NULL, true});
    const double moment = grid_sum(grid);
    memcpy(grid->terms, solver->partials, grid->own.count * sizeof(double));
    *energy = 2 * grid_sum(grid);
    return sqrt(2 * moment / (*energy + DBL_MIN));
}

static void measure_chunk(void *context, const Chunk *chunk) {
    const Vector *u = chunk_field(chunk, COMPONENT_U), *v = chunk_field(chunk, COMPONENT_V),
                 *w = chunk_field(chunk, COMPONENT_W);
    Vector *sum = (Vector *)((double *)context + chunk->own_pair * chunk->line_length);
    FOR_CHUNK (chunk, i, j)
        sum[j] += u[i] * u[i] + v[i] * v[i] + w[i] * w[i];
}

void energy_profile(const Solver *solver, const Lanes *state, const Lanes *reference,
                    double *profile) {
    const Mesh *mesh = &solver->plain.mesh;
    const size_t length = planes_line_length(mesh->size.x);
    memset(solver->partials, 0, mesh->own.count * length * sizeof(double));
    velocity_to_planes(solver, mesh, state, reference);
    planes_apply(&solver->plain, &solver->exchange,
                 &(PlaneKernel){.inputs = COMPONENT_COUNT,
                                .apply = measure_chunk,
                                .concurrent = true,
                                .context = solver->partials});
    memset(profile, 0, mesh->size.x * sizeof *profile);
    for (size_t j = 0; j < mesh->own.count; j++) {
        const double weight = mesh->pair_weight[mesh->own.first + j] / (double)mesh->size.z;
        const double *sum = solver->partials + j * length;
        for (size_t i = 0; i < mesh->size.x; i++)
            profile[i] += weight * (sum[2 * i] + sum[2 * i + 1]);
    }
    team_sum(profile, mesh->size.x);
}

double *energy_window(Pool *pool, const GridSettings *grid, double x_start, double x_end) {
    double *weights = POOL_NEW(pool, grid->nx, double);
    const double dx = grid->lx / (double)grid->nx;
    /* The cell of point 0 lies half at each end of the box. */
    for (size_t i = 0; i <= grid->nx; i++) {
        const double x = (double)i * dx;
        const double inside = fmin(x + dx / 2, x_end) - fmax(x - dx / 2, x_start);
        weights[i < grid->nx ? i : 0] += fmax(inside, 0) / (2 * grid->lx);
    }
    return weights;
}
