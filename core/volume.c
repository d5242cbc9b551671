#include "core/volume.h"

#include "core/spectral/fourier.h"
#include "core/spectral/polynomial.h"

Volume volume_new(Pool *pool, const GridSettings *grid) {
    return (Volume){*grid,
                    POOL_NEW(pool, grid->ny * COMPONENT_COUNT * grid->nz * grid->nx, double)};
}

static void add_scaled(size_t count, double factor, const double *values, double *sum) {
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * values[i];
}

/* Gives to the harmonics that both planes resolve, each times constant + i (x kx + z kz), with
 * kx and kz counted in harmonics. */
static void map_plane(const double *values, const FourierPlane *from, double constant, double x,
                      double z, const FourierPlane *to) {
    const long highest_z = (long)highest_harmonic(size_min(from->nz, to->nz));
    memcpy(from->values, values, from->nx * from->nz * sizeof *values);
    fftw_execute(from->analyse);
    fourier_plane_clear(to);
    for (long m = -highest_z; m <= highest_z; m++)
        for (size_t l = 0; l <= highest_harmonic(size_min(from->nx, to->nx)); l++)
            *fourier_plane_mode(to, l, m) = (constant + I * (x * (double)l + z * (double)m)) *
                                            *fourier_plane_mode(from, l, m) /
                                            (double)(from->nx * from->nz);
    fftw_execute(to->synthesise);
}

void volume_from_source(const FieldSource *source, const Volume *volume) {
    Pool pool = {0};
    const GridSettings *grid = &volume->grid;
    const MeshSize size = source->size;
    const FourierPlane from = fourier_plane_new(&pool, size.x, size.z),
                       to = fourier_plane_new(&pool, grid->nx, grid->nz);
    double *plane = POOL_NEW(&pool, COMPONENT_COUNT * size.x * size.z, double);
    double *weights = POOL_NEW(&pool, grid->ny * size.y, double);
    for (size_t j = 0; j < grid->ny; j++)
        chebyshev_interpolation(size.y, chebyshev_point(grid->ny, j), weights + j * size.y);
    memset(volume->values, 0, grid->ny * COMPONENT_COUNT * volume_area(volume) * sizeof(double));
    for (size_t i = 0; i < size.y; i++) {
        source->give(source->context, i, grid_height(grid, size.y, i), plane);
        for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
            const double *values = plane + c * size.x * size.z;
            if (size.x != grid->nx || size.z != grid->nz) {
                map_plane(values, &from, 1, 0, 0, &to);
                values = to.values;
            }
            for (size_t j = 0; j < grid->ny; j++)
                if (weights[j * size.y + i] != 0)
                    add_scaled(volume_area(volume), weights[j * size.y + i], values,
                               volume_plane(volume, j, c));
        }
    }
    pool_release(&pool);
}

static void keep_plane(void *context, size_t j, const double *plane) {
    const Volume *volume = context;
    memcpy(volume_plane(volume, j, COMPONENT_U), plane,
           COMPONENT_COUNT * volume_area(volume) * sizeof *plane);
}

void volume_from_state(const Solver *solver, const Lanes *state, const Volume *volume) {
    Volume target = *volume;
    field_from_state(solver, state, keep_plane, &target);
}

double volume_divergence(const Volume *volume) {
    Pool pool = {0};
    const GridSettings *grid = &volume->grid;
    const size_t area = volume_area(volume);
    const FourierPlane from = fourier_plane_new(&pool, grid->nx, grid->nz),
                       to = fourier_plane_new(&pool, grid->nx, grid->nz);
    double *slope = POOL_NEW(&pool, grid->ny, double), *mean = POOL_NEW(&pool, grid->ny, double);
    double *sum = POOL_NEW(&pool, area, double), divergence = 0, velocity = 0;
    legendre_moments(1, grid->ny, mean);
    for (size_t j = 0; j < grid->ny; j++) {
        const double *u = volume_plane(volume, j, COMPONENT_U);
        map_plane(u, &from, 0, 2 * M_PI / grid->lx, 0, &to);
        memcpy(sum, to.values, area * sizeof *sum);
        map_plane(volume_plane(volume, j, COMPONENT_W), &from, 0, 0, 2 * M_PI / grid->lz, &to);
        add_scaled(area, 1, to.values, sum);
        chebyshev_slope(grid->ny, j, slope);
        for (size_t i = 0; i < grid->ny; i++)
            add_scaled(area, 2 / grid->height * slope[i], volume_plane(volume, i, COMPONENT_V),
                       sum);
        divergence += mean[j] * dot(area, sum, sum);
        velocity += mean[j] * dot(COMPONENT_COUNT * area, u, u);
    }
    pool_release(&pool);
    return velocity > 0 ? grid->height / 2 * sqrt(divergence / velocity) : 0;
}
