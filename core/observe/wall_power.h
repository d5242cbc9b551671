/* The power that the walls' velocity puts into the flow. With v into the flow, blowing gives
 * v (p + |u|^2 / 2), where p is relative to its mean on the wall; and a wall that slides gives its
 * velocity times the stress -nu du/dn. Collective. */
#pragma once

#include "core/boundary/probe.h"
#include "core/boundary/wall.h"
#include "core/step/march.h"

/* Means over the walls. */
typedef struct {
    double net;
    double gross; /* if nothing is regained where the flow does the work */
} WallPower;

/* Its wall arrays are means over the last step, unless they say otherwise. */
typedef struct {
    const Solver *solver;
    Lanes *pressure;          /* p + v^2, which the step leaves */
    Lanes *velocity, *slope;  /* at the end of that step; the latter is du/dy if the walls slide */
    Lanes *middle, *traction; /* the power is the wall_dot of this velocity with the traction */
    Probe probe;
    WallPlane planes[PART_COUNT], work;
} PowerMeter;

PowerMeter power_meter_new(Pool *pool, const Solver *solver);
/* Before the first step, and whenever the flow is replaced. */
void power_meter_start(const PowerMeter *meter, March *march);
/* After every step. */
WallPower power_meter_read(const PowerMeter *meter, const March *march);
