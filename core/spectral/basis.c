#include "core/spectral/basis.h"

#include <lapacke.h>
#include <string.h>

#include "core/spectral/polynomial.h"
#include "core/support/numbers.h"

/* The integral of L_m is (L_{m+1} - L_{m-1}) / (2m + 1); top is the degree of the first band. */
static Bands integrate(Bands series, size_t top) {
    Bands result = {{0}};
    for (size_t j = 0; j + 1 < BASIS_BANDS && 2 * j <= top; j++) {
        const size_t m = top - 2 * j;
        const double part = series.at[j] / (double)(2 * m + 1);
        result.at[j] += part;
        if (m > 0)
            result.at[j + 1] -= part;
    }
    return result;
}

/* The mean of the product of two series whose first bands have degrees top and top - 2 shift. */
static double mean_product(Bands high, Bands low, size_t top, size_t shift) {
    double sum = 0;
    for (size_t j = shift; j < BASIS_BANDS && 2 * j <= top; j++)
        sum += high.at[j] * low.at[j - shift] / (double)(2 * (top - 2 * j) + 1);
    return sum;
}

/* phi_n is the repeated integral of one Legendre polynomial, so its derivatives are banded too. */
static void define_function(Basis *basis, size_t n) {
    const size_t integrals = size_min(n, basis->order);
    basis->legendre[integrals][n].at[0] = 1;
    for (size_t d = integrals; d > 0; d--)
        basis->legendre[d - 1][n] = integrate(basis->legendre[d][n], n - d);
    double scale = 1 / sqrt(mean_product(basis->legendre[0][n], basis->legendre[0][n], n, 0));
    for (size_t d = 0; d <= integrals; d++, scale *= 2 / basis->height) {
        Bands *series = &basis->legendre[d][n];
        double upper = 0;
        for (size_t j = 0; j < BASIS_BANDS; j++)
            upper += series->at[j] *= scale;
        if (n >= basis->boundary && d < basis->order)
            upper = 0;
        basis->end[WALL_UPPER][d][n] = upper;
        basis->end[WALL_LOWER][d][n] = (n - d) % 2 ? -upper : upper;
        for (size_t j = 0; j < BASIS_BANDS && 2 * j <= n; j++)
            basis->gram[d][n].at[j] =
                mean_product(*series, basis->legendre[d][n - 2 * j], n - d, j);
    }
}

/* Inverts the end values of the boundary polynomials, a Hermite interpolation: never singular.
 * By columns LAPACKE allocates nothing, so it cannot fail otherwise either. */
static void define_lifts(Basis *basis) {
    enum { MOST = BASIS_MAX_BOUNDARY };
    double ends[MOST][MOST] = {{0}}, inverse[MOST][MOST] = {{0}};
    lapack_int pivots[MOST];
    const size_t count = basis->boundary;
    for (size_t row = 0; row < count; row++) {
        for (size_t n = 0; n < count; n++)
            ends[n][row] = basis->end[row % 2][row / 2][n];
        inverse[row][row] = 1;
    }
    LAPACKE_dgesv_work(LAPACK_COL_MAJOR, (lapack_int)count, (lapack_int)count, ends[0], MOST,
                       pivots, inverse[0], MOST);
    for (size_t column = 0; column < count; column++)
        for (size_t n = 0; n < count; n++)
            basis->lift[column % 2][column / 2][n] = inverse[column][n];
}

Basis basis_new(Pool *pool, BasisOrder order, size_t size, double height) {
    Basis basis = {.size = size, .order = order, .boundary = 2 * (size_t)order, .height = height};
    for (size_t d = 0; d < BASIS_DERIVATIVES; d++) {
        basis.legendre[d] = POOL_NEW(pool, size, Bands);
        basis.gram[d] = POOL_NEW(pool, size, Bands);
        basis.end[WALL_LOWER][d] = POOL_NEW(pool, size, double);
        basis.end[WALL_UPPER][d] = POOL_NEW(pool, size, double);
    }
    for (size_t n = 0; n < size; n++)
        define_function(&basis, n);
    define_lifts(&basis);
    return basis;
}

void basis_values(const Basis *basis, size_t derivative, double xi, double *values) {
    legendre_values(basis->size, xi, values);
    /* Downwards, so that each L_m is read before it is replaced. */
    for (size_t n = basis->size; n-- > 0;) {
        double sum = 0;
        for (size_t j = 0; j < BASIS_BANDS && derivative + 2 * j <= n; j++)
            sum += basis->legendre[derivative][n].at[j] * values[n - derivative - 2 * j];
        values[n] = sum;
    }
}

double basis_mean(const Basis *basis, size_t derivative, size_t n) {
    const size_t top = n - derivative;
    return n >= derivative && top % 2 == 0 && top / 2 < BASIS_BANDS
               ? basis->legendre[derivative][n].at[top / 2]
               : 0;
}

void basis_fit(const Basis *basis, const double *values, double *coefficients) {
    SCRATCH_POOL(pool);
    const size_t size = basis->size;
    double *moments = POOL_NEW(&pool, size * size, double);
    legendre_moments(size, size, moments);
    const Bands *series = basis->legendre[0];
    for (size_t n = size; n-- > 0;) {
        double remainder = (double)(2 * n + 1) * dot(size, moments + n * size, values);
        for (size_t j = 1; j < BASIS_BANDS && n + 2 * j < size; j++)
            remainder -= series[n + 2 * j].at[j] * coefficients[n + 2 * j];
        coefficients[n] = remainder / series[n].at[0];
    }
}
