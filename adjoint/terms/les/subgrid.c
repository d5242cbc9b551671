/* The derivative of the subgrid stress, with the coefficient held fixed. */
#include <float.h>

#include "adjoint/terms/term.h"
#include "core/terms/les/subgrid.h"

/* The model's exchange carries the strain of the state, then that of the change. */
static void strain_block_tangent(const Solver *solver, size_t block, const void *context) {
    const Lanes *const *states = context;
    const Les *les = solver_les(solver);
    Rows rows = exchange_rows(&les->exchange, block, 2 * les->fluxes);
    for (size_t n = 0; n < 2; n++, rows.data += les->fluxes)
        flux_strain(solver, block, &les->planes.mesh.values, les->fluxes,
                    states[n] + state_offset(&solver->grid, block, VARIABLE_P), rows, NULL);
}

static void subgrid_spread_tangent(const void *context, const Lanes *kx, double kz,
                                   const Lanes *from, Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    subgrid_spread(context, kx, kz, from, to);
    subgrid_spread(context, kx, kz, from + les->fluxes, to + les->inputs);
}

/* The velocity is in three fields from first on, and its change so many fields later. */
static Tensor tensor_of_velocity_tangent(const Chunk *chunk, size_t first, size_t later, size_t i) {
    Vector at[COMPONENT_COUNT], change[COMPONENT_COUNT];
    for (size_t c = 0; c < COMPONENT_COUNT; c++) {
        at[c] = chunk_field(chunk, first + c)[i];
        change[c] = chunk_field(chunk, first + later + c)[i];
    }
    const Vector u = at[COMPONENT_U], v = at[COMPONENT_V], w = at[COMPONENT_W];
    const Vector du = change[COMPONENT_U], dv = change[COMPONENT_V], dw = change[COMPONENT_W];
    return (Tensor){{2 * (u * du - v * dv), 2 * (w * dw - v * dv), u * dw + w * du, u * dv + v * du,
                     w * dv + v * dw}};
}

/* The derivative of |S| 2S along dS is |S| 2 dS + (2S : dS / |S|) 2S, which is symmetric. */
static void stress_chunk_tangent(void *context, const Chunk *chunk) {
    const Subgrid *subgrid = context;
    const Les *les = subgrid->les;
    const ChunkCoefficient coefficient = subgrid_coefficient(subgrid, chunk);
    const Vector similarity = (Vector){0} + les->settings.similarity;
    const Vector rate = subgrid_zone_rate(subgrid, chunk);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j),
                     change = tensor_load(chunk, les->inputs, i);
        const Vector size = strain_size(strain);
        const Vector growth = tensor_work(strain_doubled(change), strain) / (size + DBL_MIN);
        Tensor stress =
            tensor_scale(-coefficient.at[i * coefficient.stride + j],
                         strain_doubled(tensor_add(tensor_scale(size, change), growth, strain)));
        if (les->settings.model == LES_MIXED) {
            const Tensor whole = tensor_of_velocity_tangent(chunk, PRODUCT_FORCE, les->inputs, i);
            stress = tensor_add(stress, -similarity,
                                tensor_of_velocity_tangent(chunk, LES_FILTERED, les->inputs, i));
            tensor_store(chunk, LES_UNFILTERED, i, tensor_scale(similarity, whole));
        }
        tensor_store(chunk, 0, i, stress);
        for (size_t c = PRODUCT_FORCE; les->fluxes > FLUX_COUNT && c < PRODUCT_COUNT_FORCED; c++)
            chunk_field(chunk, c)[i] = -rate * chunk_field(chunk, les->inputs + c)[i];
    }
}

static void subgrid_tangent(const Solver *solver, const Lanes *state, const Lanes *change) {
    const Les *les = solver_les(solver);
    Subgrid subgrid = subgrid_begin(solver, state);
    solver_for_blocks(solver, strain_block_tangent, (const Lanes *[]){state, change});
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = 2 * les->inputs,
                                .outputs = les->outputs,
                                .before = {2 * les->fluxes, subgrid_spread_tangent},
                                .after = {les->fluxes, subgrid_gather},
                                .apply = stress_chunk_tangent,
                                .context = &subgrid});
}

/* Leaves in the model's exchange the state's strain, then the sensitivities to the fluxes. */
static void subgrid_test_transpose(const Solver *solver, size_t block, const Lanes *state,
                                   const Lanes *terms) {
    const Les *les = solver_les(solver);
    const Mesh *mesh = &les->planes.mesh;
    Rows rows = exchange_rows(&les->exchange, block, 2 * les->fluxes);
    flux_strain(solver, block, &mesh->values, les->fluxes,
                state + state_offset(&solver->grid, block, VARIABLE_P), rows, NULL);
    rows.data += les->fluxes;
    flux_strain(solver, block, &mesh->moments_transposed, les->fluxes, terms, rows, NULL);
}

