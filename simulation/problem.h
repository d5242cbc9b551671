/* The case's control problem. Collective. */
#pragma once

#include "control/optimizer/optimizer.h"
#include "control/problem.h"
#include "io/netcdf/control_file.h"
#include "simulation/simulation.h"

ProblemSettings case_problem_settings(const Simulation *sim, Monitor monitor);
/* Of a receding horizon, the first. Notes its size. */
Status case_problem_new(Pool *pool, const Simulation *sim, Monitor monitor, Problem **problem);

/* Sets x from this control, which may have no knots, or from the case's initial disturbance. */
void case_problem_guess(const Simulation *sim, const WallSeries *control, Problem *problem,
                        double *x);

/* What control.nc is to hold of an optimum. */
StoredControl case_stored_control(const Case *c, const ActuationSettings *actuation,
                                  const WallSeries *walls, const double *values);
/* Writes what was last set: that, or the start as a field. */
Status case_problem_write(const Case *c, const Problem *problem, const char *path,
                          const char *case_text);

/* Warns if chaos makes the gradient at x useless. That must have been the last evaluation. */
Status warn_of_chaos(const Case *c, Problem *problem, const double *x, const double *gradient);

/* The variables in which the case searches; NULL for the problem's own. */
const Substitution *case_substitution(Pool *pool, const Case *c, const Problem *problem);

/* L-BFGS-B on a problem, with the settings of [optimizer]. */
typedef struct {
    const Case *c;
    Problem *problem;
    double *x;
    Functional functional;
    OptimizerSettings settings;
    OptimizerReport report;
    Search *search;
    bool tests_chaos; /* at its next gradient */
} ProblemSearch;

/* It makes its own x if that is NULL. The last two arguments are those of OptimizerSettings. */
ProblemSearch *problem_search_new(Pool *pool, const Case *c, Problem *problem, double *x,
                                  Status (*record)(void *, const double *, const OptimizerReport *),
                                  void *context);
