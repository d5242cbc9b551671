#include "core/stability/galerkin.h"

#include <cblas.h>

#include "core/spectral/polynomial.h"

Quadrature quadrature_new(Pool *pool, size_t size) {
    const size_t count = 3 * size / 2 + 1;
    const Quadrature rule = {count, POOL_NEW(pool, count, double), POOL_NEW(pool, count, double)};
    gauss_quadrature(count, rule.xi, rule.weight);
    return rule;
}

Space space_new(Pool *pool, BasisOrder order, size_t size, double height, Quadrature quadrature) {
    Space space = {.basis = basis_new(pool, order, size, height), .quadrature = quadrature};
    space.tests = size - space.basis.boundary;
    double *row = POOL_NEW(pool, size, double);
    for (size_t d = 0; d <= order; d++) {
        space.values[d] = POOL_NEW(pool, size * quadrature.count, double);
        for (size_t g = 0; g < quadrature.count; g++) {
            basis_values(&space.basis, d, quadrature.xi[g], row);
            for (size_t n = 0; n < size; n++)
                space.values[d][n * quadrature.count + g] = row[n];
        }
    }
    return space;
}

Matrix space_gram(Pool *pool, const Space *space, size_t derivative) {
    const Matrix gram = matrix_new(pool, space->basis.size, space->basis.size);
    for (size_t n = 0; n < gram.rows; n++)
        for (size_t j = 0; j < BASIS_BANDS && 2 * j <= n; j++)
            *matrix_at(gram, n, n - 2 * j) = *matrix_at(gram, n - 2 * j, n) =
                space->basis.gram[derivative][n].at[j];
    return gram;
}

void galerkin_add(Matrix sum, double factor, const Space *test, size_t a, const double *profile,
                  const Space *trial, size_t b) {
    SCRATCH_POOL(pool);
    const size_t points = test->quadrature.count;
    const double *left = test->values[a] + test->basis.boundary * points;
    const double *right = trial->values[b] + (trial->basis.size - sum.columns) * points;
    double *weighted = POOL_NEW(&pool, sum.rows * points, double);
    double *means = POOL_NEW(&pool, sum.rows * sum.columns, double);
    for (size_t i = 0; i < sum.rows; i++)
        for (size_t g = 0; g < points; g++)
            weighted[i * points + g] =
                left[i * points + g] * test->quadrature.weight[g] * (profile ? profile[g] : 1);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)sum.rows, (int)sum.columns,
                (int)points, factor, weighted, (int)points, right, (int)points, 0, means,
                (int)sum.rows);
    for (size_t n = 0; n < sum.columns; n++)
        for (size_t i = 0; i < sum.rows; i++)
            *matrix_at(sum, i, n) += means[n * sum.rows + i];
}

double complex series_at(const Basis *basis, const double complex *coefficients, size_t derivative,
                         double xi) {
    SCRATCH_POOL(pool);
    double *values = POOL_NEW(&pool, basis->size, double);
    basis_values(basis, derivative, xi, values);
    double complex sum = 0;
    for (size_t n = 0; n < basis->size; n++)
        sum += coefficients[n] * values[n];
    return sum;
}
