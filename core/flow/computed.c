#include "core/flow/computed.h"

#include "core/spectral/polynomial.h"
#include "core/support/numbers.h"

enum { DERIVATIVES = 3 };

struct ComputedLayer {
    GridSettings grid;
    double *x, *thickness;
    double *values[2][DERIVATIVES]; /* of u and w, each [x][y] */
};

const ComputedLayer *computed_layer_new(Pool *pool, const GridSettings *grid, const double *u,
                                        const double *w) {
    const size_t nx = grid->nx, ny = grid->ny;
    ComputedLayer *layer = POOL_NEW(pool, 1, ComputedLayer);
    double *weights = POOL_NEW(pool, ny, double);
    *layer = (ComputedLayer){*grid, .x = POOL_NEW(pool, nx, double)};
    for (size_t i = 0; i < nx; i++)
        layer->x[i] = grid->lx * (double)i / (double)nx;
    for (size_t n = 0; n < (size_t)2 * DERIVATIVES; n++) {
        const size_t c = n / DERIVATIVES, d = n % DERIVATIVES;
        double *values = layer->values[c][d] = POOL_NEW(pool, nx * ny, double);
        for (size_t j = 0; j < ny; j++) {
            chebyshev_slope(ny, j, weights);
            for (size_t i = 0; i < nx; i++)
                values[i * ny + j] =
                    d == 0 ? (c ? w : u)[j * nx + i]
                           : 2 / grid->height * dot(ny, weights, layer->values[c][d - 1] + i * ny);
        }
    }
    layer->thickness = POOL_NEW(pool, nx, double);
    legendre_moments(1, ny, weights);
    for (size_t i = 0; i < nx; i++) {
        const double *profile = layer->values[0][0] + i * ny;
        layer->thickness[i] = grid->height * (1 - dot(ny, weights, profile) / profile[ny - 1]);
    }
    return layer;
}

LaminarPoint computed_layer_at(const ComputedLayer *layer, double x, double y) {
    SCRATCH_POOL(pool);
    const size_t ny = layer->grid.ny;
    const Stencil along = local_interpolation(layer->grid.nx, layer->x, x);
    double *across = POOL_NEW(&pool, ny, double);
    LaminarPoint point = {0};
    chebyshev_interpolation(ny, 2 * y / layer->grid.height - 1, across);
    for (size_t d = 0; d < DERIVATIVES; d++)
        for (size_t m = 0; m < along.count; m++) {
            point.u[d] +=
                along.weight[m] * dot(ny, across, layer->values[0][d] + (along.first + m) * ny);
            point.w[d] +=
                along.weight[m] * dot(ny, across, layer->values[1][d] + (along.first + m) * ny);
        }
    return point;
}

double computed_layer_thickness(const ComputedLayer *layer, double x) {
    const Stencil along = local_interpolation(layer->grid.nx, layer->x, x);
    return dot(along.count, along.weight, layer->thickness + along.first);
}
