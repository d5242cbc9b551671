#include "core/terms/nonlinear.h"

#include "core/step/step.h"

typedef struct {
    const Solver *solver;
    bool measure;
} Products;

/* Waves in y shorter than nu / |v| are damped faster than they move, so they set no limit. */
static void measure_rate(const Solver *solver, const Chunk *chunk) {
    const Planes *planes = &solver->dealiased;
    const double kx = 2 * M_PI * (double)planes->kept_x / solver->settings.grid.lx;
    const double kz = 2 * M_PI * (double)planes->kept_z / solver->settings.grid.lz;
    const Vector ky = (Vector){0} + mesh_wavenumber(&planes->mesh, chunk->pair);
    const double reynolds = 1 / solver->settings.flow.viscosity;
    const ChunkFlow flow = nonlinear_flow(solver, chunk);
    Vector *kept = (Vector *)(solver->partials + chunk->own_pair * LANE_COUNT), fastest = *kept;
    FOR_CHUNK (chunk, i, j) {
        const Vector normal = vector_abs(flow.v[i] + flow.base_v[j]);
        fastest = vector_max(fastest,
                             vector_abs(flow.u[i] + flow.base_u[j] - solver->settings.frame) * kx +
                                 vector_abs(flow.w[i] + flow.base_w[j]) * kz -
                                 normal * vector_max(-normal * reynolds, -ky));
    }
    *kept = fastest;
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
    const size_t partials = solver->dealiased.mesh.own.count * LANE_COUNT;
    memset(solver->partials, 0, partials * sizeof(double));
    planes_apply(&solver->dealiased, &solver->exchange,
                 &(PlaneKernel){.inputs = COMPONENT_COUNT,
                                .outputs = solver->products,
                                .after = {solver->fluxes, sum_forces},
                                .late = {.outputs = solver->products - PRODUCT_COUNT,
                                         .first = solver->damping_first},
                                .apply = multiply_chunk,
                                .context = &(Products){solver, rate != NULL}});
    if (!rate)
        return;
    double fastest = 0;
    for (size_t i = 0; i < partials; i++)
        fastest = fmax(fastest, solver->partials[i]);
    *rate = hypot(team_max(fastest) / solver->scheme.advection_limit,
                  solver->settings.fringe.strength / solver->scheme.damping_limit);
}
