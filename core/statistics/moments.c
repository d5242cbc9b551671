#include "core/statistics/moments.h"

#include "core/boundary/stress.h"
#include "core/state/pressure.h"
#include "core/statistics/spectra.h"
#include "core/step/balance.h"
#include "core/terms/les/subgrid.h"

/* What the exchange and the chunks hold after the strain and the velocity. */
enum { EXCHANGED_PRESSURE = FLUX_COUNT_FORCED, EXCHANGED_MODEL };
enum { IN_UZ = PRODUCT_COUNT_FORCED, IN_VX, IN_VZ, IN_PRESSURE, IN_MODEL };
_Static_assert(IN_MODEL + PRODUCT_COUNT == SAMPLE_TRANSFORMED, "the sample's fields");

typedef struct {
    const Statistics *statistics;
    Subgrid subgrid; /* its model is NULL without one */
} Sample;

typedef struct {
    const Statistics *statistics;
    const Lanes *state;
} Filling;

/* The strain has come without the mean v. The subgrid stress comes as the sum of a pair, and goes
 * as its mean. */
static void fill_block(const Solver *solver, size_t block, const void *context) {
    const Statistics *statistics = ((const Filling *)context)->statistics;
    Rows rows = exchange_rows(&statistics->exchange, block, SAMPLE_EXCHANGED);
    for (size_t pair = 0; solver->grid.block[block].has_mean && pair < solver->plain.mesh.pairs;
         pair++)
        rows_at(rows, pair, 0)[FLUX_FORCE_Y].at[0] +=
            state_mean_v(((const Filling *)context)->state);
    for (size_t n = 0; solver_les(solver) && n < solver->plain.mesh.pairs * PARITIES; n++) {
        const Rows model = exchange_rows(&solver_les(solver)->exchange, block, PRODUCT_COUNT);
        Lanes *to = rows_at(rows, n / PARITIES, n % PARITIES) + EXCHANGED_MODEL;
        lanes_clear(PRODUCT_COUNT, to);
        lanes_add(PRODUCT_COUNT, 0.5, rows_at(model, n / PARITIES, n % PARITIES), to);
    }
    rows.data += EXCHANGED_PRESSURE;
    pressure_of_block(solver, block, statistics->pressure, rows);
}

static void spread_sample(const void *context, const Lanes *kx, double kz, const Lanes *from,
                          Lanes *to) {
    const size_t copied = ((const Sample *)context)->subgrid.les ? 1 + PRODUCT_COUNT : 1;
    flux_spread(FLUX_COUNT_FORCED, kx, kz, from, to);
    FOR_LANES (l) {
        to[IN_UZ].part[l] = times_i(kz * from[FLUX_FORCE_X].part[l]);
        to[IN_VX].part[l] = times_i(kx->part[l] * from[FLUX_FORCE_Y].part[l]);
        to[IN_VZ].part[l] = times_i(kz * from[FLUX_FORCE_Y].part[l]);
    }
    memcpy(to + IN_PRESSURE, from + EXCHANGED_PRESSURE, copied * sizeof *to);
}

/* One vector of points. */
typedef struct {
    Vector u[COMPONENT_COUNT], p;
    Tensor strain, model;
} Point;

static void set_resolved(const Chunk *chunk, size_t i, const Point *point, Vector *moment) {
    const Vector u = point->u[COMPONENT_U], v = point->u[COMPONENT_V], w = point->u[COMPONENT_W];
    const Vector *s = point->strain.at, q = (u * u + v * v + w * w) / 2, p = point->p;
    const Vector uz = chunk_field(chunk, IN_UZ)[i], vx = chunk_field(chunk, IN_VX)[i],
                 vz = chunk_field(chunk, IN_VZ)[i];
    const Vector values[] = {u,     v, w,     u * u, v * v, w * w, u * v, u * w,
                             v * w, p, p * p, p * u, p * v, q * u, q * v};
    const Vector gradient[] = {s[PRODUCT_XX],
                               s[PRODUCT_XY] - vx,
                               uz,
                               vx,
                               -s[PRODUCT_XX] - s[PRODUCT_ZZ],
                               vz,
                               s[PRODUCT_XZ] - uz,
                               s[PRODUCT_ZY] - vz,
                               s[PRODUCT_ZZ]};
    memcpy(moment + MOMENT_U, values, sizeof values);
    memcpy(moment + MOMENT_GRADIENT, gradient, sizeof gradient);
    moment[MOMENT_GRADIENT_SQUARED] = (Vector){0};
    for (size_t n = 0; n < sizeof gradient / sizeof *gradient; n++)
        moment[MOMENT_GRADIENT_SQUARED] += gradient[n] * gradient[n];
}

static Vector normal_stress(Tensor model) {
    return -(model.at[PRODUCT_XX] + model.at[PRODUCT_ZZ]) / 3;
}

