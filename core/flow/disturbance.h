/* Sources of disturbances: a volume force, a blowing strip, and an inflow through the fringe. */
#pragma once

#include "core/stability/modes.h"
#include "core/step/solver.h"

/* With s = (x - centre) / x_width, and T = cos(kz z) sin(omega t), or cos(kz z) if omega is 0: */
typedef struct {
    double amplitude, centre, x_width, y_width, omega;
    long harmonic_z;
} SourceSettings;

/* f_y = amplitude exp(-s^2) exp(-(y / y_width)^2) T. Collective. */
void disturbance_add_forcing(Pool *pool, Solver *solver, const SourceSettings *source);

/* Up to the source's harmonic, and its frequency. */
typedef struct {
    SourceSettings source;
    uint64_t seed;
} TripSettings;

/* The same force with a random T(z, t) of unit rms (after Schlatter and Orlu 2012). T is a sum of
 * waves, so it needs no memory. Collective. */
void disturbance_add_trip(Pool *pool, Solver *solver, const TripSettings *trip);

/* v = amplitude s exp((1 - s^2) / 2) T on the lower wall, which has no net flux. */
void disturbance_add_strip(Pool *pool, Solver *solver, const SourceSettings *source);

/* The real part of velocity(x, y) exp(i (alpha x + kz z - omega t)), for x <= 0. */
typedef struct {
    double complex alpha;
    double omega;
    long harmonic_z;
    size_t stations, heights;
    const double *x, *y;    /* ascending; beyond their ends the velocity keeps its last value */
    WaveVelocity *velocity; /* [station][height] */
} Inflow;

/* Scales the inflow so that its largest |u| at x = 0 is the amplitude; false if u vanishes. */
bool inflow_normalise(Inflow *inflow, double amplitude);

/* The fringe then drives the flow to the base flow plus this. Collective. */
void disturbance_add_inflow(Pool *pool, Solver *solver, const Inflow *inflow);
