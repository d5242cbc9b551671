/* Eigenmodes and optimal disturbances of a parallel flow, in the variables of the solver.
 *
 * A wave exp(i(alpha x + beta z - omega t)) with k^2 = alpha^2 + beta^2 is described by
 * p = v / k, in the clamped basis, and q = eta / k, in the Dirichlet basis, where
 * eta = i beta u - i alpha w. Then u = i (alpha p' - beta q) / k, w = i (beta p' + alpha q) / k,
 * and |u|^2 + |v|^2 + |w|^2 = |p'|^2 + k^2 |p|^2 + |q|^2. */
#pragma once

#include <complex.h>
#include <stddef.h>

#include "core/flow/laminar.h"

typedef struct {
    const Laminar *laminar;
    size_t size; /* polynomials in y: ny */
    double x;    /* the station whose profile is taken as parallel */
    double alpha, beta;
    const double complex *mean; /* added to that profile: U + iW in the basis of q; or NULL */
} WaveProblem;

/* size coefficients each, boundary polynomials included, with a mean |u|^2 over y of 1. The
 * largest coefficient is real and positive. */
typedef struct {
    double complex *p, *q;
} WaveShape;

typedef struct {
    double complex u, v, w;
} WaveVelocity;

/* The velocity at count heights y. alpha is problem->alpha, or that of a spatial mode. */
void wave_velocity(const WaveProblem *problem, double complex alpha, const WaveShape *shape,
                   size_t count, const double *y, WaveVelocity *velocity);

typedef enum { MODE_ORR_SOMMERFELD, MODE_SQUIRE } ModeFamily;

typedef struct {
    double complex omega;
    ModeFamily family;
} Eigenvalue;

/* Least stable first; of two that are equally stable, the one with the larger frequency. */
typedef struct {
    size_t count;
    Eigenvalue *values;
} Spectrum;

Status wave_spectrum(Pool *pool, const WaveProblem *problem, Spectrum *spectrum);

/* The shape that belongs to a member of the spectrum. */
Status wave_mode(Pool *pool, const WaveProblem *problem, Eigenvalue value, WaveShape *shape);

Status least_stable_mode(Pool *pool, const WaveProblem *problem, double complex *omega,
                         WaveShape *shape);

/* The initial shape of the largest energy growth at the given time; if time is 0, at any time. */
Status optimal_disturbance(Pool *pool, const WaveProblem *problem, double time, WaveShape *shape);
