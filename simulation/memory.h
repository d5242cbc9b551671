/* The memory that a command needs, which its constructors find on a pool that only counts; and what
 * is left for the adjoint's snapshots. Collective. */
#pragma once

#include "simulation/setup/setup.h"

/* setup_new, and then the setup's memory and store. Fails if the case does not fit this machine. */
Status setup_with_memory(Pool *pool, Case *c, Needs needs, const char *folder, Setup *setup);

/* In bytes. The first rank holds the optimiser, and draws. */
typedef struct {
    double any_rank, other_ranks;
} Peak;

/* The most that a rank will hold with this step, and what the adjoint then keeps. */
Status memory_peak(const Case *c, const Setup *setup, double dt, StorePlan *kept, Peak *peak);

/* The steps of one gradient. */
size_t memory_gradient_steps(const Setup *setup, double dt);

/* Dense linear algebra takes ny^2 times so many bytes, as measured. */
enum { DENSE_EIGEN_BYTES = 950, DENSE_TRANSIENT_BYTES = 2500, DENSE_RICCATI_BYTES = 620 };
