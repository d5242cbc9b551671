#include "core/stability/matrix.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "core/support/numbers.h"

static Status checked(lapack_int info, const char *task) {
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return FAIL(STATUS_RESOURCE, "out of memory in %s; lower grid.ny", task);
    if (info != 0)
        return FAIL(STATUS_NUMERICAL, "%s failed (LAPACK info %d)", task, (int)info);
    return STATUS_OK;
}

/* LAPACKE looks for NaN alone. Given an infinity, LAPACK may report success, or end the process. */
static Status check_finite(Matrix a) {
    for (size_t j = 0; j < a.columns; j++)
        if (!all_finite(2 * a.rows, (const double *)matrix_at(a, 0, j)))
            return FAIL(STATUS_NUMERICAL,
                        "a matrix overflowed; check the Reynolds number and the wavenumbers");
    return STATUS_OK;
}

Matrix matrix_new(Pool *pool, size_t rows, size_t columns) {
    return (Matrix){rows, columns, rows, POOL_NEW(pool, rows * columns, double complex)};
}

Matrix matrix_identity(Pool *pool, size_t size) {
    const Matrix identity = matrix_new(pool, size, size);
    matrix_shift(identity, 1);
    return identity;
}

Matrix matrix_copy(Pool *pool, Matrix a) {
    const Matrix copy = matrix_new(pool, a.rows, a.columns);
    matrix_assign(copy, a);
    return copy;
}

Matrix matrix_adjoint(Pool *pool, Matrix a) {
    const Matrix adjoint = matrix_new(pool, a.columns, a.rows);
    for (size_t j = 0; j < a.columns; j++)
        for (size_t i = 0; i < a.rows; i++)
            *matrix_at(adjoint, j, i) = conj(*matrix_at(a, i, j));
    return adjoint;
}

void matrix_assign(Matrix to, Matrix from) {
    for (size_t j = 0; j < from.columns; j++)
        memcpy(matrix_at(to, 0, j), matrix_at(from, 0, j), from.rows * sizeof *from.entries);
}

void matrix_scale(Matrix a, double complex factor) {
    for (size_t j = 0; j < a.columns; j++)
        cblas_zscal((int)a.rows, &factor, matrix_at(a, 0, j), 1);
}

void matrix_add(Matrix sum, double complex factor, Matrix a) {
    for (size_t j = 0; j < a.columns; j++)
        cblas_zaxpy((int)a.rows, &factor, matrix_at(a, 0, j), 1, matrix_at(sum, 0, j), 1);
}

void matrix_shift(Matrix a, double complex shift) {
    for (size_t i = 0; i < a.rows; i++)
        *matrix_at(a, i, i) += shift;
}

double matrix_norm(Matrix a) {
    double sum = 0;
    for (size_t j = 0; j < a.columns; j++)
        for (size_t i = 0; i < a.rows; i++)
            sum += square(creal(*matrix_at(a, i, j))) + square(cimag(*matrix_at(a, i, j)));
    return sqrt(sum);
}

void matrix_add_product(Matrix sum, double complex factor, Matrix a, MatrixForm a_form, Matrix b,
                        MatrixForm b_form) {
    const double complex one = 1;
    cblas_zgemm(CblasColMajor, a_form == ADJOINT ? CblasConjTrans : CblasNoTrans,
                b_form == ADJOINT ? CblasConjTrans : CblasNoTrans, (int)sum.rows, (int)sum.columns,
                (int)(a_form == ADJOINT ? a.rows : a.columns), &factor, a.entries, (int)a.stride,
                b.entries, (int)b.stride, &one, sum.entries, (int)sum.stride);
}

Matrix matrix_product(Pool *pool, Matrix a, Matrix b) {
    const Matrix product = matrix_new(pool, a.rows, b.columns);
    matrix_add_product(product, 1, a, AS_IS, b, AS_IS);
    return product;
}

Matrix matrix_inner(Pool *pool, Matrix a, Matrix b) {
    const Matrix product = matrix_new(pool, a.columns, b.columns);
    matrix_add_product(product, 1, a, ADJOINT, b, AS_IS);
    return product;
}

Status matrix_factor(Pool *pool, Matrix a, Factors *factors) {
    const lapack_int n = (lapack_int)a.rows;
    *factors = (Factors){matrix_copy(pool, a), POOL_NEW(pool, a.rows, lapack_int)};
    TRY(check_finite(a));
    return checked(
        LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, factors->lu.entries, n, factors->pivots),
        "the LU factorisation");
}

