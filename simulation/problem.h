/* The case's control problem. Collective. */
#pragma once

#include "control/problem.h"
#include "simulation/simulation.h"

ProblemSettings case_problem_settings(const Simulation *sim, Monitor monitor);
/* Of a receding horizon, the first. Notes its size. */
Status case_problem_new(Pool *pool, const Simulation *sim, Monitor monitor, Problem **problem);

/* Sets x from this control, which may have no knots, or from the case's initial disturbance. */
void case_problem_guess(Pool *pool, const Simulation *sim, const WallSeries *control,
                        Problem *problem, double *x);

/* Writes what was last set: the control on the walls, or the start as a field. */
Status case_problem_write(const Problem *problem, const char *path, const char *case_text);

/* Warns if chaos makes the gradient at x useless. That must have been the last evaluation. */
Status warn_of_chaos(const Case *c, Problem *problem, const double *x, const double *gradient);
/* The problem's functional, which does that at its first gradient. */
Functional watch_for_chaos(Pool *pool, const Case *c, Problem *problem);
