#include "core/statistics/spectra.h"

#include <stdlib.h>

#include "core/spectral/fourier.h"
#include "core/statistics/moments.h"

static const Flux VELOCITY[COMPONENT_COUNT] = {FLUX_FORCE_X, FLUX_FORCE_Y, FLUX_FORCE_Z};

/* The mean flow is left out: in a spatial layer that is every mode without variation in z. */
static void add_block(const Statistics *statistics, size_t block, double *along_x,
                      double *along_z) {
    const Mesh *mesh = &statistics->planes.mesh;
    const Block *modes = &statistics->solver->grid.block[block];
    const Rows rows = exchange_rows(&statistics->exchange, block, SAMPLE_EXCHANGED);
    const size_t ny = mesh->size.y, count_x = statistics->harmonics[SPECTRUM_X];
    const size_t lanes = size_min(BLOCK_MODES, count_x - modes->first_x);
    if (statistics->stations > 1 && modes->harmonic_z == 0)
        return;
    for (size_t row = 0; row < COMPONENT_COUNT * ny; row++) {
        const size_t plane = row % ny, pair = size_min(plane, ny - 1 - plane);
        const Lanes *even = rows_at(rows, pair, 0) + VELOCITY[row / ny];
        const Lanes *odd = rows_at(rows, pair, 1) + VELOCITY[row / ny];
        for (size_t lane = modes->has_mean; lane < lanes; lane++) {
            const double complex value =
                even->mode[lane] + (plane > pair ? 1 : -1) * odd->mode[lane];
            const double energy =
                modes->multiplicity.at[2 * lane] * (square(creal(value)) + square(cimag(value)));
            along_x[row * count_x + modes->first_x + lane] += energy;
            along_z[row * statistics->harmonics[SPECTRUM_Z] + (size_t)labs(modes->harmonic_z)] +=
                energy;
        }
    }
}

void spectra_measure(const Statistics *statistics) {
    const size_t rows = COMPONENT_COUNT * statistics->planes.mesh.size.y;
    const size_t size_x = rows * statistics->harmonics[SPECTRUM_X];
    const size_t size_z = rows * statistics->harmonics[SPECTRUM_Z];
    double *spectrum = statistics->spectrum;
    memset(spectrum, 0, (size_x + size_z) * sizeof *spectrum);
    for (size_t block = 0; block < statistics->solver->grid.own.count; block++)
        add_block(statistics, block, spectrum, spectrum + size_x);
    team_sum(spectrum, size_x + size_z);
}

static size_t points_along(const Statistics *statistics, SpectrumAxis axis) {
    const GridSettings *grid = &statistics->solver->settings.grid;
    return axis == SPECTRUM_X ? grid->nx : grid->nz;
}

size_t correlation_count(const Statistics *statistics, SpectrumAxis axis) {
    return points_along(statistics, axis) / 2 + 1;
}

void correlation_of_plane(const Statistics *statistics, SpectrumAxis axis, Component component,
                          size_t plane, double *covariance) {
    SCRATCH_POOL(pool);
    const size_t count = statistics->harmonics[axis], points = points_along(statistics, axis);
    const double *sums = statistics->spectra[axis] +
                         (component * statistics->solver->settings.grid.ny + plane) * count;
    double complex *harmonics = POOL_NEW(&pool, count, double complex);
    double *line = POOL_NEW(&pool, points, double);
    for (size_t k = 0; k < count; k++)
        harmonics[k] = sums[k] / (statistics->duration * (k > 0 ? 2 : 1));
    fourier_synthesise(count, harmonics, points, line);
    memcpy(covariance, line, correlation_count(statistics, axis) * sizeof *line);
}
