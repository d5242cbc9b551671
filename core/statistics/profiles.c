#include "core/statistics/profiles.h"

#include "core/boundary/stress.h"
#include "core/spectral/polynomial.h"
#include "core/statistics/budget.h"
#include "core/step/balance.h"

static const Moment FACTORS[][2] = {{MOMENT_U, MOMENT_U}, {MOMENT_V, MOMENT_V},
                                    {MOMENT_W, MOMENT_W}, {MOMENT_U, MOMENT_V},
                                    {MOMENT_U, MOMENT_W}, {MOMENT_V, MOMENT_W}};

static void set_point(const Profiles *profiles, const double *m, size_t n) {
    double *const *at = profiles->at;
    for (size_t c = 0; c < COMPONENT_COUNT; c++)
        at[MEAN_U + c][n] = m[MOMENT_U + c];
    for (size_t k = 0; k < sizeof FACTORS / sizeof *FACTORS; k++) {
        const double covariance = m[MOMENT_UU + k] - m[FACTORS[k][0]] * m[FACTORS[k][1]];
        at[MEAN_UU + k][n] = k < COMPONENT_COUNT ? fmax(covariance, 0) : covariance;
    }
    at[MEAN_P_RMS][n] = sqrt(fmax(m[MOMENT_PP] - square(m[MOMENT_P]), 0));
    const double *model = m + MOMENT_MODEL;
    at[MODEL_VV][n] = -(model[PRODUCT_XX] + model[PRODUCT_ZZ]) / 3;
    at[MODEL_UU][n] = model[PRODUCT_XX] + at[MODEL_VV][n];
    at[MODEL_WW][n] = model[PRODUCT_ZZ] + at[MODEL_VV][n];
    at[MODEL_UV][n] = model[PRODUCT_XY];
    for (size_t k = 0; k <= MODEL_WEIGHT - MODEL_VISCOSITY; k++)
        at[MODEL_VISCOSITY + k][n] = m[MOMENT_EDDY_VISCOSITY + k];
    at[STRESS_VISCOUS][n] =
        profiles->statistics->solver->settings.flow.viscosity * m[MOMENT_GRADIENT + 1];
    at[STRESS_TOTAL][n] = at[STRESS_VISCOUS][n] - at[MEAN_UV][n] - at[MODEL_UV][n];
}

static double batch_mean(const Statistics *statistics, size_t batch, Moment moment, size_t n) {
    return statistics->batches[(batch * MOMENT_BATCHED + moment) * statistics->size + n] /
           statistics->batch_durations[batch];
}

static size_t full_batches(const Statistics *statistics) {
    return statistics->samples / statistics->batch_samples;
}

/* Of the batches' values, whose variances go as one over their durations. */
static double standard_error(const Statistics *statistics, const double *values) {
    const size_t count = full_batches(statistics);
    const double *durations = statistics->batch_durations;
    double total = 0, sum = 0;
    for (size_t b = 0; b < count; b++)
        total += durations[b];
    const double mean = dot(count, durations, values) / total;
    for (size_t b = 0; b < count; b++)
        sum += durations[b] * square(values[b] - mean);
    return count > 1 ? sqrt(sum / (total * (double)(count - 1))) : NAN;
}

/* A batch's covariances are taken about the means of all, less a constant. */
static void set_errors(const Profiles *profiles, const double *m, size_t n) {
    const Statistics *statistics = profiles->statistics;
    const size_t count = full_batches(statistics);
    double values[MOST_BATCHES];
    for (size_t b = 0; b < count; b++)
        values[b] = batch_mean(statistics, b, MOMENT_U, n);
    profiles->at[ERROR_U][n] = standard_error(statistics, values);
    for (size_t k = 0; k <= ERROR_UV - ERROR_UU; k++) {
        const Moment first = FACTORS[k][0], second = FACTORS[k][1];
        for (size_t b = 0; b < count; b++)
            values[b] = batch_mean(statistics, b, (Moment)(MOMENT_UU + k), n) -
                        m[first] * batch_mean(statistics, b, second, n) -
                        m[second] * batch_mean(statistics, b, first, n);
        profiles->at[ERROR_UU + k][n] = standard_error(statistics, values);
    }
}

static void set_friction(const Profiles *profiles, size_t station) {
    const Statistics *statistics = profiles->statistics;
    const size_t walls = solver_walls(statistics->solver), count = full_batches(statistics);
    double values[MOST_BATCHES] = {0};
    for (Wall wall = WALL_LOWER; wall < walls; wall++) {
        const size_t n =
            mesh_plane(&statistics->planes.mesh, 0, wall) * statistics->stations + station;
        const double stress =
            statistics->sums[MOMENT_WALL * statistics->size + n] / statistics->duration;
        profiles->wall_stress[wall][station] = stress;
        if (balance_gives_friction(&statistics->solver->settings))
            profiles->at[STRESS_TOTAL][n] = stress;
        profiles->friction[station] += fabs(stress) / (double)walls;
        for (size_t b = 0; b < count; b++)
            values[b] +=
                copysign(1, stress) * batch_mean(statistics, b, MOMENT_WALL, n) / (double)walls;
    }
    profiles->friction_error[station] = standard_error(statistics, values);
}

