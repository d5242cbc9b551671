/* A control on the walls: Fourier coefficients of what a wall array holds,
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
} WallSeries;

/* Zero everywhere. times may be NULL, to be filled by the caller. */
WallSeries series_new(Pool *pool, const Grid *grid, size_t knots, const double *times);

static inline Lanes *series_knot(const WallSeries *series, size_t knot) {
    return series->walls + knot * wall_size(series->grid);
}

void series_clear(WallSeries *series);

/* The times and velocities of as many knots as it has now. */
void series_keep(WallSeries *series, const char *name, const Archive *archive);

/* Adds the velocity at a time to wall, and the transpose of that. */
void series_add(const WallSeries *series, double time, Lanes *wall);
void series_add_transpose(WallSeries *series, double time, const Lanes *wall);

/* The series on at least three other knots, and zero at the first and last of them. It keeps the
 * integral over their span, so a burst between two knots is not lost, as it is by sampling. */
WallSeries series_fit(Pool *pool, const WallSeries *series, size_t knots, const double *times);

/* Gives the timeline its knots and jumps; an end that is not zero is a jump too, and so is an edge
 * of a square wave. Collective. */
void series_mark(Pool *pool, const WallSeries *series, Timeline *timeline);

WallDrive series_drive(WallSeries *series);

/* The integrals over the walls and time of |velocity|^2, of |stress|^2 and of the square of their
 * rate of change, and that of the actuators' squares times their penalties; or a weight for each.
 */
typedef struct {
    double velocity, stress, rate, actuators;
} Effort;

/* Their weighted sum. Collective. */
double series_effort(const WallSeries *series, Effort weights);
/* Adds its gradient. */
void series_effort_transpose(const WallSeries *series, Effort weights, WallSeries *gradient);

/* The largest size of a part at the grid points. Collective. */
double series_peak(const WallSeries *series, WallPart part);
