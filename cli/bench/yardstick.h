/* A measure of a machine's speed that makes timings comparable between machines: 27 ny plain
 * two-dimensional real FFTW transforms of the padded plane, 15 of each 27 to physical space. That
 * is the FFT work of one step of a classical solver with the nonlinear term in rotational form. */
#pragma once

#include "core/spectral/planes.h"

typedef struct {
    size_t planes, points, modes;
    double *physical;
    double complex *spectral;
    fftw_plan to_physical, to_spectral;
} Yardstick;

Yardstick yardstick_new(Pool *pool, const GridSettings *grid);
double yardstick_seconds(const Yardstick *yardstick);
