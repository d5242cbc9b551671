/* Optimal transient growth: G(t), the largest E(t) / E(0) over all initial shapes of one wave. */
#pragma once

#include "core/stability/modes.h"

typedef struct {
    size_t count;
    double *time, *gain; /* evenly spaced from t = 0 */
    double peak_time, peak_gain;
} TransientGrowth;

/* G(t) and its maximum up to end_time. If end_time is 0 the curve runs until G is below 1, and the
 * maximum is that of all times; a wave with a growing mode has none, and is refused. */
Status transient_growth(Pool *pool, const WaveProblem *problem, double end_time,
                        TransientGrowth *growth);

/* G at one time. */
Status transient_gain(const WaveProblem *problem, double time, double *gain);
