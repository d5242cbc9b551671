/* The spectra of one sample. Collective. */
#pragma once

#include "core/statistics/statistics.h"

/* Those of the strain that is in the exchange, into statistics->spectrum. */
void spectra_measure(const Statistics *statistics);
