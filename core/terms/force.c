#include "core/terms/force.h"

#include <stdlib.h>

#include "core/state/pressure.h"
#include "core/state/velocity.h"

typedef struct {
    const WaveForce *force;
    const Mesh *mesh;
    double complex turn;    /* picks the part in cos(omega t) or in sin(omega t) */
    double complex *values; /* [side][component][x] */
} Sampling;

static void fill_chunk(void *context, const Chunk *chunk) {
    const Sampling *sampling = context;
    const WaveForce *force = sampling->force;
    const Mesh *mesh = sampling->mesh;
    const size_t points = mesh->size.x;
    for (size_t side = 0; side < WALL_COUNT && chunk->first == 0; side++)
        for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
            force->sample(force->context, c, mesh->y[mesh_plane(mesh, chunk->pair, side)], points,
                          sampling->values + (side * COMPONENT_COUNT + c) * points);
    for (size_t z = 0; z < chunk->rows; z++) {
        const double angle = 2 * M_PI * (double)force->harmonic_z * (double)z / (double)chunk->rows;
        const double complex phase = sampling->turn * cexp(I * angle);
        for (size_t c = 0; c < COMPONENT_COUNT; c++)
            for (size_t n = 0; n < chunk->used; n++)
                chunk->field[c][z * chunk->width + n] =
                    creal(phase * sampling->values[(n % 2 * COMPONENT_COUNT + c) * points +
                                                   (chunk->first + n) / 2]);
    }
}

void force_test(const Solver *solver, const Exchange *exchange,
                void (*fill)(void *context, const Chunk *chunk), void *context, Lanes *load,
                Lanes *pressure) {
    planes_apply(
        &solver->dealiased, exchange,
        &(PlaneKernel){
            .outputs = COMPONENT_COUNT, .apply = fill, .context = context, .in_order = true});
    velocity_test(solver, exchange, &solver->dealiased.mesh.moments, false, load);
    if (pressure)
        pressure_test_force(solver, exchange, pressure);
}

Lanes *force_pressure_new(Pool *pool, const Solver *solver) {
    return solver->settings.with_pressure || flow_has_given_stream(&solver->settings.flow)
               ? POOL_ROOM(pool, solver->grid.own.count * solver->settings.grid.ny, Lanes)
               : NULL;
}

static Source *find_or_add(Pool *pool, Solver *solver, double omega, double phase) {
    for (Source *force = solver->sources; force; force = force->next)
        if (force->block && force->omega == omega && force->phase == phase)
            return force;
    Source *force = source_add_wave(pool, solver, omega, phase);
    force->block = POOL_NEW(pool, solver->grid.own.count, Lanes *);
    force->pressure = force_pressure_new(pool, solver);
    return force;
}

static void add_part(Pool *pool, Solver *solver, const WaveForce *force, double complex turn) {
    Pool scratch = {.counts = pool->counts};
    const Grid *grid = &solver->grid;
    const Mesh *mesh = &solver->dealiased.mesh;
    const size_t rows = state_offset(grid, 1, VARIABLE_P);
    Lanes *load = state_new(&scratch, grid);
    Sampling sampling = {
        force, mesh, turn,
        POOL_NEW(&scratch, mesh->size.x * WALL_COUNT * COMPONENT_COUNT, double complex)};
    const Source *stored = find_or_add(pool, solver, force->omega, -carg(turn));
    if (load)
        force_test(solver, &solver->exchange, fill_chunk, &sampling, load, stored->pressure);
    for (size_t b = 0; b < grid->own.count; b++) {
        if (labs(grid->block[b].harmonic_z) != labs(force->harmonic_z))
            continue;
        if (!stored->block[b])
            stored->block[b] = POOL_NEW(pool, rows, Lanes);
        if (load)
            lanes_add(rows, 1, load + b * rows, stored->block[b]);
    }
    pool_release(&scratch);
}

void force_add(Pool *pool, Solver *solver, const WaveForce *force) {
    add_part(pool, solver, force, 1);
    if (force->omega != 0)
        add_part(pool, solver, force, -I);
}

static void sample_residual(const void *context, Component component, double y, size_t count,
                            double complex *values) {
    const Solver *solver = context;
    SCRATCH_POOL(pool);
    double *residual = POOL_NEW(&pool, count, double);
    base_residual(&solver->base, solver->settings.flow.viscosity, component, y, count, residual);
    for (size_t i = 0; i < count; i++)
        values[i] = residual[i];
}

void force_add_base_residual(Pool *pool, Solver *solver) {
    force_add(pool, solver, &(WaveForce){.sample = sample_residual, .context = solver});
}
