#include "cli/bench/yardstick.h"

#include "core/support/clock.h"

enum { TO_PHYSICAL = 15, TO_SPECTRAL = 12 };

Yardstick yardstick_new(Pool *pool, const GridSettings *grid) {
    const MeshSize size = {3 * grid->nx / 2, grid->ny, 3 * grid->nz / 2};
    Yardstick stick = {
        .planes = grid->ny, .points = size.z * size.x, .modes = size.z * (size.x / 2 + 1)};
    stick.physical = POOL_NEW(pool, stick.points, double);
    stick.spectral = POOL_NEW(pool, stick.modes, double complex);
    stick.to_physical =
        plan_keep(pool, fftw_plan_dft_c2r_2d((int)size.z, (int)size.x, stick.spectral,
                                             stick.physical, FFTW_MEASURE));
    stick.to_spectral =
        plan_keep(pool, fftw_plan_dft_r2c_2d((int)size.z, (int)size.x, stick.physical,
                                             stick.spectral, FFTW_MEASURE));
    return stick;
}

/* On zeros, which take as long as any numbers and do not overflow. */
double yardstick_seconds(const Yardstick *yardstick) {
    memset(yardstick->spectral, 0, yardstick->modes * sizeof *yardstick->spectral);
    const double start = clock_now();
    for (size_t plane = 0; plane < yardstick->planes; plane++) {
        for (size_t n = 0; n < TO_PHYSICAL; n++)
            fftw_execute(yardstick->to_physical);
        for (size_t n = 0; n < TO_SPECTRAL; n++)
            fftw_execute(yardstick->to_spectral);
    }
    return clock_now() - start;
}
