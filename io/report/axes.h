/* Ranges and tics. Every range is worked out here: gnuplot's own scaling fails on empty or constant
 * data. */
#pragma once

#include <math.h>
#include <stdio.h>

#include "io/report/figure.h"

/* Beyond this, gnuplot's arithmetic on ranges overflows. */
static const double LARGEST_DRAWN = 1e290;

typedef struct {
    double low, high;
} Extent;
static const Extent NO_EXTENT = {INFINITY, -INFINITY};

static inline Extent extent_including(Extent extent, double value) {
    return (Extent){fmin(extent.low, value), fmax(extent.high, value)};
}

static inline bool is_drawable(double value, bool log) {
    return fabs(value) < LARGEST_DRAWN && (!log || value > 1 / LARGEST_DRAWN);
}

/* Gives an extent with no width some. */
Extent extent_opened(Extent extent, bool log);

/* The largest of 1, 2 or 5 times a power of ten that is no more than the value. */
double round_below(double value);

/* Prints the range, label and tics of gnuplot's axis of this name. */
void axis_write(FILE *stream, const char *name, const Axis *axis, Extent extent);
