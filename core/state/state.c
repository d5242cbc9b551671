#include "core/state/state.h"

#include "core/support/numbers.h"

double state_bytes(const GridSettings *settings) {
    return (double)mode_counts(settings).blocks * VARIABLE_COUNT * (double)settings->ny *
           sizeof(Lanes);
}

size_t state_reserve(Grid *grid, StatePart part) {
    Layout *layout = &grid->layout;
    const size_t own = part.sharing == ON_EVERY_RANK
                           ? part.items
                           : team_share(part.items, team_rank(), team_size()).count;
    part.offset = layout->size;
    part.values = part.layers * own * part.width;
    layout->size += ceil_divide(part.values, LANE_COUNT);
    layout->parts[layout->count++] = part;
    return part.offset;
}

size_t state_reserve_values(Grid *grid, const char *name, size_t values) {
    return state_reserve(grid, (StatePart){name, ON_EVERY_RANK, 1, 1, .width = values});
}

void state_keep(const Grid *grid, Lanes *state, const Archive *archive) {
    for (size_t n = 0; n < grid->layout.count; n++) {
        const StatePart *part = &grid->layout.parts[n];
        if (part->name)
            keep_array(archive, (KeptArray){part->name, state_memory(state, part->offset),
                                            part->layers, part->items, part->width,
                                            .shared = part->sharing != ON_EVERY_RANK,
                                            .optional = part->optional});
    }
}

Lanes *state_new(Pool *pool, const Grid *grid) {
    return POOL_ROOM(pool, state_extent(grid), Lanes);
}

void state_copy_memory(const Grid *grid, const Lanes *from, Lanes *to) {
    if (from != to)
        memcpy(to + state_size(grid), from + state_size(grid),
               (state_extent(grid) - state_size(grid)) * sizeof *to);
}

void state_copy(const Grid *grid, const Lanes *from, Lanes *to) {
    const size_t rows = state_offset(grid, 1, VARIABLE_P);
#pragma omp parallel for num_threads((int)grid->threads)
    for (size_t b = 0; b < grid->own.count; b++)
        memcpy(to + b * rows, from + b * rows, rows * sizeof *to);
    state_copy_memory(grid, from, to);
}

void state_scale(const Grid *grid, double factor, Lanes *state) {
    lanes_scale(state_size(grid), factor, state);
}

double blocks_dot(const Grid *grid, size_t rows, const Lanes *a, const Lanes *b) {
    for (size_t block = 0; block < grid->own.count; block++) {
        Lanes sum = {0};
        for (size_t n = block * rows; n < (block + 1) * rows; n++)
            FOR_LANES (l)
                sum.part[l] +=
                    grid->block[block].multiplicity.part[l] * a[n].part[l] * b[n].part[l];
        grid->terms[block] = lanes_sum(&sum);
    }
    return grid_sum(grid);
}

static double part_dot(const Grid *grid, const StatePart *part, const Lanes *a, const Lanes *b) {
    const size_t rows = part->width / LANE_COUNT, size = rows * grid->own.count;
    double sum =
        part->sharing == BY_BLOCK ? 0 : dot(part->values, state_memory(a, 0), state_memory(b, 0));
    if (part->sharing == BY_PAIR)
        team_sum(&sum, 1);
    for (size_t layer = 0; part->sharing == BY_BLOCK && layer < part->layers; layer++)
        sum += blocks_dot(grid, rows, a + layer * size, b + layer * size);
    return sum;
}

double state_dot(const Grid *grid, const Lanes *a, const Lanes *b) {
    double sum = 0;
    for (size_t n = 0; n < grid->layout.count; n++) {
        const StatePart *part = &grid->layout.parts[n];
        if (part->differentiated)
            sum += part_dot(grid, part, a + part->offset, b + part->offset);
    }
    return sum;
}

static void add_mode(const Grid *grid, long harmonic_x, long harmonic_z, Variable variable,
                     const double complex *coefficients, double scale, bool conjugate,
                     Lanes *state) {
    size_t block = 0;
    if (!coefficients || harmonic_x < 0 || !grid_find(grid, (size_t)harmonic_x, harmonic_z, &block))
        return;
    Lanes *column = state + state_offset(grid, block, variable);
    for (size_t n = 0; n < grid->settings.ny; n++)
        column[n].mode[harmonic_x % BLOCK_MODES] +=
            scale * (conjugate ? conj(coefficients[n]) : coefficients[n]);
}

void state_add_wave(const Grid *grid, long harmonic_x, long harmonic_z, const double complex *p,
                    const double complex *q, Lanes *state) {
    if (harmonic_x == 0 && harmonic_z == 0) {
        add_mode(grid, 0, 0, VARIABLE_Q, q, 1, false, state);
        return;
    }
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const double complex *coefficients = variable == VARIABLE_P ? p : q;
        add_mode(grid, harmonic_x, harmonic_z, variable, coefficients, 0.5, false, state);
        add_mode(grid, -harmonic_x, -harmonic_z, variable, coefficients, 0.5, true, state);
    }
}

double complex *state_row(Pool *pool, const Grid *grid, long harmonic_z, const Lanes *state) {
    const size_t size = state_offset(grid, 1, VARIABLE_P), count = grid->count.modes_x * size;
    double complex *row = POOL_NEW(pool, count, double complex);
    size_t block = 0;
    for (size_t k = 0; k < grid->count.modes_x; k++)
        if (grid_find(grid, k, harmonic_z, &block))
            for (size_t n = 0; n < size; n++)
                row[k * size + n] = state[block * size + n].mode[k % BLOCK_MODES];
    team_sum((double *)row, 2 * count);
    return row;
}

void state_add_coarse(const Grid *coarse, double factor, const Lanes *from, const Grid *grid,
                      Lanes *state) {
    for (size_t n = 0; n < coarse->count.modes_z; n++) {
        SCRATCH_POOL(pool);
        const long harmonic_z = row_harmonic(&coarse->count, n);
        const double complex *row = state_row(&pool, coarse, harmonic_z, from);
        double complex *padded = POOL_NEW(&pool, grid->settings.ny, double complex);
        for (size_t k = 0; k < coarse->count.modes_x; k++)
            for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
                memcpy(padded, row + state_offset(coarse, k, variable),
                       coarse->settings.ny * sizeof *row);
                add_mode(grid, (long)k, harmonic_z, variable, padded, factor, false, state);
            }
    }
}

void state_add_row(const Grid *grid, long harmonic_z, const double complex *row, Lanes *state) {
    for (size_t k = 0; k < grid->count.modes_x; k++)
        for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++)
            add_mode(grid, (long)k, harmonic_z, variable, row + state_offset(grid, k, variable), 1,
                     false, state);
}
