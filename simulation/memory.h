/* Memory: what the adjoint may keep, and whether the case fits this machine. */
#pragma once

#include "simulation/setup/setup.h"

/* Sets the setup's store and memory. Collective. */
Status setup_memory(const Case *c, const char *folder, Setup *setup);

/* The most that a rank will hold with this step, and what the adjoint then keeps. */
Status memory_peak(const Case *c, const Setup *setup, double dt, StorePlan *kept, double *bytes);

/* Of one search, and of one gradient with this step. */
size_t memory_variables(const Setup *setup);
size_t memory_gradient_steps(const Setup *setup, double dt);

/* Dense linear algebra takes ny^2 times so many bytes, as measured. */
enum { DENSE_EIGEN_BYTES = 950, DENSE_TRANSIENT_BYTES = 2500, DENSE_RICCATI_BYTES = 620 };

/* A run keeps a copy of a recent state, for the field that a blow-up leaves, up to this size. */
bool memory_keeps_copy(const GridSettings *grid);

/* The bytes that a rank needs on top of the command's own to verify an optimum; 0 if it does not.
 */
double memory_verification(const Case *c, const Setup *setup);
