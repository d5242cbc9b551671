/* Volume forces, from their values on the planes to the patterns of sources. */
#pragma once

#include "core/terms/source.h"

/* Adds the force that a kernel gives on the dealiased planes to load, which is laid out as a state;
 * and to the load of the pressure's equation, unless that is NULL. Collective. */
void force_test(const Solver *solver, const Exchange *exchange,
                void (*fill)(void *context, const Chunk *chunk), void *context, Lanes *load,
                Lanes *pressure);
/* Room for the latter, if the solver is to have it. */
Lanes *force_pressure_new(Pool *pool, const Solver *solver);

/* The real part of F(x, y) exp(i (kz z - omega t)). */
typedef struct {
    long harmonic_z;
    double omega;
    /* Writes one component of F at height y, at so many evenly spaced x. */
    void (*sample)(const void *context, Component component, double y, size_t count,
                   double complex *values);
    const void *context;
} WaveForce;

/* Collective. */
void force_add(Pool *pool, Solver *solver, const WaveForce *force);

/* What drives the deviation from a base flow that is not a steady solution. */
void force_add_base_residual(Pool *pool, Solver *solver);
