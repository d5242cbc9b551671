/* The power that each actuator puts into the flow, for a unit of the walls' area. Collective. */
#pragma once

#include "control/actuators/actuation.h"

/* What each gave at the end of the last step: its wall array, or for a force its power. */
typedef struct {
    Actuation *actuation;
    Lanes **walls;
    double *work;  /* of a force's pattern on the flow */
    double *power; /* the means over that step */
} ActuatorMeter;

ActuatorMeter actuator_meter_new(Pool *pool, Actuation *actuation);
/* The walls have what the actuators give at this time, unless they rest. */
void actuator_meter_start(const ActuatorMeter *meter, const Lanes *state, StepTime when,
                          bool walls_rest);
/* After the step from time to next, with the mean traction of a PowerMeter. */
void actuator_meter_read(const ActuatorMeter *meter, const Lanes *state, double time, double next,
                         const Lanes *traction);
