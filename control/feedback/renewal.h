/* Gains that follow the mean profile of a parallel flow (Hogberg, Bewley and Henningson 2003).
 * Collective. */
#pragma once

#include "control/feedback/gains.h"

/* Makes a state's mean over x and z the profile of these gains, which are then to be computed.
 * Where both walls act, it takes the laminar flow's symmetry. */
void gains_take_mean(Gains *gains, const Solver *solver, const Lanes *state);

typedef struct {
    Gains *gains;
    double change;        /* of the profile's slope, over its rms, at which they are renewed */
    double laminar_slope; /* its mean square */
    size_t count;
} Renewal;

/* With a copy of the first gains. */
Renewal renewal_new(Pool *pool, const Solver *solver, const Gains *first, double change);
Status renewal_follow(Renewal *renewal, const Solver *solver, const Lanes *state, Monitor monitor);
/* The profile is kept, and the gains are computed from it again. */
void renewal_keep(Renewal *renewal, const Grid *grid, const Archive *archive);
