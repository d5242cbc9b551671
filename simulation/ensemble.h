/* The members of an ensemble after the first, whose run has all the outputs. Collective. */
#pragma once

#include "simulation/run.h"

/* Runs them with the control of the first, whose summary then gets the mean J. */
Status ensemble_complete(Job *job, const Simulation *sim, const RunSettings *first,
                         Summary *summary);
