#include "adjoint/terms/les/germano.h"

#include "adjoint/spectral/averages.h"
#include "adjoint/terms/les/tensor.h"

/* In the tangent the fields of the change follow those of the state. */
enum { TENSORS = 2 * PRODUCT_COUNT };

typedef struct {
    const Les *les;
    const Lanes *state, *change;
    Lanes *sensitivity;
} Flows;

static void strain_block_tangent(const Solver *solver, size_t block, const void *context) {
    const Flows *flows = context;
    const Lanes *states[] = {flows->state, flows->change};
    Rows rows = exchange_rows(&flows->les->exchange, block, 2 * (size_t)GERMANO_EXCHANGED);
    for (size_t n = 0; n < 2; n++, rows.data += GERMANO_EXCHANGED)
        flux_strain(solver, block, &solver->plain.mesh.values, FLUX_COUNT_FORCED,
                    states[n] + state_offset(&solver->grid, block, VARIABLE_P), rows, NULL);
}

static void spread_flows(const void *context, const Lanes *kx, double kz, const Lanes *from,
                         Lanes *to) {
    germano_spread_flow(context, kx, kz, from, to);
    germano_spread_flow(context, kx, kz, from + GERMANO_EXCHANGED, to + PRODUCT_COUNT_FORCED);
}

static void append_both(const void *context, const Lanes *kx, double kz, const Lanes *from,
                        Lanes *to) {
    germano_append_products(context, kx, kz, from, to);
    germano_append_products(context, kx, kz, from + TENSORS, to + GERMANO_EXCHANGED);
}

static void spread_both(const void *context, const Lanes *kx, double kz, const Lanes *from,
                        Lanes *to) {
    germano_spread_filtered(context, kx, kz, from, to);
    germano_spread_filtered(context, kx, kz, from + GERMANO_EXCHANGED, to + GERMANO_TRANSFORMED);
}

static void find_lines(const Les *les, const Chunk *chunk, Vector **lines) {
    for (size_t m = 0; m < GERMANO_MEANS; m++)
        lines[m] = averages_line(&les->averages, chunk, m);
}

static void multiply_chunk_tangent(void *context, const Chunk *chunk) {
    const Les *les = ((const Germano *)context)->les;
    const size_t later = PRODUCT_COUNT_FORCED;
    Vector *sum[GERMANO_MEANS];
    find_lines(les, chunk, sum);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j),
                     change = tensor_load(chunk, later, i);
        const Tensor stress = tensor_scale(strain_size(strain), strain_doubled(strain));
        const Tensor products = tensor_of_velocity(chunk, PRODUCT_FORCE, i);
        const Tensor more_stress = stress_tangent(strain, change);
        const Tensor more_products = tensor_of_velocity_tangent(chunk, PRODUCT_FORCE, later, i);
        sum[GERMANO_SS][j] += 2 * tensor_contract(stress, more_stress);
        sum[GERMANO_SHEAR][j] += more_stress.at[PRODUCT_XY];
        sum[GERMANO_SLOPE][j] += change.at[PRODUCT_XY];
        sum[GERMANO_U][j] += chunk_field(chunk, later + PRODUCT_FORCE + COMPONENT_U)[i];
        sum[GERMANO_V][j] += chunk_field(chunk, later + PRODUCT_FORCE + COMPONENT_V)[i];
        sum[GERMANO_UV][j] += more_products.at[PRODUCT_XY];
        tensor_store(chunk, 0, i, products);
        tensor_store(chunk, PRODUCT_COUNT, i, stress);
        tensor_store(chunk, TENSORS, i, more_products);
        tensor_store(chunk, TENSORS + PRODUCT_COUNT, i, more_stress);
    }
}

