#include "core/spectral/mesh.h"

#include "core/spectral/polynomial.h"
#include "core/support/numbers.h"

MeshSize mesh_size_plain(const GridSettings *settings) {
    return (MeshSize){settings->nx, settings->ny, settings->nz};
}

static bool has_small_factors(size_t count) {
    for (size_t factor = 2; factor <= 5; factor++)
        while (count % factor == 0)
            count /= factor;
    return count == 1;
}

/* At least 3/2 as many, and a size for which FFTs are fast. */
static size_t padded(size_t points) {
    size_t count = points > 2 ? ceil_divide(3 * points, 2) : 1;
    while (!has_small_factors(count))
        count++;
    return count;
}

MeshSize mesh_size_dealiased(const GridSettings *settings) {
    const size_t heights =
        settings->dealias_y ? ceil_divide(3 * (settings->ny - 1), 2) + 1 : settings->ny;
    return (MeshSize){padded(settings->nx), heights, padded(settings->nz)};
}

/* Splits table[degree][pair] by the degree's parity, into a transform and its transpose. */
static void split_table(Pool *pool, const double *table, size_t degrees, size_t pairs, size_t parts,
                        Transform *to_degrees, Transform *to_pairs) {
    for (size_t parity = 0; parity < PARITIES; parity++) {
        const size_t count = (degrees + 1 - parity) / 2;
        double *forward = POOL_NEW(pool, count * pairs, double);
        double *backward = POOL_NEW(pool, count * pairs, double);
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j < pairs; j++)
                forward[i * pairs + j] = backward[j * count + i] =
                    table[(2 * i + parity) * pairs + j];
        to_degrees->parity[parity] = (RealMatrix){count, pairs, forward, parts};
        to_pairs->parity[parity] = (RealMatrix){pairs, count, backward, parts};
    }
}

static void define_transforms(Pool *pool, const Grid *grid, Mesh *mesh) {
    const size_t degrees = grid->settings.ny,
                 parts = size_min(ceil_divide(2 * grid->count.modes_x, VECTOR_WIDTH), LANE_PARTS);
    SCRATCH_POOL(scratch);
    const size_t points = mesh->size.y, pairs = mesh->pairs;
    double *cardinal_moments = POOL_NEW(&scratch, degrees * points, double);
    double *legendre = POOL_NEW(&scratch, degrees, double);
    double *values = POOL_NEW(&scratch, degrees * pairs, double);
    double *moments = POOL_NEW(&scratch, degrees * pairs, double);
    if (!pool->counts)
        legendre_moments(degrees, points, cardinal_moments);
    for (size_t j = 0; j < pairs; j++) {
        const size_t upper = mesh_plane(mesh, j, WALL_UPPER);
        const double share = upper == j ? 0.5 : 1;
        legendre_values(degrees, chebyshev_point(points, upper), legendre);
        for (size_t n = 0; n < degrees; n++) {
            values[n * pairs + j] = legendre[n];
            moments[n * pairs + j] = share * cardinal_moments[n * points + upper];
        }
        mesh->pair_weight[j] = moments[j];
    }
    split_table(pool, values, degrees, pairs, parts, &mesh->values_transposed, &mesh->values);
    split_table(pool, moments, degrees, pairs, parts, &mesh->moments, &mesh->moments_transposed);
}

Mesh mesh_new(Pool *pool, const Grid *grid, MeshSize size) {
    const size_t pairs = ceil_divide(size.y, 2);
    Mesh mesh = {.size = size,
                 .pairs = pairs,
                 .own = team_share(pairs, team_rank(), team_size()),
                 .y = POOL_NEW(pool, size.y, double),
                 .pair_weight = POOL_NEW(pool, pairs, double)};
    const double half = grid->settings.height / 2, middle = grid->settings.bottom + half;
    for (size_t j = 0; j < size.y; j++)
        mesh.y[j] = middle + half * chebyshev_point(size.y, j);
    define_transforms(pool, grid, &mesh);
    return mesh;
}

double mesh_wavenumber(const Mesh *mesh, size_t pair) {
    const size_t below = pair > 0 ? pair - 1 : 0;
    const size_t degrees = mesh->moments.parity[0].rows + mesh->moments.parity[1].rows;
    const double density = (double)(degrees - 1) / (double)(mesh->size.y - 1);
    return M_PI * (double)(pair + 1 - below) / (mesh->y[pair + 1] - mesh->y[below]) * density;
}

void transform_apply(const Transform *transform, size_t fields, Rows in, Rows out,
                     const Lookahead *ahead) {
    for (size_t parity = 0; parity < PARITIES; parity++) {
        Lookahead half = {0};
        for (size_t r = 0; ahead && r < LOOKAHEAD_REGIONS; r++) {
            const Region whole = ahead->region[r];
            const Share rows = team_share(whole.rows, parity, PARITIES);
            if (rows.count > 0)
                half.region[r] = (Region){whole.first + rows.first * whole.stride, rows.count,
                                          whole.stride, whole.width};
        }
        lanes_product(&transform->parity[parity], fields, rows_at(in, 0, parity), in.stride,
                      rows_at(out, 0, parity), out.stride, &half);
    }
}
