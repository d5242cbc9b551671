/* The case's objective. */
#pragma once

#include "simulation/simulation.h"

/* Sets that of a simulation that has its solver and its reference, and reads its target. */
Status objective_from_case(Pool *pool, Simulation *sim);
