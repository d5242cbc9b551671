/* A solver with the terms that its settings ask for. */
#pragma once

#include "core/step/solver.h"

Status solver_new(Pool *pool, const SolverSettings *settings, Solver **solver);

/* What solver_new allocates on the rank that has the most. */
double solver_bytes(const SolverSettings *settings, size_t ranks, size_t threads);

/* Of a state with its models' memory, in the same way. */
double solver_state_bytes(const SolverSettings *settings, size_t ranks);
