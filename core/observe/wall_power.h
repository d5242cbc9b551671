/* The power that blowing and suction put into the flow: v (p + v^2 / 2), with v into the flow and
 * p relative to its mean on the wall. Collective. */
#pragma once

#include "core/boundary/wall.h"

/* Means over the walls. */
typedef struct {
    double net;
    double gross; /* if nothing is regained where the flow does the work */
} WallPower;

typedef struct {
    const Solver *solver;
    Lanes *state;               /* at the end of the last step */
    Lanes *velocity, *pressure; /* on the walls in the middle of that step; the latter is p + v^2 */
    WallPlane v, p;
} PowerMeter;

/* The caller gives it its first state. */
PowerMeter power_meter_new(Pool *pool, const Solver *solver);

/* Over the step that has led from the meter's state to this one. It costs a stage. */
WallPower power_meter_read(const PowerMeter *meter, const Lanes *state, double time, double dt);
