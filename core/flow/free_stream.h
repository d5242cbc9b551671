/* The free stream that is prescribed on the lid of a growing layer, made periodic in the fringe. */
#pragma once

#include "core/flow/fringe.h"
#include "core/flow/laminar.h"
#include "core/spectral/grid.h"

/* A function of x by its values at ascending points, which cover the box up to the fringe. */
typedef struct {
    size_t count;
    const double *x, *values;
} Curve;

/* In the fringe it is blended into its own continuation upstream of x = 0. */
double curve_periodic(const Curve *curve, const FringeSettings *fringe, double lx, double x);

/* The flow rate that an added v on the lid gives the layer, at the nx points. It is 0 at the
 * inflow: the fringe blows back what the lid has taken. */
void free_stream_flow_rate(const Curve *v, const FringeSettings *fringe, const GridSettings *grid,
                           double *rate);

/* Harmonic k > 0 of the lid's v for a mean v of 1 on the wall. */
double complex free_stream_return(const FringeSettings *fringe, double lx, size_t harmonic);
