#include "adjoint/terms/les/coefficient.h"

#include "adjoint/terms/les/germano.h"
#include "core/support/linear_map.h"

/* A squared stress below this is round-off, and its inverse could overflow. */
static const double LEAST_SQUARE = 1e-200;
/* For each entry of a profile. */
enum { MOST_ASSIGNMENTS = 16 };

/* The map from the changes of the Germano means and of the memory to those of the new memory. Names
 * that start with d hold changes or sensitivities, and the others the values after the update. */
typedef struct {
    const Solver *solver;
    const Les *les;
    const Lanes *state;
    const double *now[GERMANO_MEANS], *memory[LES_PROFILES];
    double *d_now[GERMANO_MEANS], *d[LES_PROFILES];
    double *d_eddy, *d_excess, *d_best, *d_weighted, *d_deficit;
    LinearMap map;
} Update;

static void follow_means(Update *u, size_t n) {
    const double share = *les_clock(u->les, u->state, LES_SHARE), rest = 1 - share;
    const double c = u->memory[LES_EARLIER][n], lm = u->now[GERMANO_LM][n],
                 mm = u->now[GERMANO_MM][n];
    double *d[LES_PROFILES], *d_now[GERMANO_MEANS];
    for (LesProfile p = 0; p < LES_PROFILES; p++)
        d[p] = u->d[p] + n;
    for (GermanoMean m = 0; m < GERMANO_MEANS; m++)
        d_now[m] = u->d_now[m] + n;
    if (*les_clock(u->les, u->state, LES_AGE) > 0)
        ASSIGN(&u->map, d[LES_EARLIER], {1, d[LES_COEFFICIENT]});
    else
        ASSIGN(&u->map, d[LES_EARLIER], {c > 0 ? 1 / mm : 0, d_now[GERMANO_LM]},
               {c > 0 ? -c / mm : 0, d_now[GERMANO_MM]});
    ASSIGN(&u->map, d[LES_RESOLVED], {rest, d[LES_RESOLVED]}, {share, d_now[GERMANO_UV]},
           {-share * u->now[GERMANO_V][n], d_now[GERMANO_U]},
           {-share * u->now[GERMANO_U][n], d_now[GERMANO_V]});
    ASSIGN(&u->map, d[LES_SHEAR], {rest, d[LES_SHEAR]}, {share, d_now[GERMANO_SHEAR]});
    ASSIGN(&u->map, d[LES_VISCOUS], {rest, d[LES_VISCOUS]},
           {share * u->solver->settings.flow.viscosity, d_now[GERMANO_SLOPE]});
    ASSIGN(&u->map, d[LES_DEFECT], {rest, d[LES_DEFECT]}, {share, d_now[GERMANO_LL]},
           {share * c * c, d_now[GERMANO_MM]}, {-2 * share * c, d_now[GERMANO_LM]},
           {2 * share * (c * mm - lm), d[LES_EARLIER]});
    ASSIGN(&u->map, d[LES_STRESS], {rest, d[LES_STRESS]}, {share * c * c, d_now[GERMANO_SS]},
           {2 * share * c * u->now[GERMANO_SS][n], d[LES_EARLIER]});
    const double error = u->memory[LES_ERROR][n], stress = u->memory[LES_STRESS][n];
    const double inverse = error < LARGEST_ERROR && stress > LEAST_SQUARE ? 1 / stress : 0;
    ASSIGN(&u->map, d[LES_ERROR], {inverse, d[LES_DEFECT]}, {-error * inverse, d[LES_STRESS]});
}

/* The weight, the target's eddy viscosity and A. */
static void follow_constraint(Update *u, size_t n) {
    const WallProfile *target = &u->les->settings.target;
    const WallUnits units = constraint_wall_units(u->solver, u->state, n);
    const double at_wall = u->memory[LES_VISCOUS][units.wall];
    const double growth =
        u->solver->settings.flow.slip || at_wall == 0
            ? 0
            : wall_profile_slope(target, target->eddy, units.y_plus) * units.y_plus / (2 * at_wall);
    ASSIGN(&u->map, u->d[LES_WEIGHT] + n,
           {u->memory[LES_WEIGHT][n] > 0 ? constraint_weight(u->solver, u->state, n) : 0,
            u->d[LES_ERROR] + n});
    ASSIGN(&u->map, u->d_eddy + n, {growth, u->d[LES_VISCOUS] + units.wall});
    ASSIGN(&u->map, u->d_excess + n, {1, u->d[LES_RESOLVED] + n},
           {constraint_eddy(u->solver, u->state, n), u->d[LES_VISCOUS] + n},
           {u->memory[LES_VISCOUS][n], u->d_eddy + n});
}

/* (L M + 2 omega A B) / (M M + 2 omega B B), and no change beyond its limits. */
static void follow_best(Update *u, size_t n) {
    const Constraint constraint = coefficient_constraint(u->solver, u->state, n);
    const double best = coefficient_best(u->solver, u->state, n);
    const bool within = best > 0 && best < u->les->largest[n / u->les->stations];
    const double inverse = within ? 1 / (u->now[GERMANO_MM][n] + constraint.denominator) : 0;
    const double scale = constraint.denominator > 0 ? 2 * inverse : 0;
    const double a = scale > 0 ? constraint_excess(u->solver, u->state, n) : 0;
    const double b = u->memory[LES_SHEAR][n], omega = u->memory[LES_WEIGHT][n];
    ASSIGN(&u->map, u->d_best + n, {inverse, u->d_now[GERMANO_LM] + n},
           {-best * inverse, u->d_now[GERMANO_MM] + n}, {scale * omega * b, u->d_excess + n},
           {scale * omega * (a - 2 * best * b), u->d[LES_SHEAR] + n},
           {scale * b * (a - best * b), u->d[LES_WEIGHT] + n});
}

