/* time.scheme and time.frame. */
#pragma once

#include "core/step/solver.h"
#include "io/case/case.h"

/* Adds them to settings that have all else. */
Status setup_scheme(Case *c, SolverSettings *settings);
