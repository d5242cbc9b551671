#pragma once

#include "core/step/step.h"

/* The derivative of stage_explicit about the state in leaves the change of the fluxes in the
 * exchanges. For its transpose each exchange holds the state's own fields, then the sensitivities
 * to the fluxes. */
void stage_explicit_tangent(const Solver *solver, const Lanes *in, const Lanes *change);
void stage_explicit_transpose(const Solver *solver, const Lanes *in, Lanes *sensitivity);

/* The derivative of stage_apply about the state in, as a trial step takes it. step->wall is the
 * change of the wall array, the sources are the change of the solver's, and the change of the state
 * is advanced in place. */
void stage_tangent(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                   Source *sources, Lanes *change);

/* The derivative of step_update_models about the state that it has left, and its transpose. Both
 * work in place. */
void step_update_models_tangent(const Solver *solver, const Lanes *state, Lanes *change);
void step_update_models_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity);

/* The transpose of stage_tangent. Takes the stages last to
 * first. The sensitivity to out is replaced with that to in, and the sensitivity to step->wall is
 * added to wall. Unless force is NULL, it gets the sensitivity to the pattern of a force of unit
 * amplitude. The solver must have been made with_adjoint. */
void stage_transpose(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                     Lanes *sensitivity, Lanes *wall, Lanes *force);
