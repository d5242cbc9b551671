/* The derivative of the means of germano_measure, over planes. Collective. */
#pragma once

#include "core/terms/les/germano.h"

/* Leaves their change in the model's averages. */
void germano_measure_tangent(const Solver *solver, const Lanes *state, const Lanes *change);

/* From their sensitivities in the model's averages. The model's exchange must be as germano_measure
 * has left it for this state. */
void germano_measure_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity);
