/* Feedback through actuators: their signals come as near as they can, in the mean square over the
 * walls, to the velocity that a law asks for. Collective. */
#pragma once

#include "control/actuators/actuation.h"

typedef struct {
    Actuation *actuation;
    FedSignals signals;
    Lanes **shapes; /* v on the walls; NULL for an actuator that is not fed */
    double *gram, *matrix, *right;
} Projection;

/* For the first values of the parameters. */
Projection *projection_new(Pool *pool, const Grid *grid, Actuation *actuation);

/* Moves the signals on to the end of a step: to those nearest to the wall velocity; or with `adds`,
 * by those. Each keeps to its window and its limit. velocity gets what they give, and may be the
 * same array.
 */
void projection_advance(Projection *projection, const Grid *grid, StepTime when, const Lanes *wall,
                        bool adds, Lanes *velocity);

void projection_keep(Projection *projection, const Archive *archive);
