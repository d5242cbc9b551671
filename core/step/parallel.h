/* The step of a weak disturbance on a parallel laminar flow. Its modes do not interact, so a block
 * advances alone, without transforms in x and z. */
#pragma once

#include "core/step/step.h"

typedef struct {
    Solver solver; /* without forces and models */
    double *u, *w; /* on the dealiased mesh */
} ParallelFlow;

/* Of a growing layer, the profile at this x. */
ParallelFlow parallel_flow_new(Pool *pool, const Solver *solver, double x);

/* In place, in the calling thread. It uses that block's part of the exchange and the carry. */
void parallel_flow_step(const ParallelFlow *flow, const Step *step, size_t block, Lanes *state);
