#pragma once

#include "core/step/step.h"

/* The transpose of the derivative of stage_apply about the state in. Takes the stages last to
 * first. The sensitivity to out is replaced with that to in, and the sensitivity to step->wall is
 * added to wall. The solver must have been made with_adjoint. */
void stage_transpose(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                     Lanes *sensitivity, Lanes *wall);
