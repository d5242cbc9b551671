/* Body forces that do not depend on the flow. */
#pragma once

#include "core/step/solver.h"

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

/* Adds the forces at this time to the explicit terms of a block. */
void force_apply(const Solver *solver, size_t block, double time, Lanes *terms);
