/* The budget of the turbulent kinetic energy. */
#pragma once

#include "core/statistics/profiles.h"

/* From the covariances and the mean moments, [point][moment]. */
void budget_fill(const Profiles *profiles, const double *means);
