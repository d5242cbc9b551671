/* Each model's coefficient C, found after every so many steps. */
#pragma once

#include "core/terms/les/les.h"

/* See step_update_models. */
void coefficient_update(const Solver *solver, double dt, Lanes *state);
