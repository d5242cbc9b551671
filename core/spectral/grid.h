/* The Fourier modes, and their share-out among ranks.
 *
 * Modes kx >= 0 are stored, for every kz and without the Nyquist modes. A block is eight
 * consecutive kx (a tile) at one kz (a row), and has the number row * tiles + tile. Rows run
 * 0, 1, .., -2, -1. Lanes beyond the last kx hold zero. */
#pragma once

#include <stdbool.h>

#include "core/spectral/basis.h"
#include "core/spectral/lanes.h"
#include "core/state/layout.h"
#include "core/support/team.h"

typedef struct {
    size_t nx, ny, nz;
    double lx, lz;
    double bottom, height;
    bool dealias_y;
} GridSettings;

typedef struct {
    Lanes kx, k, k2;
    Lanes ex, ez;       /* the unit vector along k; 0 for the mean mode */
    Lanes inverse_k;    /* 0 for the mean mode */
    Lanes multiplicity; /* 2 where the mode stands for its conjugate too, else 1 */
    double kz;
    size_t first_x;  /* the harmonic in x of the first lane */
    long harmonic_z; /* kz / (2 pi / lz) */
    bool has_mean;
} Block;

typedef struct {
    size_t modes_x, modes_z, tiles, blocks;
} ModeCounts;

typedef struct {
    GridSettings settings;
    ModeCounts count;
    Share own;     /* this rank's blocks */
    Block *block;  /* own.count of them */
    double *terms; /* as many, for grid_sum */
    Basis p, q;    /* clamped and Dirichlet */
    size_t threads;
    size_t wall_parts, velocity_parts; /* see wall_size */
    bool net_flux;                     /* its states and wall arrays may have a mean v */
    Layout layout;                     /* of its states */
} Grid;

/* The highest harmonic that so many points resolve. */
static inline size_t highest_harmonic(size_t points) {
    return (points - 1) / 2;
}

static inline long row_harmonic(const ModeCounts *count, size_t row) {
    return 2 * row < count->modes_z ? (long)row : (long)row - (long)count->modes_z;
}

/* The place of a harmonic among so many in FFT order. */
static inline size_t harmonic_index(long harmonic, size_t count) {
    return (size_t)(harmonic < 0 ? harmonic + (long)count : harmonic);
}

/* The mean mode is the first lane of the first block. */
static inline bool grid_has_mean(const Grid *grid) {
    return grid->own.count > 0 && grid->own.first == 0;
}

static inline double grid_volume(const Grid *grid) {
    return grid->settings.lx * grid->settings.height * grid->settings.lz;
}

/* y at point j of so many Chebyshev points across the box, ascending. */
double grid_height(const GridSettings *settings, size_t count, size_t j);

/* The fewest points, at least factor times so many, that suit the transforms: an odd number across
 * the walls, and along them 2^a 3^b 5^c with a > 0. */
size_t grid_refined(size_t points, double factor, bool across);

ModeCounts mode_counts(const GridSettings *settings);
Grid grid_new(Pool *pool, const GridSettings *settings);

/* The sum of all ranks' terms, in the order of the blocks, so that the ranks change no bit. */
double grid_sum(const Grid *grid);

/* Finds this rank's block of a mode; false if another rank has it. Its lane is harmonic_x % 8. */
bool grid_find(const Grid *grid, size_t harmonic_x, long harmonic_z, size_t *block);
