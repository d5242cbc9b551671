#include "core/terms/les/subgrid.h"

#include "core/step/step.h"
#include "core/support/clock.h"
#include "core/terms/les/coefficient.h"

Subgrid subgrid_begin(const Solver *solver, const Lanes *state) {
    const Les *les = solver_les(solver);
    profile_to_lines(&les->planes.mesh, les->stations, les_profile(les, state, LES_COEFFICIENT),
                     les->coefficient);
    if (les_has_mean_viscosity(&les->settings))
        profile_to_lines(&les->planes.mesh, les->stations,
                         les_profile(les, state, LES_MEAN_VISCOSITY), les->mean_viscosity);
    return (Subgrid){solver, les, state, false};
}

ChunkCoefficient subgrid_coefficient(const Subgrid *subgrid, const Chunk *chunk) {
    const Les *les = subgrid->les;
    if (!les_is_local(&les->settings))
        return (ChunkCoefficient){chunk_line(chunk, les->coefficient, 1, 0), 0};
    return (ChunkCoefficient){
        (const Vector *)les_local(les, subgrid->state, chunk->own_pair, LOCAL_COEFFICIENT),
        chunk->rows > 1 ? chunk->line_length / VECTOR_WIDTH : 0};
}

void subgrid_spread(const void *context, const Lanes *kx, double kz, const Lanes *from, Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    flux_spread(les->fluxes, kx, kz, from, to);
    if (les->settings.model != LES_MIXED)
        return;
    const Lanes filter = les_filter(les, kx, kz);
    les_apply_filter(&filter, COMPONENT_COUNT, to + PRODUCT_FORCE, to + LES_FILTERED);
}

/* The stress, with the filtered products added. */
static void complete_stress(const void *context, const Lanes *kx, double kz, const Lanes *from,
                            Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    lanes_clear(PRODUCT_COUNT, to);
    if (les->settings.model == LES_MIXED) {
        const Lanes filter = les_filter(les, kx, kz);
        les_apply_filter(&filter, PRODUCT_COUNT, from + LES_UNFILTERED, to);
    }
    lanes_add(PRODUCT_COUNT, 1, from, to);
}

void subgrid_gather(const void *context, const Lanes *kx, double kz, const Lanes *from, Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    Lanes product[PRODUCT_COUNT_FORCED];
    if (les->settings.model == LES_MIXED) {
        complete_stress(context, kx, kz, from, product);
        memcpy(product + PRODUCT_FORCE, from + PRODUCT_FORCE, COMPONENT_COUNT * sizeof *from);
        from = product;
    }
    flux_from_products(les->fluxes, kx, kz, from, to);
}

/* The values of a chunk's two planes, which alternate along it. */
static Vector of_both_planes(double lower, double upper) {
    Vector both;
    for (size_t n = 0; n < VECTOR_WIDTH; n++)
        both[n] = n % 2 ? upper : lower;
    return both;
}

Vector subgrid_zone_rate(const Subgrid *subgrid, const Chunk *chunk) {
    const Les *les = subgrid->les;
    const Mesh *mesh = &les->planes.mesh;
    double rate[WALL_COUNT];
    for (size_t side = 0; side < WALL_COUNT; side++)
        rate[side] =
            flow_wall_distance(&subgrid->solver->settings.flow,
                               mesh->y[mesh_plane(mesh, chunk->pair, side)]) < les->settings.zone
                ? les->settings.zone_rate
                : 0;
    return of_both_planes(rate[WALL_LOWER], rate[WALL_UPPER]);
}

/* The similarity stress is c (filtered u_i u_j - filtered u_i filtered u_j) (Bardina, Ferziger and
 * Reynolds 1980). The base flow is smooth, so it drops out of that. The zone's force is
 * -sigma (u - U) (Verma, Park and Mahesh 2013, equation 2). */
static void subgrid_add_polynomials(const Subgrid *subgrid, const Chunk *chunk) {
    const Les *les = subgrid->les;
    const Vector similarity = (Vector){0} + les->settings.similarity;
    if (les->fluxes == FLUX_COUNT)
        return;
    if (les->settings.model == LES_MIXED)
        FOR_CHUNK (chunk, i, j) {
            tensor_store(chunk, 0, i,
                         tensor_add(tensor_load(chunk, 0, i), -similarity,
                                    tensor_of_velocity(chunk, LES_FILTERED, i)));
            tensor_store(chunk, LES_UNFILTERED, i,
                         tensor_scale(similarity, tensor_of_velocity(chunk, PRODUCT_FORCE, i)));
        }
    const size_t upper = mesh_plane(&les->planes.mesh, chunk->pair, WALL_UPPER);
    const Vector rate = subgrid_zone_rate(subgrid, chunk);
    const Vector speed = of_both_planes(les->zone_velocity[chunk->pair], les->zone_velocity[upper]);
    const double share[COMPONENT_COUNT] = {1, 0, subgrid->solver->settings.flow.crossflow};
    for (size_t c = 0; c < COMPONENT_COUNT; c++) {
        const Vector *base = chunk_line(chunk, les->base, PRODUCT_COUNT_FORCED, PRODUCT_FORCE + c);
        Vector *force = chunk_field(chunk, PRODUCT_FORCE + c);
        FOR_CHUNK (chunk, i, j)
            force[i] = rate * (share[c] * speed - force[i] - base[j]);
    }
}

