#include "adjoint/terms/nonlinear.h"

#include "adjoint/state/velocity.h"

static void multiply_chunk_tangent(void *context, const Chunk *chunk) {
    const Solver *solver = *(const Solver **)context;
    const ChunkFlow flow = nonlinear_flow(solver, chunk);
    const Vector *damping = nonlinear_damping(solver, chunk);
    FOR_CHUNK (chunk, i, j) {
        const Vector u = flow.u[i] + flow.base_u[j], v = flow.v[i] + flow.base_v[j],
                     w = flow.w[i] + flow.base_w[j];
        const Vector du = chunk_field(chunk, COMPONENT_COUNT + COMPONENT_U)[i],
                     dv = chunk_field(chunk, COMPONENT_COUNT + COMPONENT_V)[i],
                     dw = chunk_field(chunk, COMPONENT_COUNT + COMPONENT_W)[i];
        chunk_field(chunk, PRODUCT_XX)[i] = 2 * (u * du - v * dv);
        chunk_field(chunk, PRODUCT_ZZ)[i] = 2 * (w * dw - v * dv);
        chunk_field(chunk, PRODUCT_XZ)[i] = u * dw + w * du;
        chunk_field(chunk, PRODUCT_XY)[i] = u * dv + v * du;
        chunk_field(chunk, PRODUCT_ZY)[i] = w * dv + v * dw;
        const Vector change[COMPONENT_COUNT] = {du, dv, dw};
        for (size_t c = 0; damping && c < COMPONENT_COUNT; c++)
            chunk_field(chunk, PRODUCT_FORCE + c)[i] = -damping[j] * change[c];
    }
}

static void sum_forces(const void *context, const Lanes *kx, double kz, const Lanes *product,
                       Lanes *flux) {
    flux_from_products((*(const Solver *const *)context)->fluxes, kx, kz, product, flux);
}

void nonlinear_tangent(const Solver *solver) {
    planes_apply(&solver->dealiased, &solver->exchange,
                 &(PlaneKernel){.inputs = TANGENT_VELOCITIES,
                                .outputs = solver->products,
                                .after = {solver->fluxes, sum_forces},
                                .late = {.outputs = solver->products - PRODUCT_COUNT,
                                         .first = solver->damping_first},
                                .apply = multiply_chunk_tangent,
                                .concurrent = true,
                                .context = &solver});
}

static void multiply_chunk_transpose(void *context, const Chunk *chunk) {
    const Solver *solver = *(const Solver **)context;
    const ChunkFlow flow = nonlinear_flow(solver, chunk);
    const Vector *product[PRODUCT_COUNT];
    for (size_t f = 0; f < PRODUCT_COUNT; f++)
        product[f] = chunk_field(chunk, COMPONENT_COUNT + f);
    Vector *to_u = chunk_field(chunk, COMPONENT_U), *to_v = chunk_field(chunk, COMPONENT_V),
           *to_w = chunk_field(chunk, COMPONENT_W);
    FOR_CHUNK (chunk, i, j) {
        const Vector u = flow.u[i] + flow.base_u[j], v = flow.v[i] + flow.base_v[j],
                     w = flow.w[i] + flow.base_w[j];
        const Vector xx = product[PRODUCT_XX][i], zz = product[PRODUCT_ZZ][i],
                     xz = product[PRODUCT_XZ][i];
        const Vector xy = product[PRODUCT_XY][i], zy = product[PRODUCT_ZY][i];
        to_u[i] = 2 * u * xx + w * xz + v * xy;
        to_v[i] = u * xy + w * zy - 2 * v * (xx + zz);
        to_w[i] = 2 * w * zz + u * xz + v * zy;
    }
    const Vector *damping = nonlinear_damping(solver, chunk);
    for (size_t c = 0; damping && c < COMPONENT_COUNT; c++) {
        const Vector *force = chunk_field(chunk, COMPONENT_COUNT + PRODUCT_FORCE + c);
        Vector *to_velocity = chunk_field(chunk, c);
        FOR_CHUNK (chunk, i, j)
            to_velocity[i] -= damping[j] * force[i];
    }
}

/* The velocity comes first, and passes through. */
static void sum_forces_transpose(const void *context, const Lanes *kx, double kz, const Lanes *from,
                                 Lanes *to) {
    const Solver *solver = *(const Solver *const *)context;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        FOR_LANES (l)
            to[c].part[l] = from[c].part[l];
    flux_spread(solver->fluxes, kx, kz, from + COMPONENT_COUNT, to + COMPONENT_COUNT);
}

void nonlinear_transpose(const Solver *solver) {
    planes_apply(&solver->dealiased, &solver->exchange,
                 &(PlaneKernel){.inputs = COMPONENT_COUNT + solver->products,
                                .outputs = COMPONENT_COUNT,
                                .before = {COMPONENT_COUNT + solver->fluxes, sum_forces_transpose},
                                .late = {.inputs = solver->products - PRODUCT_COUNT,
                                         .first = solver->damping_first},
                                .apply = multiply_chunk_transpose,
                                .concurrent = true,
                                .context = &solver});
}