static void contract_chunk_tangent(void *context, const Chunk *chunk) {
    const Les *les = ((const Germano *)context)->les;
    const size_t later = GERMANO_TRANSFORMED;
    Vector *sum[GERMANO_MEANS];
    find_lines(les, chunk, sum);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        const Tensor leonard = germano_leonard(chunk, i), model = germano_model(chunk, strain, i);
        const Tensor more_leonard =
            tensor_add(tensor_load(chunk, later + FILTERED_PRODUCTS, i), (Vector){0} - 1,
                       tensor_of_velocity_tangent(chunk, PRODUCT_FORCE, later, i));
        const Tensor more_model =
            tensor_add(tensor_load(chunk, later + FILTERED_STRAIN, i), (Vector){0} - WIDTH_RATIO,
                       stress_tangent(strain, tensor_load(chunk, later, i)));
        sum[GERMANO_LM][j] +=
            tensor_contract(more_leonard, model) + tensor_contract(leonard, more_model);
        sum[GERMANO_MM][j] += 2 * tensor_contract(model, more_model);
        sum[GERMANO_LL][j] += 2 * tensor_contract(leonard, more_leonard);
    }
}

/* Only checks take this way, so the room for twice the fields is not kept. */
void germano_measure_tangent(const Solver *solver, const Lanes *state, const Lanes *change) {
    SCRATCH_POOL(pool);
    Les wide = *solver_les(solver);
    const MeshSize size = wide.planes.mesh.size;
    const size_t exchanged = 2 * (size_t)GERMANO_EXCHANGED,
                 transformed = 2 * (size_t)GERMANO_TRANSFORMED;
    wide.exchange = exchange_new(&pool, &solver->grid, wide.planes.mesh.pairs, exchanged);
    wide.planes = planes_new(&pool, &solver->grid, size, transformed);
    wide.filtered = planes_of_band(&pool, &solver->grid, size, transformed, wide.filtered.kept_x,
                                   wide.filtered.kept_z);
    Germano germano = {.les = &wide};
    solver_for_blocks(solver, strain_block_tangent, &(Flows){&wide, state, change, NULL});
    planes_apply(&wide.planes, &wide.exchange,
                 &(PlaneKernel){.inputs = 2 * (size_t)PRODUCT_COUNT_FORCED,
                                .outputs = 2 * (size_t)TENSORS,
                                .before = {exchanged, spread_flows},
                                .after = {exchanged, append_both},
                                .apply = multiply_chunk_tangent,
                                .concurrent = true,
                                .context = &germano});
    planes_apply(&wide.filtered, &wide.exchange,
                 &(PlaneKernel){.inputs = transformed,
                                .before = {exchanged, spread_both},
                                .apply = contract_chunk_tangent,
                                .concurrent = true,
                                .context = &germano});
    averages_finish(&wide.averages);
    germano_smooth(&wide);
}

static void contract_chunk_transpose(void *context, const Chunk *chunk) {
    const Les *les = ((const Germano *)context)->les;
    Vector *to[GERMANO_MEANS];
    find_lines(les, chunk, to);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        const Tensor leonard = tensor_contract_transpose(germano_leonard(chunk, i));
        const Tensor model = tensor_contract_transpose(germano_model(chunk, strain, i));
        const Tensor to_leonard =
            tensor_add(tensor_scale(to[GERMANO_LM][j], model), 2 * to[GERMANO_LL][j], leonard);
        const Tensor to_model =
            tensor_add(tensor_scale(to[GERMANO_LM][j], leonard), 2 * to[GERMANO_MM][j], model);
        tensor_store(chunk, 0, i,
                     tensor_scale((Vector){0} - WIDTH_RATIO, stress_tangent(strain, to_model)));
        tensor_of_velocity_transpose(chunk, PRODUCT_FORCE, i,
                                     tensor_scale((Vector){0} - 1, to_leonard));
        tensor_store(chunk, FILTERED_PRODUCTS, i, to_leonard);
        tensor_store(chunk, FILTERED_STRAIN, i, to_model);
    }
}

static void gather_flow(const void *context, const Lanes *kx, double kz, const Lanes *from,
                        Lanes *to) {
    (void)context;
    flux_from_products(FLUX_COUNT_FORCED, kx, kz, from, to);
}

static void gather_filtered(const void *context, const Lanes *kx, double kz, const Lanes *from,
                            Lanes *to) {
    gather_flow(context, kx, kz, from, to);
    memcpy(to + FLUX_COUNT_FORCED, from + FILTERED_PRODUCTS, TENSORS * sizeof *to);
}

