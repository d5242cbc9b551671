#include "control/feedback/wave_gain.h"

#include <math.h>

#include "control/feedback/care.h"

WaveGain wave_gain_new(Pool *pool, size_t size) {
    WaveGain gain = {0};
    for (size_t row = 0; row < READING_COUNT; row++) {
        gain.p[row] = POOL_NEW(pool, size, double complex);
        gain.q[row] = POOL_NEW(pool, size, double complex);
    }
    return gain;
}

static Status largest_real_part(Pool *pool, Matrix dynamics, double *growth) {
    double complex *rates = POOL_NEW(pool, dynamics.rows, double complex);
    TRY(matrix_eigenvalues(matrix_copy(pool, dynamics), rates));
    *growth = -INFINITY;
    for (size_t n = 0; n < dynamics.rows; n++)
        *growth = fmax(*growth, creal(rates[n]));
    return STATUS_OK;
}

Status optimal_feedback(Pool *pool, Matrix a, Matrix b, Matrix q, WaveGain *gain,
                        Matrix *feedback) {
    CareSolution solution;
    TRY(care_solve(pool, a, b, q, LARGEST_RESIDUAL, &solution));
    gain->residual = solution.residual;
    if (!(gain->residual < LARGEST_RESIDUAL))
        return FAIL(STATUS_NUMERICAL, "the Riccati residual is %.2g, above %g", gain->residual,
                    LARGEST_RESIDUAL);
    *feedback = matrix_inner(pool, b, solution.x);
    matrix_scale(*feedback, -1);
    const Matrix closed = matrix_copy(pool, a);
    matrix_add_product(closed, 1, b, AS_IS, *feedback, AS_IS);
    TRY(largest_real_part(pool, closed, &gain->growth_rate));
    return gain->growth_rate < 0 ? STATUS_OK
                                 : FAIL(STATUS_NUMERICAL, "the closed loop grows at the rate %.3g",
                                        gain->growth_rate);
}
