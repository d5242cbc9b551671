/* The laminar flows: Poiseuille, Couette and the Falkner-Skan-Cooke family. */
#pragma once

#include <stdbool.h>

#include "core/support/error.h"
#include "core/support/pool.h"

typedef enum { FLOW_CHANNEL, FLOW_COUETTE, FLOW_BOUNDARY_LAYER } FlowKind;
typedef enum { DRIVING_FLOW_RATE, DRIVING_PRESSURE_GRADIENT } Driving;
typedef enum { GROWTH_SPATIAL, GROWTH_PARALLEL } Growth;
typedef enum { TOP_ASYMPTOTIC, TOP_NEUMANN } TopCondition;

/* Channels span -1 <= y <= 1. A boundary layer spans 0 <= y <= height, in units of its free-stream
 * speed and displacement thickness at x = 0, with U_inf = (1 + x / x0)^m. */
typedef struct {
    FlowKind kind;
    double viscosity;
    double height; /* 2 in channels */
    double speed;  /* on the centreline of a channel; 1 otherwise */
    Driving driving;
    Growth growth;
    double m, crossflow;
    /* At the top, with kappa = |k| (asymptotic) or 0 (Neumann), a disturbance has
     * (D + kappa) v = (D + kappa) D v = (D + kappa) eta = 0. */
    TopCondition top;
    bool slip;    /* the walls have a given stress, not a given velocity along them */
    bool sliding; /* or they have a given velocity along them that may differ from the laminar
                     flow's */
} FlowSettings;

static inline double flow_bottom(const FlowSettings *flow) {
    return flow->kind == FLOW_BOUNDARY_LAYER ? 0 : -1;
}

/* The walls that bound the flow: both, or the lower one alone. */
static inline size_t flow_walls(const FlowSettings *flow) {
    return flow->kind == FLOW_BOUNDARY_LAYER ? 1 : 2;
}

static inline double flow_wall_distance(const FlowSettings *flow, double y) {
    return flow->kind == FLOW_BOUNDARY_LAYER ? y : (y < 0 ? 1 + y : 1 - y);
}

static inline bool flow_holds_rate(const FlowSettings *flow) {
    return flow->kind != FLOW_BOUNDARY_LAYER && flow->driving == DRIVING_FLOW_RATE;
}

static inline bool flow_is_spatial(const FlowSettings *flow) {
    return flow->kind == FLOW_BOUNDARY_LAYER && flow->growth == GROWTH_SPATIAL;
}

typedef struct Similarity Similarity;

typedef struct {
    FlowSettings flow;
    const Similarity *similarity; /* boundary layers only */
    double x0;                    /* the distance from the leading edge to x = 0 */
} Laminar;

/* U and W with their first two derivatives in y. */
typedef struct {
    double u[3], w[3];
} LaminarPoint;

/* Fails if no attached layer exists for flow->m. */
Status laminar_new(Pool *pool, const FlowSettings *flow, Laminar *laminar);

/* The local profile at x > -x0, whatever the growth setting. Channels ignore x. */
LaminarPoint laminar_at(const Laminar *laminar, double x, double y);

/* Boundary layers: U_inf and the displacement thickness at x. */
double laminar_edge_speed(const Laminar *laminar, double x);
double laminar_thickness(const Laminar *laminar, double x);

/* Boundary layers: V of the growing layer at x > -x0. */
double laminar_normal_speed(const Laminar *laminar, double x, double y);
