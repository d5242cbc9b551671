/* Keeps values within a limit by dividing them by h >= 1, smoothly, and only once they come near
 * it. */
#pragma once

#include <math.h>

/* The division sets in this far below the limit. */
static const double LIMIT_MARGIN = 0.02;

/* Of a size over its limit. */
static inline double limit_excess(double load) {
    return fmax(load - (1 - LIMIT_MARGIN), 0);
}

typedef struct {
    double divisor, slope; /* h(e), and h'(e) / e */
} Shrink;

/* With e an excess, or the norm of several, and m the margin, h = 1 + e^2 / 4m up to e = 2m, then 1
 * + e - m. So h has a continuous slope, and h >= 1 + e - m >= the load. */
static inline Shrink limit_shrink_of_square(double squared) {
    const double excess = sqrt(squared);
    if (excess < 2 * LIMIT_MARGIN)
        return (Shrink){1 + squared / (4 * LIMIT_MARGIN), 1 / (2 * LIMIT_MARGIN)};
    return (Shrink){1 + excess - LIMIT_MARGIN, 1 / excess};
}

static inline Shrink limit_shrink(double excess) {
    return limit_shrink_of_square(excess * excess);
}

/* The factor that a single load needs to come out of the division as it is, or at most on the
 * limit. */
static inline double limit_unshrink(double load) {
    const double wanted = fmin(load, 1), excess = limit_excess(wanted);
    if (excess == 0)
        return 1;
    const double root = sqrt(fmax(1 - wanted * excess / LIMIT_MARGIN, 0));
    return (1 - LIMIT_MARGIN + 2 * LIMIT_MARGIN * (1 - root) / wanted) / load;
}
