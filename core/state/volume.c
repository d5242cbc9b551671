#include "core/state/volume.h"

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
    SCRATCH_POOL(pool);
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

void volume_visit_gradient(const Volume *volume, GradientVisitor *visit, void *context) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &volume->grid;
    const size_t area = volume_area(volume);
    const FourierPlane from = fourier_plane_new(&pool, grid->nx, grid->nz),
                       to = fourier_plane_new(&pool, grid->nx, grid->nz);
    double *slope = POOL_NEW(&pool, grid->ny, double);
    double *planes = POOL_NEW(&pool, area * COMPONENT_COUNT * 3, double);
    for (size_t j = 0; j < grid->ny; j++) {
        chebyshev_slope(grid->ny, j, slope);
        for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
            double *by_x = planes + area * c * 3, *by_y = by_x + area, *by_z = by_y + area;
            map_plane(volume_plane(volume, j, c), &from, 0, 2 * M_PI / grid->lx, 0, &to);
            memcpy(by_x, to.values, area * sizeof(double));
            map_plane(volume_plane(volume, j, c), &from, 0, 0, 2 * M_PI / grid->lz, &to);
            memcpy(by_z, to.values, area * sizeof(double));
            memset(by_y, 0, area * sizeof(double));
            for (size_t i = 0; i < grid->ny; i++)
                add_scaled(area, 2 / grid->height * slope[i], volume_plane(volume, i, c), by_y);
        }
        for (size_t n = 0; n < area; n++) {
            PointGradient gradient;
            for (size_t entry = 0; entry < (size_t)COMPONENT_COUNT * 3; entry++)
                gradient.at[entry / 3][entry % 3] = planes[entry * area + n];
            visit(context, j, n, &gradient);
        }
    }
}

static void add_divergence(void *context, size_t j, size_t n, const PointGradient *gradient) {
    (void)n;
    ((double *)context)[j] += square(gradient->at[0][0] + gradient->at[1][1] + gradient->at[2][2]);
}

double volume_divergence(const Volume *volume) {
    SCRATCH_POOL(pool);
    const size_t ny = volume->grid.ny;
    double *squares = POOL_NEW(&pool, ny, double), *weights = POOL_NEW(&pool, ny, double);
    double velocity = 0;
    legendre_moments(1, ny, weights);
    volume_visit_gradient(volume, add_divergence, squares);
    for (size_t j = 0; j < ny; j++) {
        const double *plane = volume_plane(volume, j, COMPONENT_U);
        velocity += weights[j] * dot(COMPONENT_COUNT * volume_area(volume), plane, plane);
    }
    const double divergence = dot(ny, weights, squares);
    return velocity > 0 ? volume->grid.height / 2 * sqrt(divergence / velocity) : 0;
}
