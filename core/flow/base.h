/* The base flow U(x, y), from which the state deviates: the laminar flow, blended to its inflow
 * in the fringe. It is a Fourier-Chebyshev series of the grid's size, free of divergence.
 * It meets the conditions of a lid, so the deviation has homogeneous ones there too. */
#pragma once

#include "core/flow/free_stream.h"
#include "core/spectral/planes.h"

typedef enum { COMPONENT_U, COMPONENT_V, COMPONENT_W, COMPONENT_COUNT } Component;

typedef struct {
    GridSettings grid;
    size_t modes;
    double complex *series[COMPONENT_COUNT]; /* [harmonic][degree] */
} Base;

typedef struct {
    size_t x, y;
} Derivative;

Base base_new(Pool *pool, const Laminar *laminar, const FringeSettings *fringe,
              const GridSettings *grid, const Curve *free_stream);

/* A derivative of one component at height y, at so many evenly spaced x. */
void base_sample(const Base *base, Component component, Derivative derivative, double y,
                 size_t count, double *values);

/* Adds it to one of the lines [own pair][count][line] of a mesh. */
void base_add_to_lines(const Base *base, Component component, Derivative derivative,
                       const Mesh *mesh, size_t count, size_t index, double *lines);

/* What the steady momentum equation leaves over: nu lap U - (U . grad) U, in the same way. */
void base_residual(const Base *base, double viscosity, Component component, double y, size_t count,
                   double *values);

/* The integral of U over the height, in the same way. */
void base_flow_rate(const Base *base, size_t count, double *values);
