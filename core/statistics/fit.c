#include "core/statistics/fit.h"

#include <lapacke.h>

/* Of the diagonal. It keeps the fit defined while there are few samples. */
static const double RIDGE = 1e-4;

void wall_control_add_products(const WallControlStatistics *statistics, const Lanes *control) {
    const Estimate *estimate = statistics->estimate;
    const Solver *solver = estimate->solver;
    const double friction = solver_wall_model(solver)->scales.friction;
    for (size_t n = 0; n < wall_part_size(&solver->grid) * BLOCK_MODES; n++) {
        const size_t place = n / BLOCK_MODES, lane = n % BLOCK_MODES, block = place / WALL_COUNT;
        double complex values[PRODUCT_COLUMNS];
        double complex *sums =
            statistics->products + (block * BLOCK_MODES + lane) * PRODUCTS_A_MODE;
        if (place % WALL_COUNT >= solver_walls(solver))
            continue;
        for (size_t e = 0; e < EVENT_COUNT; e++)
            values[e] = estimate_part(estimate, estimate->events, e)[place].mode[lane];
        for (size_t a = 0; a < 2; a++)
            values[EVENT_COUNT + a] =
                wall_part(&solver->grid, control, (WallPart)(PART_X + a))[place].mode[lane] /
                friction;
        for (size_t k = 0; k < PRODUCTS_A_MODE; k++)
            sums[k] += statistics->weight * conj(values[k / PRODUCT_COLUMNS]) *
                       values[k % PRODUCT_COLUMNS];
    }
}

/* A mode without any flow keeps kernels of zero. Returns the sum of squares that it explains. */
static double fit_mode(const Estimate *estimate, const double complex *sums, size_t block,
                       size_t lane) {
    double complex system[PRODUCTS_A_MODE];
    double explained = 0;
    memcpy(system, sums, sizeof system);
    for (size_t e = 0; e < EVENT_COUNT; e++)
        system[e * PRODUCT_COLUMNS + e] *= 1 + RIDGE;
    const bool solved = LAPACKE_zposv(LAPACK_ROW_MAJOR, 'U', EVENT_COUNT, 2, system,
                                      PRODUCT_COLUMNS, system + EVENT_COUNT, PRODUCT_COLUMNS) == 0;
    for (size_t k = 0; k < KERNEL_COUNT; k++) {
        const size_t at = k % EVENT_COUNT * PRODUCT_COLUMNS + EVENT_COUNT + k / EVENT_COUNT;
        const double complex kernel = solved ? system[at] : 0;
        estimate_part(estimate, estimate->kernels, k)[block * WALL_COUNT].mode[lane] = kernel;
        explained += creal(conj(kernel) * sums[at]);
    }
    return explained;
}

double wall_control_fit(const WallControlStatistics *statistics) {
    const Solver *solver = statistics->estimate->solver;
    const double *control = statistics->variance + (size_t)EVENT_PLANES * CORRELATED_COUNT;
    double explained = 0;
    for (size_t n = 0; n < solver->grid.own.count * BLOCK_MODES; n++)
        explained += solver->grid.block[n / BLOCK_MODES].multiplicity.at[2 * (n % BLOCK_MODES)] *
                     fit_mode(statistics->estimate, statistics->products + n * PRODUCTS_A_MODE,
                              n / BLOCK_MODES, n % BLOCK_MODES);
    team_sum(&explained, 1);
    return explained * square(solver_wall_model(solver)->scales.friction) /
           (control[0] + control[1]);
}
