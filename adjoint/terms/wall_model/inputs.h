/* The derivative of a wall model's inputs, between a state and the model's change. Planes pair
 * through their means. Collective. */
#pragma once

#include "adjoint/terms/term.h"
#include "core/terms/wall_model/inputs.h"

/* After wall_model_sense. The transpose comes last, and the sensitivity to the pressure must have
 * been cleared before the walls. */
void wall_model_sense_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                              const Lanes *change);
void wall_model_sense_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                                Lanes *sensitivity);

/* With the filter. Even where it is no input, the plane of dp/dx has the mean gradient. */
void wall_model_inputs_tangent(const Solver *solver, Wall wall, const Lanes *state, Lanes *change);
void wall_model_inputs_transpose(const Solver *solver, Wall wall, const Lanes *state,
                                 Lanes *sensitivity);
