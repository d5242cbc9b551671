/* Memory: what the adjoint may keep, and whether the case fits this machine. */
#pragma once

#include "simulation/setup/setup.h"

/* Sets the plan's store and memory. Collective. */
Status setup_budget(const Case *c, const char *folder, Plan *plan);

/* The most that a rank will hold with this step, and what the adjoint then keeps. */
Status budget_peak(const Case *c, const Plan *plan, double dt, StorePlan *kept, double *bytes);

/* Of one search, and of one gradient with this step. */
size_t budget_variables(const Plan *plan);
size_t budget_gradient_steps(const Plan *plan, double dt);

/* Dense linear algebra takes ny^2 times so many bytes, as measured. */
enum { BUDGET_EIGEN_BYTES = 950, BUDGET_TRANSIENT_BYTES = 2500, BUDGET_RICCATI_BYTES = 620 };

/* A run keeps a copy of a recent state, for the field that a blow-up leaves, up to this size. */
bool budget_keeps_copy(const GridSettings *grid);

/* The bytes that a rank needs on top of the command's own to verify an optimum; 0 if it does not.
 */
double budget_verification(const Case *c, const Plan *plan);