Status factors_solve(const Factors *factors, Matrix b) {
    const lapack_int n = (lapack_int)b.rows;
    return checked(LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, (lapack_int)b.columns,
                                       factors->lu.entries, n, factors->pivots, b.entries,
                                       (lapack_int)b.stride),
                   "the linear solve");
}

Status matrix_solve(Matrix a, Matrix b) {
    SCRATCH_POOL(pool);
    Factors factors;
    Status status = matrix_factor(&pool, a, &factors);
    if (status == STATUS_OK)
        status = factors_solve(&factors, b);
    return status;
}

Status matrix_cholesky(Matrix a) {
    for (size_t j = 0; j < a.columns; j++)
        for (size_t i = j + 1; i < a.rows; i++)
            *matrix_at(a, i, j) = 0;
    TRY(check_finite(a));
    return checked(LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)a.rows, a.entries,
                                       (lapack_int)a.stride),
                   "the Cholesky factorisation");
}

void matrix_divide_upper(Matrix b, Matrix r) {
    const double complex one = 1;
    cblas_ztrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, (int)b.rows,
                (int)b.columns, &one, r.entries, (int)r.stride, b.entries, (int)b.stride);
}

Status matrix_eigenvalues(Matrix a, double complex *values) {
    TRY(check_finite(a));
    SCRATCH_POOL(pool);
    const lapack_int n = (lapack_int)a.rows;
    const lapack_int info = LAPACKE_zgeev(
        LAPACK_COL_MAJOR, 'N', 'N', n, matrix_copy(&pool, a).entries, n, values, NULL, 1, NULL, 1);
    return checked(info, "the eigenvalue solve");
}

/* The last eigenpair of a* a, from the lower triangle: with the upper, LAPACK passes zgemv rows
 * that end in the last column, and OpenBLAS's kernel reads one stride past them. */
Status matrix_largest_gain(Matrix a, double *gain, const Matrix *input) {
    SCRATCH_POOL(pool);
    const size_t n = a.columns;
    const Matrix normal = matrix_inner(&pool, a, a);
    if (!isfinite(matrix_norm(normal)))
        return FAIL(STATUS_NUMERICAL, "the energy growth overflows; choose a shorter range");
    double *values = POOL_NEW(&pool, n, double);
    const lapack_int info = LAPACKE_zheev(LAPACK_COL_MAJOR, input ? 'V' : 'N', 'L', (lapack_int)n,
                                          normal.entries, (lapack_int)n, values);
    *gain = values[n - 1];
    if (input)
        matrix_assign(*input, matrix_column(normal, n - 1));
    return checked(info, "the singular value solve");
}

/* exp(a) for |a| <= 1, where the diagonal Pade approximant of degree 8 is exact to round-off. */
static Status pade_exponential(Pool *pool, Matrix a, Matrix *exponential) {
    enum { DEGREE = 8 };
    const Matrix denominator = matrix_identity(pool, a.rows);
    Matrix term = matrix_identity(pool, a.rows);
    *exponential = matrix_identity(pool, a.rows);
    for (int j = 1; j <= DEGREE; j++) {
        term = matrix_product(pool, term, a);
        matrix_scale(term, (DEGREE - j + 1.0) / (j * (2 * DEGREE - j + 1)));
        matrix_add(*exponential, 1, term);
        matrix_add(denominator, j % 2 ? -1 : 1, term);
    }
    return matrix_solve(denominator, *exponential);
}

/* Scaling and squaring. */
Status matrix_exponential(Pool *pool, Matrix a, double time, Matrix *exponential) {
    Pool scratch = {0};
    int squarings = 0;
    frexp(fmax(matrix_norm(a) * fabs(time), 0.5), &squarings);
    Matrix power = matrix_copy(&scratch, a);
    matrix_scale(power, ldexp(time, -squarings));
    const Status status = pade_exponential(&scratch, power, &power);
    *exponential = matrix_copy(pool, power);
    for (int j = 0; j < squarings; j++) {
        pool_release(&scratch);
        matrix_assign(*exponential, matrix_product(&scratch, *exponential, *exponential));
    }
    pool_release(&scratch);
    return status;
}
