#include "core/statistics/budget.h"

#include "core/spectral/fourier.h"

/* The directions in which a mean varies: x and y. */
enum { DIRECTIONS = 2 };
typedef enum { CARRIED_TURBULENT, CARRIED_PRESSURE, CARRIED_MODEL, CARRIED_COUNT } Carried;

typedef struct {
    double *energy, *flux[CARRIED_COUNT][DIRECTIONS];
} Fields;

/* Of the interpolating polynomial, in the barycentric form. */
static void differentiate_y(const Statistics *statistics, const double *profile, double *slope) {
    const Mesh *mesh = &statistics->planes.mesh;
    const size_t last = mesh->size.y - 1, stations = statistics->stations;
    for (size_t i = 0; i <= last; i++)
        for (size_t j = 0; j <= last; j++) {
            const double ratio = (i % last == 0 ? 2 : 1) * (j % last == 0 ? 0.5 : 1);
            const double weight =
                i != j ? ((i + j) % 2 ? -ratio : ratio) / (mesh->y[i] - mesh->y[j]) : 0;
            for (size_t s = 0; s < stations; s++)
                slope[i * stations + s] +=
                    weight * (profile[j * stations + s] - profile[i * stations + s]);
        }
}

static double *derivative(Pool *pool, const Statistics *statistics, size_t direction,
                          const double *profile) {
    const size_t stations = statistics->stations, modes = highest_harmonic(stations) + 1;
    double *slope = POOL_NEW(pool, statistics->size, double);
    double complex *harmonics = POOL_NEW(pool, modes, double complex);
    if (direction == COMPONENT_V)
        differentiate_y(statistics, profile, slope);
    for (size_t n = 0; direction == COMPONENT_U && stations > 1 && n < statistics->size;
         n += stations) {
        fourier_analyse(stations, profile + n, harmonics);
        for (size_t k = 0; k < modes; k++)
            harmonics[k] *= I * (2 * M_PI * (double)k / statistics->solver->settings.grid.lx);
        fourier_synthesise(modes, harmonics, stations, slope + n);
    }
    return slope;
}

/* The terms without a derivative of a profile, and the fluxes of the others. */
static void set_point(const Profiles *profiles, const double *m, size_t n, const Fields *fields) {
    double *const *at = profiles->at;
    const double xz = m[MOMENT_MODEL + PRODUCT_XZ], zy = m[MOMENT_MODEL + PRODUCT_ZY];
    const double resolved[3][3] = {{at[MEAN_UU][n], at[MEAN_UV][n], at[MEAN_UW][n]},
                                   {at[MEAN_UV][n], at[MEAN_VV][n], at[MEAN_VW][n]},
                                   {at[MEAN_UW][n], at[MEAN_VW][n], at[MEAN_WW][n]}};
    const double model[3][3] = {{at[MODEL_UU][n], at[MODEL_UV][n], xz},
                                {at[MODEL_UV][n], at[MODEL_VV][n], zy},
                                {xz, zy, at[MODEL_WW][n]}};
    const double *u = m + MOMENT_U, *gradient = m + MOMENT_GRADIENT;
    fields->energy[n] = (resolved[0][0] + resolved[1][1] + resolved[2][2]) / 2;
    at[BUDGET_PRODUCTION][n] = -dot(9, &resolved[0][0], gradient);
    at[BUDGET_DISSIPATION][n] = -profiles->statistics->solver->settings.flow.viscosity *
                                (m[MOMENT_GRADIENT_SQUARED] - dot(9, gradient, gradient));
    at[BUDGET_MODEL_DISSIPATION][n] = m[MOMENT_MODEL_WORK] - dot(9, &model[0][0], gradient);
    for (size_t j = 0; j < DIRECTIONS; j++) {
        fields->flux[CARRIED_TURBULENT][j][n] = m[MOMENT_QU + j] - dot(3, resolved[j], u) -
                                                u[j] * (fields->energy[n] + dot(3, u, u) / 2);
        fields->flux[CARRIED_PRESSURE][j][n] = m[MOMENT_PU + j] - m[MOMENT_P] * u[j];
        fields->flux[CARRIED_MODEL][j][n] = m[MOMENT_MODEL_FLUX + j] - dot(3, model[j], u);
    }
}

static void add_transport(Pool *pool, const Profiles *profiles, const Fields *fields, size_t j) {
    static const Quantity terms[CARRIED_COUNT] = {BUDGET_TURBULENT, BUDGET_PRESSURE,
                                                  BUDGET_MODEL_TRANSPORT};
    const Statistics *statistics = profiles->statistics;
    double *const *at = profiles->at;
    const double *slope = derivative(pool, statistics, j, fields->energy);
    const double *curvature = derivative(pool, statistics, j, slope);
    for (size_t n = 0; n < statistics->size; n++) {
        at[BUDGET_CONVECTION][n] -= at[MEAN_U + j][n] * slope[n];
        at[BUDGET_VISCOUS][n] += statistics->solver->settings.flow.viscosity * curvature[n];
    }
    for (Carried c = 0; c < CARRIED_COUNT; c++) {
        const double *divergence = derivative(pool, statistics, j, fields->flux[c][j]);
        for (size_t n = 0; n < statistics->size; n++)
            at[terms[c]][n] -= divergence[n];
    }
}

void budget_fill(const Profiles *profiles, const double *means) {
    SCRATCH_POOL(pool);
    const size_t size = profiles->statistics->size;
    Fields fields = {.energy = POOL_NEW(&pool, size, double)};
    for (Carried c = 0; c < CARRIED_COUNT; c++)
        for (size_t j = 0; j < DIRECTIONS; j++)
            fields.flux[c][j] = POOL_NEW(&pool, size, double);
    for (size_t n = 0; n < size; n++)
        set_point(profiles, means + n * MOMENT_COUNT, n, &fields);
    for (size_t j = 0; j < DIRECTIONS; j++)
        add_transport(&pool, profiles, &fields, j);
    for (Quantity q = BUDGET_PRODUCTION; q < BUDGET_RESIDUAL; q++)
        for (size_t n = 0; n < size; n++)
            profiles->at[BUDGET_RESIDUAL][n] += profiles->at[q][n];
}
