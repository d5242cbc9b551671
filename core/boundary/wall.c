#include "core/boundary/wall.h"

#include <stdlib.h>

#include "core/spectral/fourier.h"

Lanes *wall_new(Pool *pool, const Grid *grid) {
    return POOL_NEW(pool, wall_size(grid), Lanes);
}

double wall_dot(const Grid *grid, const Lanes *a, const Lanes *b) {
    double sum = 0;
    for (WallPart part = PART_NORMAL; part < grid->wall_parts; part++)
        sum += blocks_dot(grid, WALL_COUNT, wall_part(grid, a, part), wall_part(grid, b, part));
    return sum;
}

void wall_keep(const Grid *grid, const char *name, Lanes *walls, size_t count,
               const Archive *archive) {
    keep_array(archive,
               (KeptArray){name, (double *)walls, count * grid->wall_parts, grid->count.blocks,
                           (size_t)WALL_COUNT * LANE_COUNT, true, false});
}

double wall_rms(const Grid *grid, const Lanes *part, Wall side) {
    for (size_t block = 0; block < grid->own.count; block++) {
        Lanes squares;
        FOR_LANES (l)
            squares.part[l] = grid->block[block].multiplicity.part[l] *
                              part[block * WALL_COUNT + side].part[l] *
                              part[block * WALL_COUNT + side].part[l];
        grid->terms[block] = lanes_sum(&squares);
    }
    return sqrt(grid_sum(grid));
}

double wall_effort(const Grid *grid, WallPart part, const Lanes *from, const Lanes *to,
                   double duration) {
    const Lanes *a = wall_part(grid, from, part), *b = wall_part(grid, to, part);
    const double sum = blocks_dot(grid, WALL_COUNT, a, a) + blocks_dot(grid, WALL_COUNT, a, b) +
                       blocks_dot(grid, WALL_COUNT, b, b);
    return grid->settings.lx * grid->settings.lz * duration * sum / 3;
}

double wall_rate_effort(const Grid *grid, const Lanes *from, const Lanes *to, double duration) {
    const double sum =
        wall_dot(grid, from, from) - 2 * wall_dot(grid, from, to) + wall_dot(grid, to, to);
    return grid->settings.lx * grid->settings.lz * sum / duration;
}

static size_t spectrum_width(const WallPlane *plane) {
    return plane->nx / 2 + 1;
}

WallPlane wall_plane_new(Pool *pool, const Grid *grid, size_t nx, size_t nz) {
    const FourierPlane made = fourier_plane_new(pool, nx, nz);
    return (WallPlane){grid, nx, nz, made.values, made.spectrum, made.analyse, made.synthesise,
                       false};
}

/* NULL for a mode that the plane or the grid lacks. */
static double complex *plane_mode(const WallPlane *plane, const Block *block, size_t lane) {
    const size_t harmonic = block->first_x + lane;
    const bool mean = block->has_mean && lane == 0;
    if ((mean ? !plane->with_mean : block->k.at[2 * lane] == 0) ||
        harmonic > highest_harmonic(plane->nx) ||
        (size_t)labs(block->harmonic_z) > highest_harmonic(plane->nz))
        return NULL;
    return &plane->spectrum[harmonic_index(block->harmonic_z, plane->nz) * spectrum_width(plane) +
                            harmonic];
}

void wall_from_plane(const WallPlane *plane, Wall side, Lanes *wall) {
    const Grid *grid = plane->grid;
    const double scale = 1 / (double)(plane->nx * plane->nz);
    fftw_execute(plane->analyse);
    for (size_t b = 0; b < grid->own.count; b++)
        for (size_t lane = 0; lane < BLOCK_MODES; lane++) {
            const double complex *mode = plane_mode(plane, &grid->block[b], lane);
            wall[b * WALL_COUNT + side].mode[lane] = mode ? scale * *mode : 0;
        }
}

void wall_to_plane(const WallPlane *plane, Wall side, const Lanes *wall) {
    const Grid *grid = plane->grid;
    const size_t count = plane->nz * spectrum_width(plane);
    memset(plane->spectrum, 0, count * sizeof *plane->spectrum);
    for (size_t b = 0; b < grid->own.count; b++)
        for (size_t lane = 0; lane < BLOCK_MODES; lane++) {
            double complex *mode = plane_mode(plane, &grid->block[b], lane);
            if (mode)
                *mode = wall[b * WALL_COUNT + side].mode[lane];
        }
    team_sum((double *)plane->spectrum, 2 * count);
    fftw_execute(plane->synthesise);
}

void wall_plane_filter(const WallPlane *plane, size_t highest_x, size_t highest_z,
                       double smoothing) {
    const GridSettings *grid = &plane->grid->settings;
    const size_t width = spectrum_width(plane);
    const double scale = 1 / (double)(plane->nx * plane->nz);
    fftw_execute(plane->analyse);
    for (size_t row = 0; row < plane->nz; row++)
        for (size_t k = 0; k < width; k++) {
            const size_t z = size_min(row, plane->nz - row);
            const double roughness = square(2 * M_PI * smoothing) *
                                     (square((double)k / grid->lx) + square((double)z / grid->lz));
            plane->spectrum[row * width + k] *=
                k <= highest_x && z <= highest_z ? scale / sqrt(1 + roughness) : 0;
        }
    fftw_execute(plane->synthesise);
}
