#include "core/terms/les/germano.h"

#include "core/terms/les/lagrangian.h"

void germano_spread_flow(const void *context, const Lanes *kx, double kz, const Lanes *from,
                         Lanes *to) {
    (void)context;
    flux_spread(FLUX_COUNT_FORCED, kx, kz, from, to);
}

static void multiply_chunk(void *context, const Chunk *chunk) {
    const Les *les = ((const Germano *)context)->les;
    const Vector *u = chunk_field(chunk, PRODUCT_FORCE + COMPONENT_U);
    const Vector *v = chunk_field(chunk, PRODUCT_FORCE + COMPONENT_V);
    Vector *sum[GERMANO_MEANS];
    for (size_t m = GERMANO_SS; m < GERMANO_MEANS; m++)
        sum[m] = averages_line(&les->averages, chunk, m);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        const Tensor stress = tensor_scale(strain_size(strain), strain_doubled(strain));
        const Tensor products = tensor_of_velocity(chunk, PRODUCT_FORCE, i);
        sum[GERMANO_SS][j] += tensor_contract(stress, stress);
        sum[GERMANO_SHEAR][j] += stress.at[PRODUCT_XY];
        sum[GERMANO_SLOPE][j] += strain.at[PRODUCT_XY];
        sum[GERMANO_U][j] += u[i];
        sum[GERMANO_V][j] += v[i];
        sum[GERMANO_UV][j] += products.at[PRODUCT_XY];
        tensor_store(chunk, 0, i, products);
        tensor_store(chunk, PRODUCT_COUNT, i, stress);
    }
}

/* The flow stays in the exchange, before the products. Those come as the sum of a pair, and are
 * needed as its mean. */
void germano_append_products(const void *context, const Lanes *kx, double kz, const Lanes *from,
                             Lanes *to) {
    const Lanes filter = les_filter(((const Germano *)context)->les, kx, kz);
    Lanes half = {0};
    if (filter.at[0] == 0) /* beyond the filtered planes' band */
        return;
    lanes_add(1, 0.5, &filter, &half);
    les_apply_filter(&half, 2 * (size_t)PRODUCT_COUNT, from, to + FLUX_COUNT_FORCED);
    les_apply_filter(&filter, FLUX_COUNT_FORCED, to, to);
}

void germano_spread_filtered(const void *context, const Lanes *kx, double kz, const Lanes *from,
                             Lanes *to) {
    germano_spread_flow(context, kx, kz, from, to);
    memcpy(to + FILTERED_PRODUCTS, from + FLUX_COUNT_FORCED,
           2 * (size_t)PRODUCT_COUNT * sizeof *to);
}

/* Leaves LM and MM in the first two fields. */
static void contract_chunk(void *context, const Chunk *chunk) {
    const Germano *germano = context;
    const Les *les = germano->les;
    Vector *sum_lm = averages_line(&les->averages, chunk, GERMANO_LM);
    Vector *sum_mm = averages_line(&les->averages, chunk, GERMANO_MM);
    Vector *sum_ll = averages_line(&les->averages, chunk, GERMANO_LL);
    Vector *lm = chunk_field(chunk, LOCAL_LM), *mm = chunk_field(chunk, LOCAL_MM);
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(les->base, chunk, i, j);
        const Tensor leonard = germano_leonard(chunk, i), model = germano_model(chunk, strain, i);
        sum_lm[j] += lm[i] = tensor_contract(leonard, model);
        sum_mm[j] += mm[i] = tensor_contract(model, model);
        sum_ll[j] += tensor_contract(leonard, leonard);
    }
    if (les_is_local(&les->settings))
        lagrangian_advance(les, chunk, germano->dt, germano->state);
}

/* A mean over z alone has too few points: its outliers would set the time step. Each pass of the
 * weights 1/4, 1/2, 1/4 widens it along x, in the end to about two widths of the test filter. */
static void smooth_along_x(const Les *les, double *profile) {
    enum { PASSES = 32 };
    const size_t count = les->stations;
    for (double *row = profile; row < profile + les->profile_size; row += count)
        for (size_t pass = 0; pass < PASSES; pass++) {
            const double first = row[0];
            double before = row[count - 1];
            for (size_t s = 0; s < count; s++) {
                const double own = row[s];
                row[s] = own / 2 + (before + (s + 1 < count ? row[s + 1] : first)) / 4;
                before = own;
            }
        }
}

void germano_smooth(const Les *les) {
    for (GermanoMean m = GERMANO_LM; les->stations > 1 && m <= GERMANO_LL; m++)
        smooth_along_x(les, averages_profile(&les->averages, m));
}

void germano_measure(const Solver *solver, double dt, Lanes *state) {
    const Les *les = solver_les(solver);
    Germano germano = {les, state, dt};
    flux_strain_to_planes(solver, state, FLUX_COUNT_FORCED, &les->exchange, GERMANO_EXCHANGED);
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = PRODUCT_COUNT_FORCED,
                                .outputs = 2 * (size_t)PRODUCT_COUNT,
                                .before = {GERMANO_EXCHANGED, germano_spread_flow},
                                .after = {GERMANO_EXCHANGED, germano_append_products},
                                .apply = multiply_chunk,
                                .concurrent = true,
                                .context = &germano});
    if (les_is_local(&les->settings))
        lagrangian_prepare(les, state);
    planes_apply(&les->filtered, &les->exchange,
                 &(PlaneKernel){.inputs = GERMANO_TRANSFORMED,
                                .before = {GERMANO_EXCHANGED, germano_spread_filtered},
                                .apply = contract_chunk,
                                .concurrent = true,
                                .context = &germano});
    averages_finish(&les->averages);
    germano_smooth(les);
}