static void follow_coefficient(Update *u, size_t n) {
    const CoefficientFloor floor = coefficient_floor(u->solver, u->state, n);
    const double on_line = floor.value < u->les->largest[n / u->les->stations];
    if (floor.value > 0 && coefficient_best(u->solver, u->state, n) < floor.value)
        ASSIGN(&u->map, u->d[LES_COEFFICIENT] + n,
               {on_line * (1 - floor.share), u->d_best + floor.through[0]},
               {on_line * floor.share, u->d_best + floor.through[1]});
    else
        ASSIGN(&u->map, u->d[LES_COEFFICIENT] + n, {1, u->d_best + n});
}

static void follow_mean_viscosity(Update *u, size_t n) {
    const MeanViscosity mean = constraint_mean_viscosity(u->solver, u->state, n);
    const double viscosity = u->solver->settings.flow.viscosity, value = mean.part * mean.deficit;
    double *d_viscosity = u->d[LES_MEAN_VISCOSITY] + n;
    if (value <= 0 || value >= constraint_eddy(u->solver, u->state, n)) {
        ASSIGN(&u->map, d_viscosity, {value > 0 ? viscosity : 0, u->d_eddy + n});
        return;
    }
    const double b = u->memory[LES_SHEAR][n], viscous = u->memory[LES_VISCOUS][n];
    const double weighted = constraint_at(u->solver, u->state, n).denominator;
    const double rate = viscosity * mean.deficit / (u->now[GERMANO_MM][n] + weighted);
    ASSIGN(&u->map, u->d_weighted + n, {2 * b * b, u->d[LES_WEIGHT] + n},
           {4 * u->memory[LES_WEIGHT][n] * b, u->d[LES_SHEAR] + n});
    ASSIGN(&u->map, u->d_deficit + n, {1 / viscous, u->d_excess + n},
           {-b / viscous, u->d[LES_COEFFICIENT] + n},
           {-u->memory[LES_COEFFICIENT][n] / viscous, u->d[LES_SHEAR] + n},
           {-mean.deficit / viscous, u->d[LES_VISCOUS] + n});
    ASSIGN(&u->map, d_viscosity, {viscosity * mean.part, u->d_deficit + n},
           {rate * (1 - mean.part), u->d_weighted + n},
           {-rate * mean.part, u->d_now[GERMANO_MM] + n});
}

/* Measures the state again. The changes of the means are zero, and lie in one array. */
static Update linearise(Pool *pool, const Solver *solver, const Lanes *state, Lanes *vector) {
    const Les *les = solver_les(solver);
    const size_t size = les->profile_size;
    double *d_now = POOL_NEW(pool, GERMANO_MEANS * size, double);
    Update u = {solver,
                les,
                state,
                .d_eddy = POOL_NEW(pool, size, double),
                .d_excess = POOL_NEW(pool, size, double),
                .d_best = POOL_NEW(pool, size, double),
                .d_weighted = POOL_NEW(pool, size, double),
                .d_deficit = POOL_NEW(pool, size, double),
                .map = linear_map_new(pool, MOST_ASSIGNMENTS * size)};
    germano_measure(solver, 0, (Lanes *)state); /* which only Lagrangian means write to */
    for (GermanoMean m = 0; m < GERMANO_MEANS; m++) {
        u.now[m] = averages_profile(&les->averages, m);
        u.d_now[m] = d_now + m * size;
    }
    for (LesProfile p = 0; p < LES_PROFILES; p++) {
        u.memory[p] = les_profile(les, state, p);
        u.d[p] = les_profile(les, vector, p);
    }
    void (*const parts[])(Update *, size_t) = {
        follow_means, les->settings.model == LES_CONSTRAINED ? follow_constraint : NULL,
        follow_best, follow_coefficient,
        les_has_mean_viscosity(&les->settings) ? follow_mean_viscosity : NULL};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        for (size_t n = 0; parts[k] && n < size; n++)
            parts[k](&u, n);
    return u;
}

static bool has_been_updated(const Les *les, const Lanes *state) {
    return les_is_differentiated(&les->settings) && *les_clock(les, state, LES_WAITED_STEPS) == 0;
}

void coefficient_update_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                                Lanes *change) {
    (void)fluxes;
    const Les *les = solver_les(solver);
    if (!has_been_updated(les, state))
        return;
    SCRATCH_POOL(pool);
    const Update update = linearise(&pool, solver, state, change);
    germano_measure_tangent(solver, state, change);
    memcpy(update.d_now[0], les->averages.means,
           GERMANO_MEANS * les->profile_size * sizeof(double));
    linear_map_apply(&update.map);
}

void coefficient_update_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                                  Lanes *sensitivity) {
    (void)fluxes;
    const Les *les = solver_les(solver);
    if (!has_been_updated(les, state))
        return;
    SCRATCH_POOL(pool);
    const Update update = linearise(&pool, solver, state, sensitivity);
    linear_map_transpose(&update.map);
    memcpy(les->averages.means, update.d_now[0],
           GERMANO_MEANS * les->profile_size * sizeof(double));
    germano_measure_transpose(solver, state, sensitivity);
}
