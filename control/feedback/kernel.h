/* Gains as convolution kernels in physical space. Where the wall is at rest, a controller's dv/dt
 * at the point (0, 0) is the integral over the box of kernel_v v + kernel_eta eta. A filter's
 * kernel is the rate of the estimate's v or eta for a unit impulse in the error of a reading at
 * that point. */
#pragma once

#include "control/feedback/gains.h"

/* From a row of gains [kz][kx][p or q][ny], the kernel for v or eta at the grid points, [y][z][x].
 * Of the flow only the kind and the top condition matter. */
void feedback_kernel(const GridSettings *grid, const FlowSettings *flow, GainKind kind,
                     Variable variable, const double complex *gains, double *kernel);
