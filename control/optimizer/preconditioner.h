/* Variables in which the laminar flow's Hessian H is the identity: x = origin + R^-1 y, where
 * R* R = H + mu in each Fourier mode. The damping mu stands for what a strong disturbance adds. */
#pragma once

#include "control/optimizer/substitution.h"
#include "control/problem.h"

/* NULL for a problem that this Hessian does not describe. */
const Substitution *preconditioner_new(Pool *pool, const Problem *problem);
