/* What shows the vortices of a field. */
#pragma once

#include "core/state/volume.h"

typedef struct {
    Volume vorticity;
    /* [y][z][x]: the middle eigenvalue of S^2 + Omega^2, negative in a vortex (Jeong and Hussain
     * 1995). */
    double *lambda2;
} Vortices;

Vortices vortices_new(Pool *pool, const Volume *velocity);
