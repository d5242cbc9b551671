/* The mean flow of a boundary layer along x: its thickness, friction, pressure and separation. */
#pragma once

#include "core/step/solver.h"

/* A mean over z, or over z and time, at the points of the plain mesh. */
typedef struct {
    const double *u, *v, *w; /* [y][x] */
    const double *stress;    /* on the wall */
    /* Under a lid: P - v^2 along the wall, and on the lid at the inflow. See pressure_find. */
    const double *pressure;
    double lid_pressure;
} LayerMean;

/* Collective. */
LayerMean layer_mean(Pool *pool, const Solver *solver, const Lanes *state);

/* At the nx points in x. Under a lid the outer flow varies with y, so the thicknesses are those of
 * the integral of the vorticity (Spalart and Watmuff 1993). */
typedef struct {
    double *edge; /* u at the top */
    double *thickness, *momentum_thickness, *re_theta;
    double *friction; /* 2 stress / edge^2 */
    double *pressure; /* 2 (p on the wall - p at the top of the inflow); without a lid, by
                         Bernoulli's law at the top */
} LayerGrowth;

LayerGrowth layer_growth(Pool *pool, const Solver *solver, LayerMean mean);

/* The first two zeros of the stress within so many points; NaN where there is none. */
typedef struct {
    double separation, reattachment;
    double reversed; /* the whole length on which the stress is negative */
} Bubble;

Bubble layer_bubble(const GridSettings *grid, size_t points, const double *stress);

/* [y][x]; 0 on the wall at the inflow. */
double *layer_stream_function(Pool *pool, const Solver *solver, LayerMean mean);
