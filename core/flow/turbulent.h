/* Mean turbulent flows from one-dimensional closures: starts, scales and targets for the models. */
#pragma once

#include "core/flow/laminar.h"

static const double KARMAN = 0.41;

/* In wall units, ascending from the wall. u, uv and the eddy viscosity may be NULL. */
typedef struct {
    size_t count;
    const double *y, *u, *uv, *eddy;
} WallProfile;

/* Linear between the rows and down to 0 at the wall; the last value beyond them. */
double wall_profile_at(const WallProfile *profile, const double *values, double y_plus);
double wall_profile_slope(const WallProfile *profile, const double *values, double y_plus);

typedef enum { CLOSURE_SPALART_ALLMARAS, CLOSURE_ALGEBRAIC } Closure;

/* Half a channel. The algebraic eddy viscosity is that of Cess (1958). */
WallProfile closure_channel(Pool *pool, Closure closure, double re_tau);

/* What a flow will have once it is turbulent: by the algebraic closure, or for a boundary layer of
 * displacement thickness 1 by the friction law of Nagib, Chauhan and Monkewitz (2007). */
typedef struct {
    double friction;  /* u_tau */
    double thickness; /* the half-height, or the layer's */
    double re_tau;
} TurbulentScales;

TurbulentScales turbulent_scales(const FlowSettings *flow);

/* The bulk velocity of a channel in wall units, by the same closure. */
double turbulent_bulk(double re_tau);

/* Half of the largest laminar speed. A channel at a fixed pressure gradient slows down if it turns
 * turbulent, and gets 3/4 of the bulk velocity that it then has, if that is less. */
double flow_wave_speed(const FlowSettings *flow);

/* U at y, from a profile with these scales. */
double turbulent_velocity(const FlowSettings *flow, TurbulentScales scales,
                          const WallProfile *profile, double y);
