#include "core/terms/les/lagrangian.h"

/* The memory is this times Delta (LM MM)^(-1/8), with Delta^2 inside M. */
static const double MEMORY = 1.5;
/* Where the coefficient has fallen to zero it would be endless; it is that of this C_s instead. */
static const double LEAST_CONSTANT = 0.01;

static size_t pair_size(const Les *les) {
    return LOCAL_FIELDS * les_local_size(les->planes.mesh.size);
}

/* The ranks that have pairs come first, in order. */
void lagrangian_prepare(const Les *les, const Lanes *state) {
    const Mesh *mesh = &les->planes.mesh;
    const size_t size = pair_size(les), count = mesh->own.count;
    memcpy(les->earlier + size, les_local(les, state, 0, 0), count * size * sizeof(double));
    if (count > 0 && mesh->own.first > 0) {
        team_post_receive(les->earlier, size, team_rank() - 1);
        team_post_send(les->earlier + size, size, team_rank() - 1);
    }
    if (count > 0 && mesh->own.first + count < mesh->pairs) {
        team_post_receive(les->earlier + (count + 1) * size, size, team_rank() + 1);
        team_post_send(les->earlier + count * size, size, team_rank() + 1);
    }
    team_wait();
}

/* Two neighbouring places along an axis, and the share of the second. */
typedef struct {
    size_t at[2];
    double share;
} Span;

/* A step moves the fluid by about a cell at most, so more is cut off. */
static Span span_periodic(size_t index, size_t count, size_t stride, double cells) {
    const size_t next =
        cells < 0 ? (index > 0 ? index : count) - 1 : (index + 1 < count ? index + 1 : 0);
    return (Span){{index * stride, next * stride}, fabs(cells) < 1 ? fabs(cells) : 1};
}

static size_t plane_offset(const Les *les, size_t plane) {
    const Mesh *mesh = &les->planes.mesh;
    const size_t pair = size_min(plane, mesh->size.y - 1 - plane);
    return (pair + 1 - mesh->own.first) * pair_size(les) + (plane > pair);
}

/* A plane's spans down and up, with the inverse of their lengths as the share. */
static void span_planes(const Les *les, size_t plane, Span *spans) {
    const Mesh *mesh = &les->planes.mesh;
    const size_t next[2] = {plane > 0 ? plane - 1 : 0, size_min(plane + 1, mesh->size.y - 1)};
    for (size_t up = 0; up < 2; up++)
        spans[up] = (Span){{plane_offset(les, plane), plane_offset(les, next[up])},
                           next[up] != plane ? 1 / fabs(mesh->y[next[up]] - mesh->y[plane]) : 0};
}

static double interpolate(const double *field, Span x, Span y, Span z) {
    double planes[2];
    for (size_t a = 0; a < 2; a++) {
        const double *near = field + y.at[a] + z.at[0], *far = field + y.at[a] + z.at[1];
        const double first = near[x.at[0]] + x.share * (near[x.at[1]] - near[x.at[0]]);
        const double second = far[x.at[0]] + x.share * (far[x.at[1]] - far[x.at[0]]);
        planes[a] = first + z.share * (second - first);
    }
    return planes[0] + y.share * (planes[1] - planes[0]);
}

/* Value n of row z of a chunk. The means upstream are stored in their own place. */
static void carry_point(const Les *les, const Chunk *chunk, const Span *across, size_t z, size_t n,
                        double dt, double *means) {
    const GridSettings *grid = &les->planes.grid->settings;
    const size_t place = chunk->first + n, size = les_local_size(les->planes.mesh.size);
    double way[COMPONENT_COUNT];
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        way[c] = -dt * (chunk->field[PRODUCT_FORCE + c][z * chunk->width + n] +
                        ((const double *)chunk_line(chunk, les->base, PRODUCT_COUNT_FORCED,
                                                    PRODUCT_FORCE + c))[place]);
    const Span along_x =
        span_periodic(place / 2, grid->nx, 2, way[COMPONENT_U] * ((double)grid->nx / grid->lx));
    const Span along_z = span_periodic(z, grid->nz, chunk->line_length,
                                       way[COMPONENT_W] * ((double)grid->nz / grid->lz));
    Span along_y = across[way[COMPONENT_V] > 0];
    along_y.share *= fabs(way[COMPONENT_V]);
    along_y.share = along_y.share < 1 ? along_y.share : 1;
    for (size_t f = LOCAL_LM; f <= LOCAL_MM; f++)
        means[f * size + z * chunk->line_length + place] =
            interpolate(les->earlier + f * size, along_x, along_y, along_z);
}

/* At the start, with dt = 0, the means are zero, and coefficient_update gives them the plane's. */
void lagrangian_advance(const Les *les, const Chunk *chunk, double dt, Lanes *state) {
    const Mesh *mesh = &les->planes.mesh;
    double *means = les_local(les, state, chunk->own_pair, 0);
    for (size_t side = 0; side < WALL_COUNT; side++) {
        Span across[2];
        span_planes(les, mesh_plane(mesh, chunk->pair, side), across);
        for (size_t z = 0; z < chunk->rows; z++)
            for (size_t n = side; n < chunk->used; n += 2)
                carry_point(les, chunk, across, z, n, dt, means);
    }
    const double width = les->width[chunk->pair], steps = dt / (MEMORY * pow(width, 0.25));
    const size_t stride = chunk->rows > 1 ? chunk->line_length / VECTOR_WIDTH : 0;
    const Vector *lm = chunk_field(chunk, LOCAL_LM), *mm = chunk_field(chunk, LOCAL_MM);
    FOR_CHUNK (chunk, i, j) {
        Vector *mean_lm = (Vector *)means + i * stride + j;
        Vector *mean_mm = mean_lm + les_local_size(mesh->size) / VECTOR_WIDTH;
        const Vector size = vector_max(*mean_mm, mm[i]);
        const Vector product = size * vector_max(*mean_lm, square(LEAST_CONSTANT * width) * size);
        const Vector ratio = steps * vector_sqrt(vector_sqrt(vector_sqrt(product)));
        const Vector share = ratio / (1 + ratio);
        *mean_lm = vector_max(*mean_lm + share * (lm[i] - *mean_lm), (Vector){0});
        *mean_mm += share * (mm[i] - *mean_mm);
    }
}
