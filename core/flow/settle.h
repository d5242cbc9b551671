/* The steady state of a growing boundary layer without disturbances. It does not vary in z, so it
 * is marched on a two-dimensional grid. */
#pragma once

#include "core/step/march.h"

typedef struct {
    March march;         /* on the two-dimensional grid */
    Lanes *earlier;      /* the flow at the last check */
    double time;         /* of that check */
    double change;       /* of the rms velocity per unit time, up to it */
    double first_change; /* the largest */
    bool steady;         /* the change fell to SETTLED_CHANGE */
} Settling;

extern const double SETTLED_CHANGE;

/* It will march for at most the longest time. Collective, as are the others. */
Status settling_new(Pool *pool, const Solver *solver, double longest, Settling *settling);
void settling_keep(Settling *settling, const Archive *archive);

/* Goes on to the end, and adds the settled flow to a state of this grid. */
Status settle_flow(Settling *settling, Monitor monitor, const Grid *grid, Lanes *state);
