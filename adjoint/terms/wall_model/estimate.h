/* The estimate is linear in the flow. The transpose adds to the sensitivity. */
#pragma once

#include "core/terms/wall_model/estimate.h"

void estimate_tangent(const Estimate *estimate, const Lanes *change, Lanes *fluctuations);
void estimate_transpose(const Estimate *estimate, const Lanes *fluctuations, Lanes *sensitivity);
