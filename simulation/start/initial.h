/* The starts of a simulation, one for each member of its ensemble. Collective. */
#pragma once

#include "simulation/simulation.h"

/* Builds them as deviations from the base flow, or reads them. */
Status initial_build(Simulation *sim);
/* Once the reference has settled: adds it to a start that is built in, then applies initial.rescale
 * and initial.added_noise. */
Status initial_finish(Simulation *sim);

/* The wall velocity of the sources and a control at some time. */
Lanes *simulation_wall(Pool *pool, const Simulation *sim, const WallSeries *control, double time);
/* The wall velocity of the initial flow, less the sources'; and whether that is above round-off. */
Lanes *simulation_blowing(Pool *pool, const Simulation *sim, double time);
bool simulation_is_blowing(const Simulation *sim, const Lanes *blowing);
