/* Blowing and suction: Fourier coefficients of the wall velocity at knots in time, linear between
 * them and zero outside them. */
#pragma once

#include "core/keeper.h"
#include "core/wall.h"

typedef struct {
    const Grid *grid;
    size_t knots;
    double *times; /* ascending */
    Lanes *walls;  /* [knot] wall velocities */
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

Actuator blowing_actuator(Blowing *blowing);

/* The integral of weight v^2 + rate_weight (dv/dt)^2 over the walls and time. Collective. */
double blowing_effort(const Blowing *blowing, double weight, double rate_weight);
/* Adds its gradient. */
void blowing_effort_transpose(const Blowing *blowing, double weight, double rate_weight,
                              Blowing *gradient);

/* The largest |v| at the grid points. Collective. */
double blowing_peak(const Blowing *blowing);
