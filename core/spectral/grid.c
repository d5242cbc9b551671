#include "core/spectral/grid.h"

#include <omp.h>

#include "core/spectral/polynomial.h"
#include "core/support/numbers.h"

/* With less work than this, in coefficients a thread, the barriers cost more than they save. */
enum { THREAD_GRAIN = 1500 };

double grid_height(const GridSettings *settings, size_t count, size_t j) {
    return settings->bottom + settings->height * (1 + chebyshev_point(count, j)) / 2;
}

size_t grid_refined(size_t points, double factor, bool across) {
    if (across)
        return (size_t)ceil(factor * (double)(points - 1) + 1 - 1e-9) | 1;
    for (size_t count = 2 * (size_t)ceil(factor * (double)points / 2 - 1e-9);; count += 2) {
        size_t rest = count;
        for (size_t prime = 2; prime <= 5; prime++)
            while (rest % prime == 0)
                rest /= prime;
        if (rest == 1)
            return count;
    }
}

ModeCounts mode_counts(const GridSettings *settings) {
    ModeCounts count = {.modes_x = highest_harmonic(settings->nx) + 1,
                        .modes_z = 2 * highest_harmonic(settings->nz) + 1};
    count.tiles = ceil_divide(count.modes_x, BLOCK_MODES);
    count.blocks = count.tiles * count.modes_z;
    return count;
}

static void define_block(const Grid *grid, size_t number, Block *block) {
    block->first_x = number % grid->count.tiles * BLOCK_MODES;
    block->harmonic_z = row_harmonic(&grid->count, number / grid->count.tiles);
    block->kz = 2 * M_PI / grid->settings.lz * (double)block->harmonic_z;
    block->has_mean = number == 0;
    for (size_t i = 0; i < LANE_COUNT; i++) {
        const size_t harmonic = block->first_x + i / 2;
        if (harmonic >= grid->count.modes_x)
            break;
        const double kx = 2 * M_PI / grid->settings.lx * (double)harmonic;
        const double k = hypot(kx, block->kz), inverse = k > 0 ? 1 / k : 0;
        block->kx.at[i] = kx;
        block->k.at[i] = k;
        block->k2.at[i] = k * k;
        block->inverse_k.at[i] = inverse;
        block->ex.at[i] = kx * inverse;
        block->ez.at[i] = block->kz * inverse;
        block->multiplicity.at[i] = harmonic > 0 ? 2 : 1;
    }
}

Grid grid_new(Pool *pool, const GridSettings *settings) {
    Grid grid = {.settings = *settings,
                 .wall_parts = 1,
                 .velocity_parts = 1,
                 .count = mode_counts(settings),
                 .p = basis_new(pool, BASIS_CLAMPED, settings->ny, settings->height),
                 .q = basis_new(pool, BASIS_DIRICHLET, settings->ny, settings->height)};
    grid.own = team_share(grid.count.blocks, team_rank(), team_size());
    grid.block = POOL_NEW(pool, grid.own.count, Block);
    grid.terms = POOL_NEW(pool, grid.count.blocks, double) + grid.own.first;
    for (size_t b = 0; b < grid.own.count; b++)
        define_block(&grid, grid.own.first + b, &grid.block[b]);
    const size_t useful = grid.own.count * BLOCK_MODES * settings->ny / THREAD_GRAIN;
    grid.threads = size_min((size_t)omp_get_max_threads(), size_max(useful, 1));
    return grid;
}

double grid_sum(const Grid *grid) {
    double *all = grid->terms - grid->own.first, sum = 0;
    team_sum(all, grid->count.blocks);
    for (size_t b = 0; b < grid->count.blocks; b++) {
        sum += all[b];
        all[b] = 0;
    }
    return sum;
}

bool grid_find(const Grid *grid, size_t harmonic_x, long harmonic_z, size_t *block) {
    const size_t row = harmonic_index(harmonic_z, grid->count.modes_z);
    const size_t number = row * grid->count.tiles + harmonic_x / BLOCK_MODES;
    *block = number - grid->own.first;
    return number >= grid->own.first && *block < grid->own.count;
}
