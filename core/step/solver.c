#include "core/step/solver.h"

#include <omp.h>

#include "core/flow/turbulent.h"
#include "core/spectral/fourier.h"
#include "core/step/flux.h"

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

static void define_lines(Pool *pool, Solver *solver) {
    const Mesh *mesh = &solver->dealiased.mesh;
    const size_t points = mesh->size.x, length = planes_line_length(points);
    const double lx = solver->settings.grid.lx;
    solver->base_lines = POOL_ROOM(pool, mesh->own.count * COMPONENT_COUNT * length, double);
    for (Component c = COMPONENT_U; !pool->counts && c < COMPONENT_COUNT; c++)
        base_add_to_lines(&solver->base, c, (Derivative){0, 0}, mesh, COMPONENT_COUNT, c,
                          solver->base_lines);
    solver->frame_line = POOL_NEW(pool, length, double);
    for (size_t i = 0; i < 2 * points; i++)
        solver->frame_line[i] = solver->settings.frame;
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

/* The lid has no vorticity, so Bernoulli's law gives the pressure. */
static void define_lid(Pool *pool, Solver *solver) {
    const SolverSettings *settings = &solver->settings;
    const Grid *grid = &solver->grid;
    const bool given_u = settings->flow.top == TOP_GIVEN_U;
    if (!flow_has_given_stream(&settings->flow) || !(given_u || settings->flow.net_flux))
        return;
    SCRATCH_POOL(scratch);
    const size_t nx = settings->grid.nx;
    Lanes *lid = POOL_NEW(pool, grid->own.count, Lanes);
    double *speed = POOL_NEW(&scratch, nx, double), *pressure = POOL_NEW(&scratch, nx, double);
    double complex *harmonics = POOL_NEW(&scratch, grid->count.modes_x, double complex);
    *(given_u ? &solver->lid_pressure : &solver->lid_return) = lid;
    for (Component c = COMPONENT_U; c <= COMPONENT_V; c++) {
        base_sample(&solver->base, c, (Derivative){0, 0}, settings->grid.height, nx, speed);
        for (size_t i = 0; i < nx; i++)
            pressure[i] -= square(speed[i]) / 2;
    }
    fourier_analyse(nx, pressure, harmonics);
    for (size_t k = 1, block = 0; k < grid->count.modes_x; k++)
        if (grid_find(grid, k, 0, &block))
            lid[block].mode[k % BLOCK_MODES] =
                given_u ? harmonics[k]
                        : free_stream_return(&settings->fringe, settings->grid.lx, k);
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
    const size_t lines = (solver->dealiased.mesh.own.count + 1) * 3 *
                         planes_line_length(solver->dealiased.mesh.size.x);
    solver->partials = POOL_NEW(pool, size_max(lines, grid->own.count), double);
}

Status solver_init(Pool *pool, const SolverSettings *settings, Solver *solver) {
    solver->settings = *settings;
    solver->scheme = SCHEMES[settings->scheme];
    solver->wave_speed = flow_wave_speed(&settings->flow);
    solver->products = product_count(settings);
    solver->fluxes = flux_count(settings);
    TRY(laminar_new(pool, &settings->flow, &solver->laminar));
    solver->local = solver->laminar;
    solver->base = base_new(pool, &solver->laminar, &settings->fringe, &settings->grid,
                            &settings->free_stream);
    solver->grid = grid_new(pool, &settings->grid);
    solver->grid.net_flux = settings->flow.net_flux;
    if (settings->flow.sliding)
        solver->grid.wall_parts = solver->grid.velocity_parts = PART_COUNT;
    state_reserve(&solver->grid, (StatePart){"march.state", BY_BLOCK, 1, solver->grid.count.blocks,
                                             VARIABLE_COUNT * settings->grid.ny * LANE_COUNT,
                                             .differentiated = true});
    solver->dealiased = planes_new(pool, &solver->grid, mesh_size_dealiased(&settings->grid),
                                   transformed_fields(settings));
    solver->plain = planes_new(pool, &solver->grid, mesh_size_plain(&settings->grid),
                               (settings->with_adjoint ? 2 : 1) * (size_t)COMPONENT_COUNT);
    solver->exchange =
        exchange_new(pool, &solver->grid, solver->dealiased.mesh.pairs, exchanged_fields(settings));
    define_lines(pool, solver);
    define_work(pool, solver);
    define_lid(pool, solver);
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
