/* [parameters], and the formulas of a case with what the grid makes of them. */
#pragma once

#include "core/formula/survey.h"
#include "simulation/setup/setup.h"

/* The parameters of the setup's actuation, whose first values are then theirs alone. */
void setup_parameters(Pool *pool, const Case *c, Setup *setup);
/* Parses the formula in a key, which may use these coordinates and the parameters, and marks all
 * those as used. */
Status setup_formula(Pool *pool, const Case *c, const char *const *key, Symbols coordinates,
                     Formula *formula);
/* Surveys it with the parameters among these values. Refuses or warns of what the box cannot hold,
 * and adds to the needs of the shapes. */
Status judge_formula(const Case *c, const Setup *setup, const char *const *key,
                     const Formula *formula, const double *values, SurveyDomain domain,
                     Survey *survey, Resolution *shapes);
/* Those of initial.kind = formula. */
Status setup_initial_formulas(Pool *pool, const Case *c, Setup *setup);
