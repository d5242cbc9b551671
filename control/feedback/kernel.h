/* A wall's gains as convolution kernels in physical space. Where the wall is at rest, dv/dt at its
 * point (0, 0) is the integral over the box of kernel_v v + kernel_eta eta. */
#pragma once

#include "core/flow/laminar.h"
#include "core/state/state.h"

/* From gains [kz][kx][p or q][ny], the kernel on v or on eta at the grid points, [y][z][x].
 * Of the flow only the kind and the top condition matter. */
void feedback_kernel(const GridSettings *grid, const FlowSettings *flow, Variable variable,
                     const double complex *gains, double *kernel);
