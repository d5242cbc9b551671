/* Linear stochastic estimation of the control-based model (Nicoud, Baggett, Moin and Cabot 2001):
 * its fluctuations are u_tau times a convolution of the velocity on three planes near the wall.
 * The upper wall is the mirror image of the lower. */
#pragma once

#include "core/terms/wall_model/model.h"

/* An event is v, u or w on a plane: PART_COUNT * plane + part. */
enum { EVENT_PLANES = 3, EVENT_COUNT = EVENT_PLANES * PART_COUNT, KERNEL_COUNT = 2 * EVENT_COUNT };

typedef struct {
    const Solver *solver;
    Probe probes[EVENT_PLANES];
    Lanes *events;  /* [event] parts of wall arrays */
    Lanes *kernels; /* [x or z][event] parts, of which the lower wall counts */
} Estimate;

/* With kernels that are zero. */
Estimate *estimate_new(Pool *pool, const Solver *solver);

static inline Lanes *estimate_part(const Estimate *estimate, Lanes *parts, size_t index) {
    return parts + index * wall_part_size(&estimate->solver->grid);
}

/* Fills the events, with v towards the flow. */
void estimate_sense(const Estimate *estimate, const Lanes *state);
/* Turns the upper wall's v in the events round. */
void estimate_mirror(const Estimate *estimate);
/* The fluctuations for the events. */
void estimate_convolve(const Estimate *estimate, Lanes *fluctuations);

/* The solver uses it from then on. */
void estimate_attach(Estimate *estimate, Solver *solver);
