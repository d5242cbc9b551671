/* The total velocity on grid points, one plane [component][z][x] at a time. Collective. */
#pragma once

#include "core/step/solver.h"

/* Calls take on the root rank for each of the ny planes, in any order. */
void field_from_state(const Solver *solver, const Lanes *state,
                      void (*take)(void *context, size_t j, const double *plane), void *context);

/* The pressure [y][z][x] less the base flow's, on the root, for walls whose velocity is steady and
 * a solver without a subgrid model. */
void field_pressure(const Solver *solver, const Lanes *state, double *pressure);

/* Where a line along x starts in a whole field [component][z][y][x]. */
static inline size_t field_array_row(MeshSize size, size_t component, size_t z, size_t j) {
    return ((component * size.z + z) * size.y + j) * size.x;
}

/* The same planes as such an array, on the root. */
void field_to_array(const Solver *solver, const Lanes *state, double *array);

/* A field on any mesh with Chebyshev points in y. give is called for this rank's planes. */
typedef struct {
    MeshSize size;
    void (*give)(void *context, size_t j, double y, double *plane);
    void *context;
} FieldSource;

/* Sets the velocities of a wall array to the field's, less the base flow's. */
void field_walls(const Solver *solver, const FieldSource *source, Lanes *wall);
/* For a field that is a deviation or a derivative: the functions here then take it as it is. */
static inline Solver solver_without_base(const Solver *solver) {
    Solver view = *solver;
    view.base.modes = 0;
    return view;
}

/* The nearest state that is free of divergence and meets the boundary conditions, with this wall
 * velocity (NULL for none). Returns the energy of the field's deviation from the base flow. */
double field_to_state(const Solver *solver, const FieldSource *source, const Lanes *wall,
                      Lanes *state);

/* The rms over the box of the field less the state's velocity, on the field's mesh. */
double field_distance(const Solver *solver, const FieldSource *source, const Lanes *state);