/* Takes the sensitivities back through the test filter. That of the flow is added to the state's,
 * and the state's own strain takes its place. */
static void filter_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Flows *flows = context;
    const Les *les = flows->les;
    const Mesh *mesh = &les->planes.mesh;
    const Block *modes = &solver->grid.block[block];
    const size_t offset = state_offset(&solver->grid, block, VARIABLE_P);
    const Rows rows = exchange_rows(&les->exchange, block, GERMANO_EXCHANGED);
    const Lanes filter = les_filter(les, &les->planes.kx[modes->first_x / BLOCK_MODES], modes->kz);
    Lanes half = {0};
    lanes_add(1, 0.5, &filter, &half);
    for (size_t n = 0; n < mesh->pairs * PARITIES; n++) {
        Lanes *fields = rows_at(rows, n / PARITIES, n % PARITIES);
        les_apply_filter(&filter, FLUX_COUNT_FORCED, fields, fields);
        les_apply_filter(&half, TENSORS, fields + FLUX_COUNT_FORCED, fields + FLUX_COUNT_FORCED);
    }
    flux_test(solver, block, &mesh->values_transposed, FLUX_COUNT_FORCED, rows,
              flows->sensitivity + offset, NULL);
    flux_strain(solver, block, &mesh->values, FLUX_COUNT_FORCED, flows->state + offset, rows, NULL);
}

static void multiply_chunk_transpose(void *context, const Chunk *chunk) {
    const Les *les = ((const Germano *)context)->les;
    Vector *to[GERMANO_MEANS];
    find_lines(les, chunk, to);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        Tensor to_products = tensor_load(chunk, FILTERED_PRODUCTS, i);
        Tensor to_stress = tensor_add(tensor_load(chunk, FILTERED_STRAIN, i),
                                      2 * to[GERMANO_SS][j] * strain_size(strain),
                                      tensor_contract_transpose(strain_doubled(strain)));
        to_products.at[PRODUCT_XY] += to[GERMANO_UV][j];
        to_stress.at[PRODUCT_XY] += to[GERMANO_SHEAR][j];
        Tensor to_strain = stress_tangent(strain, to_stress);
        to_strain.at[PRODUCT_XY] += to[GERMANO_SLOPE][j];
        tensor_store(chunk, 0, i, to_strain);
        tensor_of_velocity_transpose(chunk, PRODUCT_FORCE, i, to_products);
        chunk_field(chunk, PRODUCT_FORCE + COMPONENT_U)[i] += to[GERMANO_U][j];
        chunk_field(chunk, PRODUCT_FORCE + COMPONENT_V)[i] += to[GERMANO_V][j];
    }
}

static void strain_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Flows *flows = context;
    flux_test(solver, block, &solver->plain.mesh.values_transposed, FLUX_COUNT_FORCED,
              exchange_rows(&flows->les->exchange, block, FLUX_COUNT_FORCED),
              flows->sensitivity + state_offset(&solver->grid, block, VARIABLE_P), NULL);
}

void germano_measure_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity) {
    const Les *les = solver_les(solver);
    const Flows flows = {les, state, NULL, sensitivity};
    Germano germano = {.les = les};
    germano_smooth(les);
    averages_finish_transpose(&les->averages);
    planes_apply(&les->filtered, &les->exchange,
                 &(PlaneKernel){.inputs = GERMANO_TRANSFORMED,
                                .outputs = GERMANO_TRANSFORMED,
                                .before = {GERMANO_EXCHANGED, germano_spread_filtered},
                                .after = {GERMANO_EXCHANGED, gather_filtered},
                                .apply = contract_chunk_transpose,
                                .concurrent = true,
                                .context = &germano});
    solver_for_blocks(solver, filter_block_transpose, &flows);
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = GERMANO_TRANSFORMED,
                                .outputs = PRODUCT_COUNT_FORCED,
                                .before = {GERMANO_EXCHANGED, germano_spread_filtered},
                                .after = {FLUX_COUNT_FORCED, gather_flow},
                                .apply = multiply_chunk_transpose,
                                .concurrent = true,
                                .context = &germano});
    solver_for_blocks(solver, strain_block_transpose, &flows);
    averages_clear(&les->averages);
}
