#include "core/terms/nonlinear.h"

#include <float.h>

#include "core/step/step.h"

typedef struct {
    const Solver *solver;
    bool measure;
} Products;

/* What is kept of the rate r, for each chunk: [own pair][sum][line] in the partials. */
typedef enum { RATE_PEAK, RATE_SQUARES, RATE_FOURTHS, RATE_SUMS } RateSum;

/* sqrt(sum r^4 / sum r^2) is at least the peak over this for a wave or a smooth bump, whatever its
 * share of the plane. */
static const double SMOOTH_PEAK = 1.42;

/* On a lid, the limit of the step is that of a wave with at most this times (ny - 1)^2 / height,
 * although the points are six times as close. It is from the eigenvalues of the advection in y:
 * 0.09 where the flow leaves, and up to 0.27 where it enters. */
static const double LID_WAVENUMBER = 0.27;

static double highest_kx(const Solver *solver) {
    return 2 * M_PI * (double)solver->dealiased.kept_x / solver->settings.grid.lx;
}

/* Waves in y shorter than nu / |v| are damped faster than they move, so they set no limit. */
static void measure_rate(const Solver *solver, const Chunk *chunk) {
    const Planes *planes = &solver->dealiased;
    const double kx = highest_kx(solver);
    const double kz = 2 * M_PI * (double)planes->kept_z / solver->settings.grid.lz;
    const GridSettings *grid = &solver->settings.grid;
    Vector ky = (Vector){0} + mesh_wavenumber(&planes->mesh, chunk->pair);
    for (size_t i = WALL_UPPER; flow_has_lid(&solver->settings.flow) && i < VECTOR_WIDTH;
         i += WALL_COUNT)
        ky[i] = fmin(ky[i], LID_WAVENUMBER * square((double)(grid->ny - 1)) / grid->height);
    const double reynolds = 1 / solver->settings.flow.viscosity;
    const ChunkFlow flow = nonlinear_flow(solver, chunk);
    const Vector *frame = (const Vector *)solver->frame_line;
    Vector peak = {0}, squares = {0}, fourths = {0};
    FOR_CHUNK (chunk, i, j) {
        const Vector normal = vector_abs(flow.v[i] + flow.base_v[j]);
        const Vector rate = vector_abs(flow.u[i] + flow.base_u[j] - frame[j]) * kx +
                            vector_abs(flow.w[i] + flow.base_w[j]) * kz -
                            normal * vector_max(-normal * reynolds, -ky);
        peak = vector_max(peak, rate);
        squares += rate * rate;
        fourths += (rate * rate) * (rate * rate);
    }
    const Vector kept[RATE_SUMS] = {peak, squares, fourths};
    for (size_t sum = 0; sum < RATE_SUMS; sum++)
        chunk_line(chunk, solver->partials, RATE_SUMS, sum)[chunk->first / VECTOR_WIDTH] =
            kept[sum];
}

/* The rare peaks of turbulence are too small and brief for the shortest waves to grow in them. */
static double plane_rate(const Solver *solver, size_t own_pair, size_t side) {
    const size_t length = planes_line_length(solver->dealiased.mesh.size.x);
    const double *kept = solver->partials + own_pair * RATE_SUMS * length;
    double peak = 0, squares = DBL_MIN, fourths = 0;
    for (size_t i = side; i < length; i += WALL_COUNT) {
        peak = kept[RATE_PEAK * length + i] > peak ? kept[RATE_PEAK * length + i] : peak;
        squares += kept[RATE_SQUARES * length + i];
        fourths += kept[RATE_FOURTHS * length + i];
    }
    return fmax(solver->scheme.peak_share * peak,
                fmin(peak, SMOOTH_PEAK * sqrt(fourths / squares)));
}

/* With total velocity U + u the flux is U u + u U + u u. Leaving out U U, whose effect is known,
 * keeps round-off in proportion to the disturbance, however weak. */
static void multiply_chunk(void *context, const Chunk *chunk) {
    const Products *products = context;
    const Solver *solver = products->solver;
    const Vector *damping = nonlinear_damping(solver, chunk);
    for (size_t c = 0; damping && c < COMPONENT_COUNT; c++) {
        const Vector *velocity = chunk_field(chunk, c);
        Vector *force = chunk_field(chunk, PRODUCT_FORCE + c);
        FOR_CHUNK (chunk, i, j)
            force[i] = -damping[j] * velocity[i];
    }
    if (products->measure)
        measure_rate(solver, chunk);
    const ChunkFlow flow = nonlinear_flow(solver, chunk);
    Vector *xx = chunk_field(chunk, PRODUCT_XX), *zz = chunk_field(chunk, PRODUCT_ZZ),
           *xz = chunk_field(chunk, PRODUCT_XZ);
    Vector *xy = chunk_field(chunk, PRODUCT_XY), *zy = chunk_field(chunk, PRODUCT_ZY);
    FOR_CHUNK (chunk, i, j) {
        const Vector u = flow.u[i], v = flow.v[i], w = flow.w[i];
        const Vector base_u = flow.base_u[j], base_v = flow.base_v[j], base_w = flow.base_w[j];
        const Vector vv = v * (v + 2 * base_v);
        xx[i] = u * (u + 2 * base_u) - vv;
        zz[i] = w * (w + 2 * base_w) - vv;
        xz[i] = u * (w + base_w) + base_u * w;
        xy[i] = u * (v + base_v) + base_u * v;
        zy[i] = w * (v + base_v) + base_w * v;
    }
}

static void sum_forces(const void *context, const Lanes *kx, double kz, const Lanes *product,
                       Lanes *flux) {
    flux_from_products(((const Products *)context)->solver->fluxes, kx, kz, product, flux);
}

void nonlinear_apply(const Solver *solver, double *rate) {
    const size_t pairs = solver->dealiased.mesh.own.count;
    memset(solver->partials, 0,
           rate ? pairs * RATE_SUMS * planes_line_length(solver->dealiased.mesh.size.x) *
                      sizeof(double)
                : 0);
    planes_apply(&solver->dealiased, &solver->exchange,
                 &(PlaneKernel){.inputs = COMPONENT_COUNT,
                                .outputs = solver->products,
                                .after = {solver->fluxes, sum_forces},
                                .late = {.outputs = solver->products - PRODUCT_COUNT,
                                         .first = solver->damping_first},
                                .apply = multiply_chunk,
                                .concurrent = true,
                                .context = &(Products){solver, rate != NULL}});
    if (!rate)
        return;
    const SolverSettings *settings = &solver->settings;
    const double upstream =
        2 * solver->wave_speed * frame_upstream_share(&settings->flow, &settings->grid);
    double fastest =
        settings->frame > 0 && upstream > 0 ? (settings->frame + upstream) * highest_kx(solver) : 0;
    for (size_t i = 0; i < pairs * WALL_COUNT; i++)
        fastest = fmax(fastest, plane_rate(solver, i / WALL_COUNT, i % WALL_COUNT));
    *rate = hypot(team_max(fastest) / solver->scheme.advection_limit,
                  solver->settings.fringe.strength / solver->scheme.damping_limit);
}
