/* [free_stream], and other functions of x along a growing layer. */
#pragma once

#include "core/step/solver.h"
#include "io/case/case.h"

/* The key of [free_stream] that the case has, or NULL. */
const char *const *free_stream_key(const Case *c);

/* Samples the formula in a key, which may use x and fixed parameters, times a factor. */
Status setup_curve(Pool *pool, const Case *c, const char *const *key, double factor, Curve *curve);

/* For settings that have their flow, grid and fringe. Sets the lid and its velocity. Collective. */
Status setup_free_stream(Pool *pool, const Case *c, const Laminar *laminar,
                         SolverSettings *settings);
