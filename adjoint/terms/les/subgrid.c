/* The derivative of the subgrid stress. Unless the model is differentiated, C is held fixed. */
#include "core/terms/les/subgrid.h"
#include "adjoint/spectral/averages.h"
#include "adjoint/terms/les/coefficient.h"
#include "adjoint/terms/les/tensor.h"
#include "adjoint/terms/term.h"

static const LesProfile VISCOSITIES[VISCOSITY_COUNT] = {LES_COEFFICIENT, LES_MEAN_VISCOSITY};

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

/* The lines of the model's viscosities hold their changes. */
static void stress_chunk_tangent(void *context, const Chunk *chunk) {
    const Subgrid *subgrid = context;
    const Les *les = subgrid->les;
    const ChunkCoefficient coefficient = subgrid_coefficient(subgrid, chunk);
    const Vector similarity = (Vector){0} + les->settings.similarity;
    const Vector rate = subgrid_zone_rate(subgrid, chunk);
    const Vector *mean_viscosity = chunk_line(chunk, les->mean_viscosity, 1, 0);
    const Vector *more = averages_line(&les->viscosities, chunk, VISCOSITY_COEFFICIENT);
    const Vector *more_mean = averages_line(&les->viscosities, chunk, VISCOSITY_MEAN);
    const Tensor mean = tensor_spanwise_mean(chunk, 0),
                 mean_change = tensor_spanwise_mean(chunk, les->inputs);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        Tensor stress = tensor_scale(-coefficient.at[i * coefficient.stride + j],
                                     stress_tangent(strain, tensor_load(chunk, les->inputs, i)));
        stress = tensor_add(stress, -more[j] * strain_size(strain), strain_doubled(strain));
        if (les_has_mean_viscosity(&les->settings)) {
            stress = tensor_add(stress, -mean_viscosity[j],
                                shear_of_mean(chunk, les->inputs, &mean_change, i));
            stress = tensor_add(stress, -more_mean[j], mean_shear(les->base, chunk, &mean, i, j));
        }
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
    for (size_t n = 0; les_is_differentiated(&les->settings) && n < VISCOSITY_COUNT; n++)
        memcpy(averages_profile(&les->viscosities, n), les_profile(les, change, VISCOSITIES[n]),
               les->profile_size * sizeof(double));
    if (les_is_differentiated(&les->settings))
        averages_to_lines(&les->viscosities);
    solver_for_blocks(solver, strain_block_tangent, (const Lanes *[]){state, change});
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = 2 * les->inputs,
                                .outputs = les->outputs,
                                .before = {2 * les->fluxes, subgrid_spread_tangent},
                                .after = {les->fluxes, subgrid_gather},
                                .apply = stress_chunk_tangent,
                                .concurrent = true,
                                .context = &subgrid});
    averages_clear(&les->viscosities);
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

static void subgrid_add_polynomials_transpose(const Subgrid *subgrid, const Chunk *chunk) {
    const Les *les = subgrid->les;
    const bool mixed = les->settings.model == LES_MIXED;
    if (les->fluxes == FLUX_COUNT)
        return;
    const Vector similarity = (Vector){0} + les->settings.similarity;
    if (mixed)
        FOR_CHUNK (chunk, i, j) {
            tensor_of_velocity_transpose(
                chunk, LES_FILTERED, i,
                tensor_scale(-similarity, tensor_load(chunk, les->inputs, i)));
            tensor_of_velocity_transpose(
                chunk, PRODUCT_FORCE, i,
                tensor_scale(similarity, tensor_load(chunk, les->inputs + LES_UNFILTERED, i)));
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
    const Les *les = subgrid->les;
    const ChunkCoefficient coefficient = subgrid_coefficient(subgrid, chunk);
    const bool with_mean = les_has_mean_viscosity(&les->settings);
    const Vector *mean_viscosity = chunk_line(chunk, les->mean_viscosity, 1, 0);
    Vector *to_coefficient = averages_line(&les->viscosities, chunk, VISCOSITY_COEFFICIENT);
    Vector *to_viscosity = averages_line(&les->viscosities, chunk, VISCOSITY_MEAN);
    const Tensor mean = with_mean ? tensor_spanwise_mean(chunk, 0) : (Tensor){0};
    const Tensor to_mean = with_mean ? tensor_spanwise_mean(chunk, les->inputs) : (Tensor){0};
    subgrid_add_polynomials_transpose(subgrid, chunk);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        const Tensor to_stress = tensor_load(chunk, les->inputs, i);
        Tensor to_strain = tensor_scale(-coefficient.at[i * coefficient.stride + j],
                                        stress_tangent(strain, to_stress));
        to_coefficient[j] -= strain_size(strain) * tensor_work(strain_doubled(strain), to_stress);
        if (with_mean) {
            to_strain = tensor_add(to_strain, -mean_viscosity[j],
                                   shear_of_mean(chunk, les->inputs, &to_mean, i));
            to_viscosity[j] -= tensor_work(mean_shear(les->base, chunk, &mean, i, j), to_stress);
        }
        tensor_store(chunk, 0, i, to_strain);
    }
}

static void add_to_viscosities(const Les *les, Lanes *sensitivity) {
    if (!les_is_differentiated(&les->settings)) {
        averages_clear(&les->viscosities);
        return;
    }
    averages_to_lines_transpose(&les->viscosities);
    for (size_t n = 0; n < VISCOSITY_COUNT; n++)
        for (size_t i = 0; i < les->profile_size; i++)
            les_profile(les, sensitivity, VISCOSITIES[n])[i] +=
                averages_profile(&les->viscosities, n)[i];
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
                                .concurrent = true,
                                .context = &subgrid});
    solver_for_blocks(solver, strain_block_transpose, &sensitivity);
    add_to_viscosities(les, sensitivity);
}

const TermDerivative SUBGRID_DERIVATIVE = {.prepare_tangent = subgrid_tangent,
                                           .prepare_transpose = subgrid_transpose,
                                           .add_transpose = subgrid_test_transpose,
                                           .update_tangent = coefficient_update_tangent,
                                           .update_transpose = coefficient_update_transpose};
