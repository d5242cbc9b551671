#include "core/solver.h"

#include <omp.h>

#include "core/balance.h"
#include "core/flow/force.h"
#include "core/les/les.h"
#include "core/nonlinear.h"
#include "core/wall/model.h"

static size_t flux_count(const SolverSettings *settings) {
    return flow_is_spatial(&settings->flow) ? FLUX_COUNT_FORCED : FLUX_COUNT;
}

static size_t exchanged_fields(const SolverSettings *settings) {
    return flux_count(settings) + (settings->with_adjoint ? COMPONENT_COUNT : 0);
}

static size_t product_count(const SolverSettings *settings) {
    return flow_is_spatial(&settings->flow) ? PRODUCT_COUNT_FORCED : PRODUCT_COUNT;
}

static size_t transformed_fields(const SolverSettings *settings) {
    return product_count(settings) + (settings->with_adjoint ? COMPONENT_COUNT : 0);
}

size_t solver_most_ranks(const GridSettings *grid) {
    return ceil_divide(mesh_size_dealiased(grid).y, 2);
}

double solver_state_bytes(const SolverSettings *settings, size_t ranks) {
    return state_bytes(&settings->grid, ranks) + les_memory_bytes(settings, ranks) +
           wall_memory_bytes(settings, ranks) + (double)(balance_size(settings) * sizeof(Lanes));
}

double solver_bytes(const SolverSettings *settings, size_t ranks, size_t threads) {
    const GridSettings *grid = &settings->grid;
    const size_t fields = exchanged_fields(settings);
    const ExchangeLayout layout = exchange_layout(mode_counts(grid).blocks, solver_most_ranks(grid),
                                                  fields, ranks - 1, ranks);
    const double planes =
        planes_bytes(grid, mesh_size_dealiased(grid), transformed_fields(settings)) +
        planes_bytes(grid, mesh_size_plain(grid), COMPONENT_COUNT);
    return (double)(layout.local_size + layout.remote_size) * sizeof(Lanes) +
           solver_state_bytes(settings, ranks) + (double)threads * planes +
           les_bytes(settings, ranks, threads);
}

static void define_lines(Pool *pool, Solver *solver) {
    const Mesh *mesh = &solver->dealiased.mesh;
    const size_t points = mesh->size.x, length = planes_line_length(points);
    const double lx = solver->settings.grid.lx;
    solver->base_lines = POOL_NEW(pool, mesh->own.count * COMPONENT_COUNT * length, double);
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        base_add_to_lines(&solver->base, c, (Derivative){0, 0}, mesh, COMPONENT_COUNT, c,
                          solver->base_lines);
    if (!flow_is_spatial(&solver->settings.flow))
        return;
    solver->damping = POOL_NEW(pool, length, double);
    for (size_t i = 0; i < points; i++)
        solver->damping[2 * i] = solver->damping[2 * i + 1] =
            fringe_damping(&solver->settings.fringe, lx, lx * (double)i / (double)points);
    while (solver->damping_first + 1 < length && solver->damping[solver->damping_first] == 0)
        solver->damping_first++;
    solver->damping_first -= solver->damping_first % VECTOR_WIDTH;
}

static void define_work(Pool *pool, Solver *solver) {
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    solver->work = POOL_NEW(pool, grid->threads, BlockWork);
    for (size_t t = 0; t < grid->threads; t++) {
        BlockWork *work = &solver->work[t];
        factor_init(pool, ny, &work->factor);
        work->series = POOL_NEW(pool, ny * FLUX_COUNT_FORCED, Lanes);
        work->terms = POOL_NEW(pool, ny * VARIABLE_COUNT, Lanes);
        work->column = factor_column_new(pool, ny);
    }
    const size_t lines =
        (solver->dealiased.mesh.own.count + 1) * planes_line_length(grid->settings.nx);
    solver->partials = POOL_NEW(pool, lines, double);
}

Status solver_new(Pool *pool, const SolverSettings *settings, Solver **solver) {
    Solver *made = POOL_NEW(pool, 1, Solver);
    const size_t fields = exchanged_fields(settings);
    made->settings = *settings;
    made->products = product_count(settings);
    made->fluxes = flux_count(settings);
    TRY(laminar_new(pool, &settings->flow, &made->laminar));
    made->base = base_new(pool, &made->laminar, &settings->fringe, &settings->grid);
    made->grid = grid_new(pool, &settings->grid);
    made->dealiased = planes_new(pool, &made->grid, mesh_size_dealiased(&settings->grid),
                                 transformed_fields(settings));
    made->plain = planes_new(pool, &made->grid, mesh_size_plain(&settings->grid), COMPONENT_COUNT);
    made->exchange = exchange_new(pool, &made->grid, made->dealiased.mesh.pairs, fields);
    define_lines(pool, made);
    define_work(pool, made);
    if (settings->les.model != LES_NONE)
        made->les = les_new(pool, made);
    if (settings->flow.slip) {
        made->grid.wall_parts = PART_COUNT;
        made->stress = wall_stress_new(pool, made);
        made->wall_model = wall_model_new(pool, made);
    }
    made->balance = state_reserve(&made->grid, balance_size(settings) * LANE_COUNT);
    made->carry = state_new(pool, &made->grid); /* once the models have reserved their memory */
    /* A parallel base flow is held steady by its pressure gradient, or by a force. */
    if (flow_is_spatial(&settings->flow))
        force_add_base_residual(pool, made);
    *solver = made;
    return STATUS_OK;
}

/* Outside our regions, the number may be that of a thread of the library's caller. */
BlockWork *solver_work(const Solver *solver) {
    return &solver->work[size_min((size_t)omp_get_thread_num(), solver->grid.threads - 1)];
}

void solver_for_blocks(const Solver *solver, BlockTask *task, const void *context) {
#pragma omp parallel for num_threads((int)solver->grid.threads)
    for (size_t block = 0; block < solver->grid.own.count; block++)
        task(solver, block, context);
}

const Lanes *solver_deviation(const Solver *solver, size_t block, const Lanes *state,
                              const Lanes *reference) {
    const size_t rows = state_offset(&solver->grid, 1, VARIABLE_P), first = block * rows;
    if (!reference)
        return state + first;
    Lanes *deviation = solver_work(solver)->terms;
    for (size_t n = 0; n < rows; n++)
        FOR_LANES (l)
            deviation[n].part[l] = state[first + n].part[l] - reference[first + n].part[l];
    return deviation;
}
