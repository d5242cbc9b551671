/* What varies along a growing boundary layer: streamwise.csv, and warnings about the box. */
#pragma once

#include "core/observe/layer.h"
#include "io/summary.h"
#include "simulation/simulation.h"

/* energy and mean are energy_profiles: of this state, and averaged in time. Collective. */
Status streamwise_write(const char *path, const Simulation *sim, LayerMean flow,
                        const double *energy, const double *mean);

/* Measures what the disturbance says of the box's height and of the fringe. mean may be NULL in a
 * parallel layer. Collective. */
void streamwise_judge_box(const Simulation *sim, const Lanes *state, const double *mean,
                          Summary *summary);

/* The grid points in x up to the fringe. */
size_t physical_points(const Simulation *sim);