static void stress_chunk(void *context, const Chunk *chunk) {
    const Subgrid *subgrid = context;
    const ChunkCoefficient coefficient = subgrid_coefficient(subgrid, chunk);
    const bool with_mean = les_has_mean_viscosity(&subgrid->les->settings);
    const Vector *mean_viscosity = chunk_line(chunk, subgrid->les->mean_viscosity, 1, 0);
    const Tensor mean = with_mean ? tensor_spanwise_mean(chunk, 0) : (Tensor){0};
    Vector largest = {0};
    FOR_CHUNK (chunk, i, j) {
        const Tensor strain = strain_load(subgrid->les->base, chunk, i, j);
        Vector viscosity = coefficient.at[i * coefficient.stride + j] * strain_size(strain);
        Tensor stress = tensor_scale(-viscosity, strain_doubled(strain));
        if (with_mean) {
            stress = tensor_add(stress, -mean_viscosity[j],
                                mean_shear(subgrid->les->base, chunk, &mean, i, j));
            viscosity = vector_max(viscosity, viscosity + mean_viscosity[j]);
        }
        tensor_store(chunk, 0, i, stress);
        largest = vector_max(largest, viscosity);
    }
    if (subgrid->measure)
        chunk_line(chunk, subgrid->solver->partials, 1, 0)[chunk->first / VECTOR_WIDTH] = largest;
    subgrid_add_polynomials(subgrid, chunk);
}

static void transform_stress(Subgrid subgrid, ModeMap after) {
    const Les *les = subgrid.les;
    const double start = clock_now();
    flux_strain_to_planes(subgrid.solver, subgrid.state, les->fluxes, &les->exchange,
                          after.exchanged);
    clock_charge(PHASE_VELOCITY, start);
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = les->inputs,
                                .outputs = les->outputs,
                                .before = {after.exchanged, subgrid_spread},
                                .after = after,
                                .apply = stress_chunk,
                                .concurrent = true,
                                .context = &subgrid});
}

/* The largest eddy viscosity of each chunk is in the partials, [own pair][line]. */
static double damping_rate(const Solver *solver) {
    const Planes *planes = &solver_les(solver)->planes;
    const GridSettings *grid = &solver->settings.grid;
    const double k2 = square(2 * M_PI * (double)planes->kept_x / grid->lx) +
                      square(2 * M_PI * (double)planes->kept_z / grid->lz);
    const size_t length = planes_line_length(planes->mesh.size.x);
    double fastest = 0;
    for (size_t j = 0; j < planes->mesh.own.count; j++) {
        const double ky = mesh_wavenumber(&planes->mesh, planes->mesh.own.first + j);
        for (size_t i = j * length; i < (j + 1) * length; i++)
            fastest = fmax(fastest, solver->partials[i] * (k2 + ky * ky));
    }
    return team_max(fastest) +
           (solver_les(solver)->settings.zone > 0) * solver_les(solver)->settings.zone_rate;
}

static void subgrid_apply(const Solver *solver, const Lanes *state, double *rate) {
    Subgrid subgrid = subgrid_begin(solver, state);
    subgrid.measure = rate != NULL;
    const Mesh *mesh = &solver->plain.mesh;
    memset(solver->partials, 0,
           rate ? mesh->own.count * planes_line_length(mesh->size.x) * sizeof(double) : 0);
    transform_stress(subgrid, (ModeMap){solver_les(solver)->fluxes, subgrid_gather});
    if (rate)
        *rate = hypot(*rate, damping_rate(solver) / solver->scheme.damping_limit);
}

void subgrid_stress(const Solver *solver, const Lanes *state) {
    transform_stress(subgrid_begin(solver, state), (ModeMap){PRODUCT_COUNT, complete_stress});
}

static void subgrid_test(const Solver *solver, size_t block, Lanes *terms) {
    const Les *les = solver_les(solver);
    const Mesh *mesh = &les->planes.mesh;
    const Lookahead ahead = {{exchange_region(&les->exchange, mesh, block + 1, les->fluxes)}};
    flux_test(solver, block, &mesh->moments, les->fluxes,
              exchange_rows(&les->exchange, block, les->fluxes), terms, &ahead);
}

static void subgrid_update(const Solver *solver, double time, double dt, Lanes *state) {
    (void)time;
    coefficient_update(solver, dt, state);
}

/* It leaves the model's fluxes in their own exchange, and raises the rate by the damping. */
const Term SUBGRID_TERM = {"subgrid model", les_new, subgrid_apply, subgrid_test,
                           .update = subgrid_update};
