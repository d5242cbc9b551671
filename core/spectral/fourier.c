#include "core/spectral/fourier.h"

#include "core/support/numbers.h"

void fourier_analyse(size_t count, const double *values, double complex *harmonics) {
    SCRATCH_POOL(pool);
    double *line = POOL_NEW(&pool, count, double);
    double complex *spectrum = POOL_NEW(&pool, count / 2 + 1, double complex);
    fftw_plan plan =
        plan_keep(&pool, fftw_plan_dft_r2c_1d((int)count, line, spectrum, FFTW_ESTIMATE));
    memcpy(line, values, count * sizeof *line);
    fftw_execute(plan);
    for (size_t k = 0; k <= highest_harmonic(count); k++)
        harmonics[k] = spectrum[k] / (double)count;
}

void fourier_synthesise(size_t modes, const double complex *harmonics, size_t count,
                        double *values) {
    SCRATCH_POOL(pool);
    double *line = POOL_NEW(&pool, count, double);
    double complex *spectrum = POOL_NEW(&pool, count / 2 + 1, double complex);
    fftw_plan plan =
        plan_keep(&pool, fftw_plan_dft_c2r_1d((int)count, spectrum, line, FFTW_ESTIMATE));
    memcpy(spectrum, harmonics, size_min(modes, highest_harmonic(count) + 1) * sizeof *spectrum);
    fftw_execute(plan);
    memcpy(values, line, count * sizeof *line);
}

/* Estimated plans are the same on every rank, and so then are the values. */
FourierPlane fourier_plane_new(Pool *pool, size_t nx, size_t nz) {
    FourierPlane plane = {.nx = nx,
                          .nz = nz,
                          .values = POOL_NEW(pool, nx * nz, double),
                          .spectrum = POOL_NEW(pool, nz * (nx / 2 + 1), double complex)};
    plane.analyse = plan_keep(
        pool, fftw_plan_dft_r2c_2d((int)nz, (int)nx, plane.values, plane.spectrum, FFTW_ESTIMATE));
    plane.synthesise = plan_keep(
        pool, fftw_plan_dft_c2r_2d((int)nz, (int)nx, plane.spectrum, plane.values, FFTW_ESTIMATE));
    return plane;
}

/* The Nyquist waves are left as they are: no reader keeps them. */
void fourier_shift(size_t nx, size_t nz, double first_x, double first_z, double *values) {
    if (first_x == 0 && first_z == 0)
        return;
    SCRATCH_POOL(pool);
    const FourierPlane plane = fourier_plane_new(&pool, nx, nz);
    const long highest_z = (long)highest_harmonic(nz);
    memcpy(plane.values, values, nx * nz * sizeof *values);
    fftw_execute(plane.analyse);
    for (long m = -highest_z; m <= highest_z; m++)
        for (size_t l = 0; l <= highest_harmonic(nx); l++)
            *fourier_plane_mode(&plane, l, m) *=
                cexp(-2 * M_PI * I * ((double)l * first_x + (double)m * first_z));
    fftw_execute(plane.synthesise);
    for (size_t n = 0; n < nx * nz; n++)
        values[n] = plane.values[n] / (double)(nx * nz);
}

void fourier_plane_clear(const FourierPlane *plane) {
    memset(plane->spectrum, 0, plane->nz * (plane->nx / 2 + 1) * sizeof *plane->spectrum);
}
