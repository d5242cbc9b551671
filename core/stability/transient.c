/* In coordinates whose norm is the energy, G(t) = |exp(t A)|^2. */
#include "core/stability/transient.h"

#include <math.h>

#include "core/stability/eigen.h"
#include "core/stability/search.h"
#include "core/stability/shape.h"

enum { INTERVALS = 100, MOST_DOUBLINGS = 40 };
static const double FIRST_TIME = 0.25, TIME_TOLERANCE = 1e-5;

typedef struct {
    WaveOperator wave;
    double alpha;
    EnergySystem system;
    /* The largest G sampled so far, and the times of the samples beside it. */
    double best, before, after;
} Growing;

static Status growing_new(Pool *pool, const WaveProblem *problem, double time, Growing *growing) {
    if (!(time >= 0 && isfinite(time)))
        return FAIL(STATUS_BAD_INPUT, "transient growth needs a positive time, not %g", time);
    *growing = (Growing){.alpha = problem->alpha, .best = 1};
    TRY(wave_operator_new(pool, problem, &growing->wave));
    return wave_energy_system(pool, &growing->wave, problem->alpha, (StateLayout){.squire = true},
                              &growing->system);
}

static Status optimal_gain(const Growing *growing, double time, double *gain, const Matrix *input) {
    SCRATCH_POOL(pool);
    Matrix propagator;
    Status status = matrix_exponential(&pool, growing->system.dynamics, time, &propagator);
    if (status == STATUS_OK)
        status = matrix_largest_gain(propagator, gain, input);
    return status;
}

static Status gain_at(void *growing, double time, double *gain) {
    return optimal_gain(growing, time, gain, NULL);
}

static Status sample(Growing *growing, Matrix propagator, double before, double after,
                     double *gain) {
    TRY(matrix_largest_gain(propagator, gain, NULL));
    if (*gain > growing->best) {
        growing->best = *gain;
        growing->before = before;
        growing->after = after;
    }
    return STATUS_OK;
}

static Status require_decay(Pool *pool, const Growing *growing) {
    Spectrum spectrum;
    TRY(eigen_spectrum(pool, &growing->wave, growing->alpha, true, &spectrum));
    const double rate = cimag(spectrum.values[0].omega);
    if (rate >= 0)
        return FAIL(STATUS_BAD_INPUT,
                    "the wave alpha = %g, beta = %g has a mode that grows at the rate %.3g, so its "
                    "energy growth has no maximum; give a time",
                    growing->alpha, growing->wave.beta, rate);
    return STATUS_OK;
}

/* Doubles the time up to *end or, if that is 0, until G < 1. As G(s + t) <= G(s) G(t), no later
 * time then beats the earlier ones. These samples also catch an early peak in a long range. */
static Status sample_doubling(Pool *pool, Growing *growing, double *end) {
    const bool open = *end == 0;
    double time = FIRST_TIME / growing->wave.flow.speed, gain = 0;
    Matrix propagator;
    TRY(matrix_exponential(pool, growing->system.dynamics, time, &propagator));
    for (int j = 0; j < MOST_DOUBLINGS && (open || 2 * time <= *end); j++, time *= 2) {
        TRY(sample(growing, propagator, j ? time / 2 : 0, 2 * time, &gain));
        if (open && gain < 1) {
            *end = time;
            break;
        }
        propagator = matrix_product(pool, propagator, propagator);
    }
    return *end > 0 ? STATUS_OK
                    : FAIL(STATUS_BAD_INPUT, "the wave is all but neutral; give a time");
}

static Status sample_evenly(Pool *pool, Growing *growing, double end, TransientGrowth *growth) {
    const double step = end / INTERVALS;
    Matrix stepper;
    TRY(matrix_exponential(pool, growing->system.dynamics, step, &stepper));
    const Matrix propagator = matrix_identity(pool, stepper.rows);
    growth->gain[0] = 1;
    for (size_t j = 1; j <= INTERVALS; j++) {
        SCRATCH_POOL(scratch);
        matrix_assign(propagator, matrix_product(&scratch, stepper, propagator));
        const double time = growth->time[j] = end * (double)j / INTERVALS;
        TRY(sample(growing, propagator, time - step, fmin(time + step, end), &growth->gain[j]));
    }
    return STATUS_OK;
}

static Status find_growth(Pool *pool, Pool *scratch, Growing *growing, double end,
                          TransientGrowth *growth) {
    *growth = (TransientGrowth){.count = INTERVALS + 1,
                                .time = POOL_NEW(pool, INTERVALS + 1, double),
                                .gain = POOL_NEW(pool, INTERVALS + 1, double),
                                .peak_gain = 1};
    if (end == 0)
        TRY(require_decay(scratch, growing));
    TRY(sample_doubling(scratch, growing, &end));
    TRY(sample_evenly(scratch, growing, end, growth));
    if (growing->after > 0)
        TRY(search_maximum((Function){gain_at, growing}, growing->before, growing->after,
                           TIME_TOLERANCE * growing->after, &growth->peak_time,
                           &growth->peak_gain));
    if (growth->gain[INTERVALS] > growth->peak_gain) {
        growth->peak_time = end;
        growth->peak_gain = growth->gain[INTERVALS];
    }
    return STATUS_OK;
}

Status transient_growth(Pool *pool, const WaveProblem *problem, double end_time,
                        TransientGrowth *growth) {
    SCRATCH_POOL(scratch);
    Growing growing;
    Status status = growing_new(&scratch, problem, end_time, &growing);
    if (status == STATUS_OK)
        status = find_growth(pool, &scratch, &growing, end_time, growth);
    return status;
}

Status transient_gain(const WaveProblem *problem, double time, double *gain) {
    SCRATCH_POOL(pool);
    Growing growing;
    Status status = growing_new(&pool, problem, time, &growing);
    if (status == STATUS_OK)
        status = gain_at(&growing, time, gain);
    return status;
}

static Status find_disturbance(Pool *pool, Pool *scratch, const WaveProblem *problem, double time,
                               WaveShape *shape) {
    Growing growing;
    TRY(growing_new(scratch, problem, time, &growing));
    if (time == 0) {
        TransientGrowth growth;
        TRY(find_growth(scratch, scratch, &growing, 0, &growth));
        time = growth.peak_time;
    }
    if (time == 0)
        return FAIL(STATUS_BAD_INPUT,
                    "every disturbance with alpha = %g, beta = %g loses energy from the start, so "
                    "none is optimal; give a time",
                    problem->alpha, problem->beta);
    const Matrix state = matrix_new(scratch, growing.system.root.rows, 1);
    double gain = 0;
    TRY(optimal_gain(&growing, time, &gain, &state));
    TRY(matrix_solve(growing.system.root, state));
    *shape = wave_shape(pool, &growing.wave, problem->alpha, state);
    return STATUS_OK;
}

Status optimal_disturbance(Pool *pool, const WaveProblem *problem, double time, WaveShape *shape) {
    SCRATCH_POOL(scratch);
    return find_disturbance(pool, &scratch, problem, time, shape);
}
