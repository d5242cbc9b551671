/* D = (1/2) integral of |mean (u, w) - target|^2 dV, by the quadrature of the grid. The mean is
 * over x and z, or in a spatial layer over z alone. Collective. */
#pragma once

#include "core/boundary/wall.h"
#include "core/flow/turbulent.h"

/* A target in wall units, with the flow's expected friction. */
typedef struct {
    WallProfile profile; /* without rows, the log law */
    double from, to;     /* the distances from a wall between which it counts */
} ProfileTarget;

typedef struct {
    double y, weight;
    double *slope_p, *q; /* the bases there */
    double *offset;      /* [u or w][station]: a ProfileTarget less the base flow; else 0 */
} ProfileHeight;

typedef struct {
    const Solver *solver;
    size_t count;
    ProfileHeight *heights;
    const double *window; /* [station] */
    WallPlane line;
    Lanes *modes; /* a part of a wall array, with u and w in the place of the two walls */
} MeanProfile;

/* window is an energy_window of a spatial layer, or NULL. Without a target every height counts, and
 * the target is the mean of the reference below: a state, or NULL for the base flow. */
MeanProfile mean_profile_new(Pool *pool, const Solver *solver, const double *window,
                             const ProfileTarget *target);

double mean_profile_distance(const MeanProfile *profile, const Lanes *state,
                             const Lanes *reference);
/* Adds scale times its gradient. */
void mean_profile_distance_transpose(const MeanProfile *profile, const Lanes *state,
                                     const Lanes *reference, double scale, Lanes *sensitivity);

/* At one height, and averaged over the window. */
typedef struct {
    double u, target;
} ProfilePoint;

ProfilePoint mean_profile_point(const MeanProfile *profile, size_t height, const Lanes *state,
                                const Lanes *reference);