/* The flow's inputs come first, as in the forward kernel. */
static void subgrid_gather_transpose(const void *context, const Lanes *kx, double kz,
                                     const Lanes *from, Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    subgrid_spread(context, kx, kz, from, to);
    to += les->inputs;
    flux_spread(les->fluxes, kx, kz, from + les->fluxes, to);
    if (les->settings.model != LES_MIXED)
        return;
    const Lanes filter = les_filter(les, kx, kz);
    les_apply_filter(&filter, PRODUCT_COUNT, to, to + LES_UNFILTERED);
}

static void subgrid_spread_transpose(const void *context, const Lanes *kx, double kz,
                                     const Lanes *from, Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    Lanes product[PRODUCT_COUNT_FORCED];
    if (les->settings.model == LES_MIXED) {
        const Lanes filter = les_filter(les, kx, kz);
        memcpy(product, from, PRODUCT_COUNT * sizeof *from);
        les_apply_filter(&filter, COMPONENT_COUNT, from + LES_FILTERED, product + PRODUCT_FORCE);
        lanes_add(COMPONENT_COUNT, 1, from + PRODUCT_FORCE, product + PRODUCT_FORCE);
        from = product;
    }
    flux_from_products(les->fluxes, kx, kz, from, to);
}

/* In place: from a velocity to the sensitivity of scale times its products. */
static void tensor_of_velocity_transpose(const Chunk *chunk, size_t first, size_t products,
                                         double scale) {
    Vector *u = chunk_field(chunk, first + COMPONENT_U),
           *v = chunk_field(chunk, first + COMPONENT_V),
           *w = chunk_field(chunk, first + COMPONENT_W);
    FOR_CHUNK (chunk, i, j) {
        const Tensor to = tensor_scale((Vector){0} + scale, tensor_load(chunk, products, i));
        const Vector *t = to.at, a = u[i], b = v[i], c = w[i];
        u[i] = 2 * a * t[PRODUCT_XX] + c * t[PRODUCT_XZ] + b * t[PRODUCT_XY];
        v[i] = a * t[PRODUCT_XY] + c * t[PRODUCT_ZY] - 2 * b * (t[PRODUCT_XX] + t[PRODUCT_ZZ]);
        w[i] = 2 * c * t[PRODUCT_ZZ] + a * t[PRODUCT_XZ] + b * t[PRODUCT_ZY];
    }
}

static void subgrid_add_polynomials_transpose(const Subgrid *subgrid, const Chunk *chunk) {
    const Les *les = subgrid->les;
    const bool mixed = les->settings.model == LES_MIXED;
    if (les->fluxes == FLUX_COUNT)
        return;
    if (mixed) {
        tensor_of_velocity_transpose(chunk, LES_FILTERED, les->inputs, -les->settings.similarity);
        tensor_of_velocity_transpose(chunk, PRODUCT_FORCE, les->inputs + LES_UNFILTERED,
                                     les->settings.similarity);
    }
    const Vector rate = subgrid_zone_rate(subgrid, chunk);
    for (size_t c = PRODUCT_FORCE; c < PRODUCT_COUNT_FORCED; c++) {
        const Vector *force = chunk_field(chunk, les->inputs + c);
        Vector *velocity = chunk_field(chunk, c);
        FOR_CHUNK (chunk, i, j)
            velocity[i] = (double)mixed * velocity[i] - rate * force[i];
    }
}

static void stress_chunk_transpose(void *context, const Chunk *chunk) {
    const Subgrid *subgrid = context;
    const ChunkCoefficient coefficient = subgrid_coefficient(subgrid, chunk);
    subgrid_add_polynomials_transpose(subgrid, chunk);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(subgrid->les->base, chunk, i, j);
        const Tensor doubled = strain_doubled(strain);
        const Tensor to_stress = tensor_scale(-coefficient.at[i * coefficient.stride + j],
                                              tensor_load(chunk, subgrid->les->inputs, i));
        const Vector size = strain_size(strain);
        tensor_store(chunk, 0, i,
                     tensor_add(tensor_scale(size, strain_doubled(to_stress)),
                                tensor_work(doubled, to_stress) / (size + DBL_MIN), doubled));
    }
}

static void strain_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Les *les = solver_les(solver);
    Lanes *sensitivity = *(Lanes *const *)context;
    flux_test(solver, block, &les->planes.mesh.values_transposed, les->fluxes,
              exchange_rows(&les->exchange, block, les->fluxes),
              sensitivity + state_offset(&solver->grid, block, VARIABLE_P), NULL);
}

static void subgrid_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity) {
    const Les *les = solver_les(solver);
    Subgrid subgrid = subgrid_begin(solver, state);
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = les->inputs + les->outputs,
                                .outputs = les->inputs,
                                .before = {2 * les->fluxes, subgrid_gather_transpose},
                                .after = {les->fluxes, subgrid_spread_transpose},
                                .apply = stress_chunk_transpose,
                                .context = &subgrid});
    solver_for_blocks(solver, strain_block_transpose, &sensitivity);
}

const TermDerivative SUBGRID_DERIVATIVE = {.prepare_tangent = subgrid_tangent,
                                           .prepare_transpose = subgrid_transpose,
                                           .add_transpose = subgrid_test_transpose};
