/* The moments of one sample. Collective. */
#pragma once

#include "core/statistics/statistics.h"

enum { SAMPLE_EXCHANGED = FLUX_COUNT_FORCED + 1 + PRODUCT_COUNT, SAMPLE_TRANSFORMED = 17 };

/* Leaves them in the averages, and measures the spectra on the way. */
void moments_measure(const Statistics *statistics, const Lanes *state, const Lanes *wall_rate);