static void add_layer(const Profiles *profiles, Wall wall) {
    const Statistics *statistics = profiles->statistics;
    const Mesh *mesh = &statistics->planes.mesh;
    for (size_t n = 0; n < statistics->size; n++) {
        const double distance =
            fabs(mesh->y[n / statistics->stations] - mesh->y[mesh_plane(mesh, 0, wall)]);
        const double stress = profiles->wall_stress[wall][n % statistics->stations] *
                              wall_stress_remainder(&statistics->solver->settings.wall, distance);
        profiles->at[STRESS_LAYER][n] += stress;
        profiles->at[STRESS_TOTAL][n] += stress;
    }
}

Profiles profiles_new(Pool *pool, const Statistics *statistics) {
    const size_t size = statistics->size, stations = statistics->stations;
    Profiles profiles = {
        .statistics = statistics,
        .wall_stress = {POOL_NEW(pool, stations, double), POOL_NEW(pool, stations, double)},
        .friction = POOL_NEW(pool, stations, double),
        .friction_error = POOL_NEW(pool, stations, double)};
    double *means = POOL_NEW(pool, size * MOMENT_COUNT, double);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++)
        profiles.at[q] = POOL_NEW(pool, size, double);
    for (size_t n = 0; n < size; n++) {
        double *m = means + n * MOMENT_COUNT;
        for (size_t k = 0; k < MOMENT_COUNT; k++)
            m[k] = statistics->sums[k * size + n] / statistics->duration;
        set_point(&profiles, m, n);
        set_errors(&profiles, m, n);
    }
    for (size_t s = 0; s < stations; s++)
        set_friction(&profiles, s);
    for (Wall wall = WALL_LOWER; wall < solver_walls(statistics->solver); wall++)
        add_layer(&profiles, wall);
    budget_fill(&profiles, means);
    return profiles;
}

/* The change of U is integrated by Simpson's rule, and dp/dx is what makes both walls fit. */
double profiles_imbalance(const Profiles *profiles) {
    SCRATCH_POOL(pool);
    const Statistics *statistics = profiles->statistics;
    const size_t ny = statistics->size;
    const double *y = statistics->planes.mesh.y,
                 *last = averages_profile(&statistics->averages, MOMENT_U);
    double *rate = POOL_NEW(&pool, ny, double), *rest = POOL_NEW(&pool, ny, double);
    for (size_t j = 0; j < ny; j++)
        rate[j] = (last[j] - statistics->first_u[j]) / statistics->duration;
    double integral = 0, largest = 0;
    for (size_t j = 1; j < ny; j++) {
        const Stencil middle = local_interpolation(ny, y, (y[j - 1] + y[j]) / 2);
        integral +=
            (y[j] - y[j - 1]) / 6 *
            (rate[j - 1] + 4 * dot(middle.count, middle.weight, rate + middle.first) + rate[j]);
        rest[j] = profiles->at[STRESS_TOTAL][j] - profiles->at[STRESS_TOTAL][0] - integral;
    }
    for (size_t j = 0; j < ny; j++)
        largest = fmax(largest, fabs(rest[j] - rest[ny - 1] * (y[j] - y[0]) / (y[ny - 1] - y[0])));
    return profiles->friction[0] > 0 ? largest / profiles->friction[0] : 0;
}

LayerMean profiles_layer(Pool *pool, const Profiles *profiles) {
    const Statistics *statistics = profiles->statistics;
    double *pressure = POOL_NEW(pool, statistics->stations, double);
    for (size_t s = 0; s < statistics->stations; s++)
        pressure[s] = statistics->sums[MOMENT_P * statistics->size + s] / statistics->duration;
    return (LayerMean){profiles->at[MEAN_U],
                       profiles->at[MEAN_V],
                       profiles->at[MEAN_W],
                       profiles->wall_stress[WALL_LOWER],
                       pressure,
                       statistics->sums[(MOMENT_P + 1) * statistics->size - statistics->stations] /
                           statistics->duration};
}

double profiles_bulk(const Profiles *profiles, const double *profile, size_t station) {
    const Mesh *mesh = &profiles->statistics->planes.mesh;
    double sum = 0;
    for (size_t pair = 0; pair < mesh->pairs; pair++)
        for (size_t side = 0; side < WALL_COUNT; side++)
            sum += mesh->pair_weight[pair] *
                   profile[mesh_plane(mesh, pair, side) * profiles->statistics->stations + station];
    return sum;
}
