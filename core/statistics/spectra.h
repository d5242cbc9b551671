/* The spectra of one sample. Collective. */
#pragma once

#include "core/statistics/statistics.h"

/* Those of the strain that is in the exchange, into statistics->spectrum. */
void spectra_measure(const Statistics *statistics);

/* The covariance of a component at two points of a plane, as a mean over time, at so many
 * separations along an axis: 0, a grid spacing, and so on to half of the box. It is the cosine
 * series of the spectrum. Not collective. */
size_t correlation_count(const Statistics *statistics, SpectrumAxis axis);
void correlation_of_plane(const Statistics *statistics, SpectrumAxis axis, Component component,
                          size_t plane, double *covariance);
