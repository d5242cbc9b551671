#include "core/stability/tracking.h"

#include "core/stability/eigen.h"
#include "core/support/numbers.h"

enum { MOST_STEPS = 12, INVERSE_ITERATIONS = 6 };
/* Convergence is quadratic, so the error is round-off after a relative step of TOLERANCE. */
static const double TOLERANCE = 1e-8, DIFFERENCE = 1e-6;
/* In a resolved mode the last eighth of the coefficients is at most this fraction of all. */
static const double LARGEST_TAIL = 1e-3;

TrackedMode tracked_mode_new(Pool *pool, size_t states, double complex alpha,
                             double complex omega) {
    return (TrackedMode){alpha, omega, eigen_start(pool, states)};
}

void tracked_mode_assign(TrackedMode *to, const TrackedMode *from) {
    to->alpha = from->alpha;
    to->omega = from->omega;
    matrix_assign(to->state, from->state);
}

static double wavenumber(const WaveOperator *wave, const TrackedMode *mode) {
    return hypot(cabs(mode->alpha), wave->beta);
}

/* T x = 0 is linearised in the unknown, (T + step T') x = 0, and inverse iteration finds the
 * smallest step. T' in alpha is a difference, since alpha also enters the trial functions. */
static Status newton_step(Pool *pool, const WaveOperator *wave, Unknown unknown, TrackedMode *mode,
                          double complex *step) {
    const Pencil pencil = wave_pencil(pool, wave, mode->alpha, (StateLayout){0});
    const Matrix singular = eigen_matrix(pool, &pencil, mode->omega);
    Matrix slope = pencil.mass;
    double complex factor = I;
    if (unknown == SOLVE_FOR_ALPHA) {
        const double h = DIFFERENCE * wavenumber(wave, mode);
        const Pencil beside = wave_pencil(pool, wave, mode->alpha + h, (StateLayout){0});
        slope = eigen_matrix(pool, &beside, mode->omega);
        matrix_add(slope, -1, singular);
        factor = 1 / h;
    }
    Factors factors;
    TRY(matrix_factor(pool, singular, &factors));
    for (int iteration = 0; iteration < INVERSE_ITERATIONS; iteration++) {
        const Matrix next = matrix_product(pool, slope, mode->state);
        TRY(factors_solve(&factors, next));
        *step = -1 / (factor * *matrix_inner(pool, mode->state, next).entries);
        matrix_scale(next, 1 / matrix_norm(next));
        matrix_assign(mode->state, next);
    }
    *(unknown == SOLVE_FOR_ALPHA ? &mode->alpha : &mode->omega) += *step;
    return STATUS_OK;
}

static Status require_resolved(Matrix state) {
    const size_t tail = size_max(state.rows / 8, 2);
    if (!(matrix_norm(matrix_block(state, state.rows - tail, 0, tail, 1)) <= LARGEST_TAIL))
        return FAIL(STATUS_NUMERICAL, "the mode is not resolved; use more points in y");
    return STATUS_OK;
}

static Status converge(const WaveOperator *wave, Unknown unknown, TrackedMode *mode) {
    const double scale = unknown == SOLVE_FOR_OMEGA ? wave->flow.speed : 1;
    for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
        SCRATCH_POOL(pool);
        double complex step = 0;
        TRY(newton_step(&pool, wave, unknown, mode, &step));
        if (cabs(step) < TOLERANCE * scale * wavenumber(wave, mode))
            return require_resolved(mode->state);
    }
    return FAIL(STATUS_NUMERICAL, "the iteration for a mode did not converge");
}

Status track_mode(const WaveOperator *wave, Unknown unknown, TrackedMode *mode) {
    SCRATCH_POOL(pool);
    TrackedMode moved = {mode->alpha, mode->omega, matrix_copy(&pool, mode->state)};
    const Status status = converge(wave, unknown, &moved);
    if (status == STATUS_OK)
        tracked_mode_assign(mode, &moved);
    return status;
}
