/* Wall arrays, and the one way in which a control acts on the walls. */
#pragma once

#include "core/state/archive.h"
#include "core/step/solver.h"

typedef struct {
    /* Adds the wall array for the end of the step from time to next. It may be collective, and must
     * leave the solver's exchange alone. NULL does nothing. */
    void (*add)(void *context, const Lanes *state, double time, double next, Lanes *wall);
    void *context;
} WallDrive;

Lanes *wall_new(Pool *pool, const Grid *grid);

/* The sum over the walls and parts of the mean of a b. Collective. */
double wall_dot(const Grid *grid, const Lanes *a, const Lanes *b);

/* So many wall arrays in a row. */
void wall_keep(const Grid *grid, const char *name, Lanes *walls, size_t count,
               const Archive *archive);

/* Of one part on one wall. Collective. */
double wall_rms(const Grid *grid, const Lanes *part, Wall side);

/* The integral of a part's square over the walls and over a time in which it moves linearly.
 * Collective. */
double wall_effort(const Grid *grid, WallPart part, const Lanes *from, const Lanes *to,
                   double duration);
/* The same of the square of the rate of change, summed over the parts. */
double wall_rate_effort(const Grid *grid, const Lanes *from, const Lanes *to, double duration);

/* The values on one wall, whole on every rank, at any number of points. */
typedef struct {
    const Grid *grid;
    size_t nx, nz;
    double *values;           /* [z][x] */
    double complex *spectrum; /* [kz][nx / 2 + 1] */
    fftw_plan analyse, synthesise;
    bool with_mean; /* blowing has none, unless it has a net flux */
} WallPlane;

WallPlane wall_plane_new(Pool *pool, const Grid *grid, size_t nx, size_t nz);

/* Sets one wall of a part to the plane's modes. */
void wall_from_plane(const WallPlane *plane, Wall side, Lanes *wall);

/* The way back, and nx nz times its transpose. Collective. */
void wall_to_plane(const WallPlane *plane, Wall side, const Lanes *wall);

/* Removes the harmonics above these from the plane's values, and divides the others by
 * sqrt(1 + (k smoothing)^2). */
void wall_plane_filter(const WallPlane *plane, size_t highest_x, size_t highest_z,
                       double smoothing);
