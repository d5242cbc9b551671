/* The disturbance of initial.kind = formula. Collective. */
#pragma once

#include "io/field/load.h"
#include "simulation/simulation.h"

/* The nearest admissible flow with this wall velocity; but where actuators move the walls, with its
 * own. */
Status formula_start_build(const Simulation *sim, const Lanes *wall, Lanes *state,
                           FieldChange *change);
/* Its derivative by a parameter. */
void formula_start_change(const Simulation *sim, size_t parameter, Lanes *state);
