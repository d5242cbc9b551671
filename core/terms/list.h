/* A solver with the terms that its settings ask for. */
#pragma once

#include "core/step/solver.h"

Status solver_new(Pool *pool, const SolverSettings *settings, Solver **solver);
