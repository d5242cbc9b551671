/* One-off Fourier transforms of a real line or plane, for set-up and output. They plan as they
 * go, so they must not be called from threads. */
#pragma once

#include "core/spectral/planes.h"

/* The harmonics 0 .. (count - 1) / 2 of so many values. */
void fourier_analyse(size_t count, const double *values, double complex *harmonics);

/* Values at count points; harmonics that they cannot resolve are left out. */
void fourier_synthesise(size_t modes, const double complex *harmonics, size_t count,
                        double *values);

/* The plans are FFTW's: neither scales, and synthesise destroys the spectrum. */
typedef struct {
    size_t nx, nz;
    double *values;           /* [z][x] */
    double complex *spectrum; /* [kz][nx / 2 + 1] */
    fftw_plan analyse, synthesise;
} FourierPlane;

FourierPlane fourier_plane_new(Pool *pool, size_t nx, size_t nz);

static inline double complex *fourier_plane_mode(const FourierPlane *plane, size_t harmonic_x,
                                                 long harmonic_z) {
    return plane->spectrum + harmonic_index(harmonic_z, plane->nz) * (plane->nx / 2 + 1) +
           harmonic_x;
}

/* Shifts values [z][x], whose first point lies at these fractions of the periods, to start at 0. */
void fourier_shift(size_t nx, size_t nz, double first_x, double first_z, double *values);

/* Zeroes the spectrum. */
void fourier_plane_clear(const FourierPlane *plane);
