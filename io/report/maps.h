/* The figures that are drawn from a folder's NetCDF files. */
#pragma once

#include "control/feedback/gains.h"
#include "core/support/error.h"
#include "core/support/pool.h"
#include "io/report/figure.h"

/* The wall velocity at the knot where it is strongest, and its course in time. */
Status map_control(Pool *pool, const char *path, Maps *maps);

/* Slices through the peaks of the convolution kernels on v and eta. */
Status map_kernels(Pool *pool, const char *path, GainKind kind, Maps *maps);
