#include "core/terms/les/les.h"

#include "core/terms/les/germano.h"

static size_t flux_count(const LesSettings *les) {
    return les->model == LES_MIXED || les->zone > 0 ? FLUX_COUNT_FORCED : FLUX_COUNT;
}

static size_t field_count(const LesSettings *les, size_t for_mixed) {
    return (flux_count(les) > FLUX_COUNT ? PRODUCT_COUNT_FORCED : PRODUCT_COUNT) +
           (les->model == LES_MIXED ? for_mixed : 0);
}

static size_t exchanged_fields(const SolverSettings *settings) {
    const size_t stage = flux_count(&settings->les) * (settings->with_adjoint ? 2 : 1);
    return size_max(size_max(stage, PRODUCT_COUNT),
                    les_is_dynamic(&settings->les) ? GERMANO_EXCHANGED : 0);
}

static size_t transformed_fields(const SolverSettings *settings) {
    const LesSettings *les = &settings->les;
    const size_t stage = field_count(les, PRODUCT_COUNT) +
                         (settings->with_adjoint ? field_count(les, COMPONENT_COUNT) : 0);
    if (settings->with_adjoint && les_is_differentiated(les))
        return size_max(stage, GERMANO_TRANSFORMED);
    return size_max(stage, les_is_dynamic(les) ? 2 * (size_t)PRODUCT_COUNT : 0);
}

static size_t local_values(const SolverSettings *settings, size_t pairs) {
    return les_is_local(&settings->les)
               ? pairs * LOCAL_FIELDS * les_local_size(mesh_size_plain(&settings->grid))
               : 0;
}

/* Delta is the geometric mean of the spacings. No eddy of the model is larger than the mixing
 * length, nor than a cell. The top of a layer counts as a wall in that, or the model would set the
 * time step where the points crowd there. */
static void define_lengths(Pool *pool, const SolverSettings *settings, Les *les) {
    const GridSettings *grid = &settings->grid;
    const Mesh *mesh = &les->planes.mesh;
    const double dx = grid->nx > 1 ? grid->lx / (double)grid->nx : 0;
    const double dz = grid->nz > 1 ? grid->lz / (double)grid->nz : 0;
    les->width = POOL_NEW(pool, grid->ny, double);
    les->largest = POOL_NEW(pool, grid->ny, double);
    les->zone_velocity = POOL_NEW(pool, grid->ny, double);
    for (size_t j = 0; j < grid->ny; j++) {
        const size_t pair = size_min(j, grid->ny - 1 - j);
        const double dy = M_PI / mesh_wavenumber(mesh, pair);
        const double distance = flow_wall_distance(&settings->flow, mesh->y[j]);
        les->width[j] =
            pow(dy * (dx > 0 ? dx : 1) * (dz > 0 ? dz : 1), 1.0 / (1 + (dx > 0) + (dz > 0)));
        if (distance < les->settings.zone)
            les->zone_velocity[j] =
                turbulent_velocity(&settings->flow, les->scales, &les->settings.target, mesh->y[j]);
        else
            les->largest[j] =
                square(fmin(KARMAN * (mesh->y[pair] - mesh->y[0]), fmax(dy, fmax(dx, dz))));
    }
}

/* At twice the grid's width. It is sharp, but Gaussian for the mixed model: a sharp filter leaves
 * the similarity stress almost uncorrelated with the true one (Liu, Meneveau and Katz 1994). */
static double filter_factor(const Les *les, size_t harmonic, size_t points) {
    if (les->settings.model == LES_MIXED)
        return exp(-square(4 * M_PI * (double)harmonic / (double)points) / 24);
    return 2 * harmonic <= highest_harmonic(points);
}

static void define_filter(Pool *pool, Les *les) {
    const Planes *planes = &les->planes;
    les->filter_x = POOL_NEW(pool, planes->tiles, Lanes);
    les->filter_z = POOL_NEW(pool, planes->kept_z + 1, double);
    for (size_t k = 0; k <= planes->kept_x; k++)
        les->filter_x[k / BLOCK_MODES].mode[k % BLOCK_MODES] =
            filter_factor(les, k, planes->mesh.size.x) * (1 + I);
    for (size_t k = 0; k <= planes->kept_z; k++)
        les->filter_z[k] = filter_factor(les, k, planes->mesh.size.z);
    const size_t cut = les->settings.model == LES_MIXED ? 1 : 2;
    if (les_is_dynamic(&les->settings))
        les->filtered = planes_of_band(pool, planes->grid, planes->mesh.size, GERMANO_TRANSFORMED,
                                       planes->kept_x / cut, planes->kept_z / cut);
}

static void reserve_profiles(Grid *grid, Les *les) {
    StatePart part = {"les.profiles",
                      ON_EVERY_RANK,
                      1,
                      1,
                      LES_MEAN_VISCOSITY * les->profile_size + LES_SHARE,
                      .differentiated = les_is_differentiated(&les->settings)};
    les->profiles[0] = state_reserve(grid, part);
    part.name = "les.update";
    part.width = (LES_PROFILES - LES_MEAN_VISCOSITY) * les->profile_size + LES_CLOCKS - LES_SHARE;
    part.optional = true;
    les->profiles[1] = state_reserve(grid, part);
}

void *les_new(Pool *pool, Solver *solver) {
    const SolverSettings *settings = &solver->settings;
    if (settings->les.model == LES_NONE)
        return NULL;
    Grid *grid = &solver->grid;
    Les *les = POOL_NEW(pool, 1, Les);
    *les = (Les){.settings = settings->les,
                 .scales = turbulent_scales(&settings->flow),
                 .planes = planes_new(pool, grid, mesh_size_plain(&settings->grid),
                                      transformed_fields(settings)),
                 .fluxes = flux_count(&settings->les),
                 .inputs = field_count(&settings->les, COMPONENT_COUNT),
                 .outputs = field_count(&settings->les, PRODUCT_COUNT),
                 .stations = solver_stations(settings),
                 .profile_size = settings->grid.ny * solver_stations(settings)};
    const Mesh *mesh = &les->planes.mesh;
    les->exchange = exchange_new(pool, grid, mesh->pairs, exchanged_fields(settings));
    reserve_profiles(grid, les);
    les->locals = state_reserve(grid, (StatePart){"les.locals", BY_PAIR, 1, mesh->pairs,
                                                  .width = local_values(settings, 1)});
    les->earlier = POOL_ROOM(pool, local_values(settings, mesh->own.count + 2), double);
    les->averages = averages_new(pool, mesh, GERMANO_MEANS, les->stations);
    les->viscosities = averages_new(pool, mesh, VISCOSITY_COUNT, les->stations);
    les->coefficient = POOL_NEW(pool, mesh->own.count * planes_line_length(mesh->size.x), double);
    les->mean_viscosity =
        POOL_NEW(pool, mesh->own.count * planes_line_length(mesh->size.x), double);
    les->base = flux_base_lines(pool, solver);
    define_lengths(pool, settings, les);
    define_filter(pool, les);
    return les;
}
