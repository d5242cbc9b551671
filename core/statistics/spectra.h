/* The spectra of one sample. Collective. */
#pragma once

#include "core/statistics/statistics.h"

/* Adds those of the strain that is in the exchange. */
void spectra_add(const Statistics *statistics);