static void set_modelled(const Point *point, Vector coefficient, Vector *moment) {
    const Vector *t = point->model.at, *u = point->u, yy = normal_stress(point->model);
    memcpy(moment + MOMENT_MODEL, t, sizeof point->model);
    moment[MOMENT_MODEL_WORK] = tensor_work(point->model, point->strain);
    moment[MOMENT_MODEL_FLUX] = (t[PRODUCT_XX] + yy) * u[COMPONENT_U] +
                                t[PRODUCT_XY] * u[COMPONENT_V] + t[PRODUCT_XZ] * u[COMPONENT_W];
    moment[MOMENT_MODEL_FLUX + 1] =
        t[PRODUCT_XY] * u[COMPONENT_U] + yy * u[COMPONENT_V] + t[PRODUCT_ZY] * u[COMPONENT_W];
    moment[MOMENT_EDDY_VISCOSITY] = coefficient * strain_size(point->strain);
}

static void measure_chunk(void *context, const Chunk *chunk) {
    const Sample *sample = context;
    const double *base = sample->statistics->base;
    const bool modelled = sample->subgrid.les != NULL;
    const ChunkCoefficient coefficient =
        modelled ? subgrid_coefficient(&sample->subgrid, chunk) : (ChunkCoefficient){0};
    FOR_CHUNK (chunk, i, j) {
        Point point = {.strain = strain_load(base, chunk, i, j)};
        Vector moment[MOMENT_COEFFICIENT];
        for (size_t c = 0; c < COMPONENT_COUNT; c++)
            point.u[c] = chunk_field(chunk, PRODUCT_FORCE + c)[i] +
                         chunk_line(chunk, base, PRODUCT_COUNT_FORCED, PRODUCT_FORCE + c)[j];
        if (modelled) {
            point.model = tensor_load(chunk, IN_MODEL, i);
            set_modelled(&point, coefficient.at[i * coefficient.stride + j], moment);
        }
        point.p = chunk_field(chunk, IN_PRESSURE)[i] - point.u[COMPONENT_V] * point.u[COMPONENT_V] -
                  normal_stress(point.model);
        set_resolved(chunk, i, &point, moment);
        for (size_t m = MOMENT_U; m < (modelled ? MOMENT_COEFFICIENT : MOMENT_MODEL); m++)
            averages_line(&sample->statistics->averages, chunk, m)[j] += moment[m];
    }
}

/* What needs no kernel. */
static void add_profiles(const Statistics *statistics, const Lanes *state) {
    static const struct {
        Moment moment;
        LesProfile profile;
    } remembered[] = {{MOMENT_COEFFICIENT, LES_COEFFICIENT},
                      {MOMENT_GERMANO_ERROR, LES_ERROR},
                      {MOMENT_WEIGHT, LES_WEIGHT}};
    const Solver *solver = statistics->solver;
    const Averages *averages = &statistics->averages;
    for (size_t r = 0; solver_les(solver) && r < sizeof remembered / sizeof *remembered; r++)
        memcpy(averages_profile(averages, remembered[r].moment),
               les_profile(solver_les(solver), state, remembered[r].profile),
               statistics->size * sizeof(double));
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        const size_t first = mesh_plane(averages->mesh, 0, wall) * statistics->stations;
        const double *slope = averages_profile(averages, MOMENT_GRADIENT + 1) + first;
        double *stress = averages_profile(averages, MOMENT_WALL) + first;
        if (solver_stress(solver))
            wall_stress_mean(solver, wall_stress_array(solver, state, STRESS_APPLIED), wall,
                             statistics->stations, stress);
        for (size_t s = 0; s < statistics->stations; s++)
            stress[s] = solver_stress(solver) ? wall_inward(wall) * stress[s]
                                              : solver->settings.flow.viscosity * slope[s];
        balance_add_friction(solver, state, wall, wall_inward(wall), statistics->stations, stress);
    }
}

void moments_measure(const Statistics *statistics, const Lanes *state, const Lanes *wall_rate) {
    const Solver *solver = statistics->solver;
    Sample sample = {.statistics = statistics};
    pressure_find(solver, state, wall_rate, statistics->pressure);
    if (solver_les(solver)) {
        subgrid_stress(solver, state);
        sample.subgrid = subgrid_begin(solver, state);
    }
    flux_strain_to_planes(solver, state, FLUX_COUNT_FORCED, &statistics->exchange,
                          SAMPLE_EXCHANGED);
    solver_for_blocks(solver, fill_block, &(Filling){statistics, state});
    spectra_measure(statistics);
    planes_apply(&statistics->planes, &statistics->exchange,
                 &(PlaneKernel){.inputs = solver_les(solver) ? SAMPLE_TRANSFORMED : IN_MODEL,
                                .before = {SAMPLE_EXCHANGED, spread_sample},
                                .apply = measure_chunk,
                                .context = &sample});
    averages_finish(&statistics->averages);
    add_profiles(statistics, state);
}
