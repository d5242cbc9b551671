#pragma once

#include "core/state/energy.h"

/* Add to sensitivity scale times the gradient of energy_total, or of window . energy_profile. */
void energy_total_transpose(const Solver *solver, const Lanes *state, const Lanes *reference,
                            double scale, Lanes *sensitivity);
void energy_profile_transpose(const Solver *solver, const Lanes *state, const Lanes *reference,
                              const double *window, double scale, Lanes *sensitivity);
