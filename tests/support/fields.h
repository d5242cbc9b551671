/* Velocity fields at grid points, with derivatives that owe nothing to the solver. */
#pragma once

#include "core/state/field.h"
#include "tests/support/flows.h"

typedef enum { AXIS_X, AXIS_Y, AXIS_Z, AXIS_COUNT } Axis;

/* The total velocity: each component is [y][z][x]. */
typedef struct {
    GridSettings grid;
    size_t area, size; /* points in a plane, and in all */
    double *component[COMPONENT_COUNT];
} Field;

Field field_of(const Solver *solver, const Lanes *state);
double *field_derivative(const Field *field, Component component, Axis axis);
/* The values [z][x] of an array [y][z][x] at any height. */
double *field_slice(const Field *field, const double *values, double y);

/* The state on a solver of any grid. The wall velocity may be NULL. */
Lanes *state_of_field(const Solver *solver, const Field *field, const Lanes *wall);

/* Writes the components of a deviation from the base flow, which start as zero. */
typedef void Expected(double x, double y, double z, double *velocity);
/* From its values on the dealiased mesh. */
Lanes *state_of_formula(const Solver *solver, Expected *formula);

/* The start of the nonlinear channel case that SIMSON and Channelflow have run. */
void peer_disturbance(double x, double y, double z, double *velocity);
