/* What the controller and the filter of one wave have in common. */
#pragma once

#include "control/feedback/settings.h"
#include "core/stability/matrix.h"

static const double LARGEST_RESIDUAL = 1e-9;

typedef struct {
    /* Rows over the coefficients of p and q: a controller has one for each wall, and a filter one
     * for each reading. Those that are not in use are zero. The wave (-alpha, -beta) has the
     * conjugate gain. */
    double complex *p[READING_COUNT], *q[READING_COUNT];
    double complex response[READING_COUNT][READING_COUNT]; /* of a filter: reading i of row j */
    double residual;    /* of the Riccati equation, relative to its terms */
    double growth_rate; /* the largest of the closed loop */
} WaveGain;

WaveGain wave_gain_new(Pool *pool, size_t size);

/* The feedback u = K z that stabilises dz/dt = a z + b u at the least integral of z* q z + |u|^2.
 * Sets the gain's residual and growth rate, and fails unless they are sound. */
Status optimal_feedback(Pool *pool, Matrix a, Matrix b, Matrix q, WaveGain *gain, Matrix *feedback);
