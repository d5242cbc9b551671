#include "core/stability/modes.h"

#include "core/stability/eigen.h"

Status wave_spectrum(Pool *pool, const WaveProblem *problem, Spectrum *spectrum) {
    SCRATCH_POOL(scratch);
    WaveOperator wave;
    Status status = wave_operator_new(&scratch, problem, &wave);
    if (status == STATUS_OK)
        status = eigen_spectrum(pool, &wave, problem->alpha, true, spectrum);
    return status;
}

Status wave_mode(Pool *pool, const WaveProblem *problem, Eigenvalue value, WaveShape *shape) {
    SCRATCH_POOL(scratch);
    WaveOperator wave;
    Status status = wave_operator_new(&scratch, problem, &wave);
    if (status == STATUS_OK)
        status = eigen_shape(pool, &wave, problem->alpha, value, shape);
    return status;
}

Status least_stable_mode(Pool *pool, const WaveProblem *problem, double complex *omega,
                         WaveShape *shape) {
    Spectrum spectrum;
    TRY(wave_spectrum(pool, problem, &spectrum));
    *omega = spectrum.values[0].omega;
    return wave_mode(pool, problem, spectrum.values[0], shape);
}
