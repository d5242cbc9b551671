/* D = (1/2) integral of |mean (u, w) - target|^2 dV, by the quadrature of the grid. The mean is
 * over x and z, or in a spatial layer over z alone. Collective. */
#pragma once

#include "control/objectives/observable.h"
#include "core/boundary/wall.h"

typedef struct {
    double y, weight;
    double *slope_p, *q; /* the bases there */
    double *offset;      /* [u or w][station]: a ProfileTarget less the base flow; else 0 */
} ProfileHeight;

/* The room of such a density. Without a ProfileTarget every height counts. */
typedef struct {
    const Solver *solver;
    size_t count;
    ProfileHeight *heights;
    const double *window; /* [station] */
    WallPlane line;
    Lanes *modes; /* a part of a wall array, with u and w in the place of the two walls */
} MeanProfile;

/* At one height, and averaged over the window. */
typedef struct {
    double u, target;
} ProfilePoint;

ProfilePoint mean_profile_point(const MeanProfile *profile, size_t height, const Lanes *state,
                                const Lanes *reference);
