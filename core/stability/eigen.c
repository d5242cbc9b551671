#include "core/stability/eigen.h"

#include <stdlib.h>

#include "core/stability/shape.h"
#include "core/support/numbers.h"

/* Eigenvalues that differ by less than this fraction are equal but for round-off. */
static const double ROUND_OFF = 1e-9;

static int by_growth(const void *left, const void *right) {
    const double a = cimag(((const Eigenvalue *)left)->omega);
    const double b = cimag(((const Eigenvalue *)right)->omega);
    return (a < b) - (a > b);
}

/* Couette flow has pairs omega and -conj(omega), whose order must not be left to round-off. */
static void sort_spectrum(const Spectrum *spectrum) {
    Eigenvalue *values = spectrum->values;
    qsort(values, spectrum->count, sizeof *values, by_growth);
    for (size_t n = 1; n < spectrum->count; n++) {
        const Eigenvalue first = values[n - 1];
        const double complex gap = first.omega - values[n].omega;
        if (cimag(gap) < ROUND_OFF * cabs(first.omega) && creal(gap) < 0) {
            values[n - 1] = values[n];
            values[n] = first;
        }
    }
}

/* q does not act on p, so each family is the spectrum of one diagonal block. */
static Status add_family(Pool *pool, const Pencil *pencil, ModeFamily family, size_t count,
                         Spectrum *spectrum) {
    const size_t first = spectrum->count;
    const Matrix rate = matrix_block(pencil->dynamics, first, first, count, count);
    double complex *rates = POOL_NEW(pool, count, double complex);
    TRY(matrix_solve(matrix_block(pencil->mass, first, first, count, count), rate));
    TRY(matrix_eigenvalues(rate, rates));
    for (size_t n = 0; n < count; n++)
        spectrum->values[spectrum->count++] = (Eigenvalue){I * rates[n], family};
    return STATUS_OK;
}

Status eigen_spectrum(Pool *pool, const WaveOperator *wave, double alpha, bool squire,
                      Spectrum *spectrum) {
    TRY(wave_check_wavenumber(alpha, wave->beta));
    SCRATCH_POOL(scratch);
    const Pencil pencil = wave_pencil(&scratch, wave, alpha, (StateLayout){.squire = squire});
    *spectrum = (Spectrum){.values = POOL_NEW(pool, pencil.mass.rows, Eigenvalue)};
    Status status = add_family(&scratch, &pencil, MODE_ORR_SOMMERFELD, wave->p.tests, spectrum);
    if (status == STATUS_OK && squire)
        status = add_family(&scratch, &pencil, MODE_SQUIRE, wave->q.tests, spectrum);
    sort_spectrum(spectrum);
    return status;
}

Matrix eigen_start(Pool *pool, size_t states) {
    const Matrix start = matrix_new(pool, states, 1);
    for (size_t n = 0; n < states; n++)
        start.entries[n] = random_uniform(0, n) / square((double)n + 1);
    return start;
}

Matrix eigen_matrix(Pool *pool, const Pencil *pencil, double complex omega) {
    const Matrix sum = matrix_copy(pool, pencil->dynamics);
    matrix_add(sum, I * omega, pencil->mass);
    return sum;
}

/* Inverse iteration, just beside the eigenvalue lest the matrix be exactly singular. */
static Status eigenvector(Pool *pool, const WaveOperator *wave, double complex alpha,
                          Eigenvalue value, Matrix *state) {
    enum { ITERATIONS = 3 };
    const Pencil pencil = wave_pencil(pool, wave, alpha, (StateLayout){.squire = true});
    Factors factors;
    TRY(matrix_factor(pool, eigen_matrix(pool, &pencil, value.omega * (1 + ROUND_OFF)), &factors));
    const bool squire = value.family == MODE_SQUIRE;
    const size_t own = squire ? wave->q.tests : wave->p.tests;
    *state = matrix_new(pool, pencil.mass.rows, 1);
    matrix_assign(matrix_block(*state, squire ? wave->p.tests : 0, 0, own, 1),
                  eigen_start(pool, own));
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        *state = matrix_product(pool, pencil.mass, *state);
        TRY(factors_solve(&factors, *state));
        matrix_scale(*state, 1 / matrix_norm(*state));
    }
    return STATUS_OK;
}

Status eigen_shape(Pool *pool, const WaveOperator *wave, double complex alpha, Eigenvalue value,
                   WaveShape *shape) {
    SCRATCH_POOL(scratch);
    Matrix state;
    const Status status = eigenvector(&scratch, wave, alpha, value, &state);
    if (status == STATUS_OK)
        *shape = wave_shape(pool, wave, alpha, state);
    return status;
}
