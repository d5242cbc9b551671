#pragma once

#include "core/state/energy.h"

/* The derivatives along a change of energy_total, and of window . energy_profile. */
double energy_total_tangent(const Solver *solver, const Lanes *state, const Lanes *reference,
                            const Lanes *change);
double energy_profile_tangent(const Solver *solver, const Lanes *state, const Lanes *reference,
                              const double *window, const Lanes *change);

/* Add to sensitivity scale times the gradient of energy_total, or of window . energy_profile. */
void energy_total_transpose(const Solver *solver, const Lanes *state, const Lanes *reference,
                            double scale, Lanes *sensitivity);
void energy_profile_transpose(const Solver *solver, const Lanes *state, const Lanes *reference,
                              const double *window, double scale, Lanes *sensitivity);
