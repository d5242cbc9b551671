/* The velocity at one distance from the walls, as the parts of a wall array. */
#pragma once

#include "core/boundary/wall.h"

typedef struct {
    double height;
    double *p[WALL_COUNT][BASIS_DERIVATIVES], *q[WALL_COUNT][2]; /* the bases' derivatives there */
    Lanes *base[2]; /* the base flow's velocity relative to the wall, and its slope */
} Probe;

/* A wall array with all three parts, even if the walls take only the first. */
static inline Lanes *probe_array_new(Pool *pool, const Grid *grid) {
    return POOL_NEW(pool, PART_COUNT * wall_part_size(grid), Lanes);
}

Probe probe_new(Pool *pool, const Solver *solver, double height);

/* The total velocity, relative to the wall, or with derivative 1 its slope in y. */
void probe_read(const Solver *solver, const Probe *probe, size_t derivative, const Lanes *state,
                Lanes *velocity);
/* The same without the base flow, for a change of the state. */
void probe_read_change(const Solver *solver, const Probe *probe, size_t derivative,
                       const Lanes *change, Lanes *velocity);

/* The derivative in x or z of one part of a wall array. */
void wall_differentiate(const Grid *grid, Component axis, const Lanes *part, Lanes *derivative);
