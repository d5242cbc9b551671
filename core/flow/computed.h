/* A computed two-dimensional layer, whose local profiles stand in for the similarity flow's. */
#pragma once

#include "core/flow/laminar.h"
#include "core/spectral/grid.h"

/* u and w are [y][x] on the grid's points. */
const ComputedLayer *computed_layer_new(Pool *pool, const GridSettings *grid, const double *u,
                                        const double *w);

LaminarPoint computed_layer_at(const ComputedLayer *layer, double x, double y);
/* The displacement thickness, with the speed at the top. */
double computed_layer_thickness(const ComputedLayer *layer, double x);
