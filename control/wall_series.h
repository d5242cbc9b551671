/* A control on the walls: Fourier coefficients of the wall velocity, and under slip of the stress,
 * at knots in time, linear between them and zero outside them. */
#pragma once

#include "core/boundary/wall.h"
#include "core/state/archive.h"
#include "core/step/timeline.h"

typedef struct {
    const Grid *grid;
    size_t knots;
    double *times; /* ascending */
    Lanes *walls;  /* [knot] wall arrays */
    Jump on, off;  /* where the feedback that it records was switched */
} Blowing;

/* Zero everywhere. times may be NULL, to be filled by the caller. */
Blowing blowing_new(Pool *pool, const Grid *grid, size_t knots, const double *times);

static inline Lanes *blowing_knot(const Blowing *blowing, size_t knot) {
    return blowing->walls + knot * wall_size(blowing->grid);
}

void blowing_clear(Blowing *blowing);

/* The times and velocities of as many knots as it has now. */
void blowing_keep(Blowing *blowing, const char *name, const Keeper *keeper);

/* Adds the velocity at a time to wall, and the transpose of that. */
void blowing_add(const Blowing *blowing, double time, Lanes *wall);
void blowing_add_transpose(Blowing *blowing, double time, const Lanes *wall);

/* Gives the timeline its knots and jumps; an end that is not zero is a jump too, and so is an edge
 * of a square wave. Collective. */
void blowing_mark(Pool *pool, const Blowing *blowing, Timeline *timeline);

Actuator blowing_actuator(Blowing *blowing);

typedef struct {
    double velocity, stress, rate;
} EffortWeights;

/* The integral over the walls and time of v^2, |stress|^2 and the square of their rate of change,
 * with these weights. Collective. */
double blowing_effort(const Blowing *blowing, EffortWeights weights);
/* Adds its gradient. */
void blowing_effort_transpose(const Blowing *blowing, EffortWeights weights, Blowing *gradient);

/* The largest size of a part at the grid points. Collective. */
double blowing_peak(const Blowing *blowing, WallPart part);
