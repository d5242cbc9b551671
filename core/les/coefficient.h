/* Each model's coefficient C, found once a step. */
#pragma once

#include "core/les/les.h"

/* See step_update_models. */
void coefficient_update(const Solver *solver, double dt, Lanes *state);
