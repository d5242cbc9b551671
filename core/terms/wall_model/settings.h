/* The choice of a wall model. All but the first need a flow with slip. */
#pragma once

#include "core/flow/free_stream.h"

typedef enum {
    WALL_NO_SLIP,
    WALL_SCHUMANN,
    WALL_SHIFTED,
    WALL_EQUILIBRIUM,
    WALL_PRESSURE_GRADIENT,
    WALL_DUPRAT,
    WALL_HICKEL,
    WALL_FEEDBACK,
    WALL_LSE,
    WALL_CONTROL,
    WALL_HICKEL_VELOCITY,
    WALL_PRESCRIBED,
} WallModelKind;

/* The stress to which a control or its estimate adds fluctuations. */
typedef enum { PLAIN_PROPORTIONAL, PLAIN_UNIFORM } PlainStress;
/* The law of its mean, and of the control's RANS target. */
typedef enum { MEAN_LAW_PRESSURE_GRADIENT, MEAN_LAW_LOG } MeanLaw;

typedef struct {
    WallModelKind model;
    double height;        /* at which the model meets the flow */
    double thickness;     /* of the layer that takes the stress; 0 for the wall itself */
    double filter;        /* the time over which an ODE model's inputs are averaged, or 0 */
    double stress;        /* the prescribed one; NaN for the laminar flow's */
    double hickel_height; /* y_pg u_p / nu */
    Curve heights; /* in place of height, along a growing layer; it has no points if that is uniform
                    */
    PlainStress plain;
    MeanLaw law;
} WallSettings;
