/* The control-based wall model (Nicoud, Baggett, Moin and Cabot 2001; Moin, Templeton and Wang
 * 2006). After each step it chooses the fluctuations phi of the next one's stress to minimise
 *
 *     J = the cost at the end of that step + (penalty / 2) T^n times the mean of |phi / u_tau^2|^2,
 *
 * where T = dt u_tau / height. A mean profile feels phi in proportion to T^2, and the local flow to
 * T; n is that power, so that the choice does not depend on the step. Collective. */
#pragma once

#include "control/wall_model/cost.h"
#include "core/step/step.h"

typedef struct WallControl WallControl;

/* The solver, which must have room for the adjoint, uses it from then on. */
WallControl *wall_control_attach(Pool *pool, Solver *solver, const WallControlSettings *settings);

/* Poses the problem for a state whose wall model has just been updated. */
void wall_control_pose(WallControl *control, const Lanes *state, double time, double dt);

/* J, and unless gradient is NULL its gradient in the product of wall_dot. */
double wall_control_evaluate(WallControl *control, const Lanes *fluctuations, Lanes *gradient);
