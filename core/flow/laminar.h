/* The laminar flows: Poiseuille and Couette flow with or without suction, the open channel, the
 * asymptotic suction layer and the Falkner-Skan-Cooke family. */
#pragma once

#include <stdbool.h>

#include "core/support/error.h"
#include "core/support/pool.h"

typedef enum {
    FLOW_CHANNEL,
    FLOW_COUETTE,
    FLOW_BOUNDARY_LAYER,
    FLOW_OPEN_CHANNEL,
    FLOW_SUCTION_LAYER
} FlowKind;
typedef enum { DRIVING_FLOW_RATE, DRIVING_PRESSURE_GRADIENT } Driving;
typedef enum { GROWTH_SPATIAL, GROWTH_PARALLEL } Growth;
typedef enum { TOP_ASYMPTOTIC, TOP_NEUMANN, TOP_GIVEN_V, TOP_GIVEN_U } TopCondition;

/* Two walls lie at y = -1 and 1, and an open channel spans 0 <= y <= 1. A layer spans 0 <= y <=
 * height, in units of its free-stream speed and displacement thickness at x = 0, with U_inf = (1 +
 * x / x0)^m. */
typedef struct {
    FlowKind kind;
    double viscosity;
    double height;       /* of the box */
    double speed;        /* on the centreline of a channel without suction; 1 otherwise */
    bool speed_apart;    /* that is not the unit of speed, as the flow rate is set apart */
    double suction;      /* -V of a parallel flow */
    double couette_bulk; /* the bulk velocity to which a pressure gradient drives it; 0 for none */
    Driving driving;
    Growth growth;
    double m, crossflow;
    /* At the top, with kappa = |k| (asymptotic) or 0 (Neumann), a disturbance has
     * (D + kappa) v = (D + kappa) D v = (D + kappa) eta = 0. The others are lids, with no
     * vorticity along them, on which it has v = d eta/dy = 0 or u = w = 0. */
    TopCondition top;
    bool slip;     /* the walls have a given stress, not a given velocity along them */
    bool sliding;  /* or they have a given velocity along them that may differ from the laminar
                      flow's */
    bool net_flux; /* the mean of the walls' v may differ from the laminar flow's */
} FlowSettings;

/* A free stream above one wall. */
static inline bool kind_is_layer(FlowKind kind) {
    return kind == FLOW_BOUNDARY_LAYER || kind == FLOW_SUCTION_LAYER;
}

/* Driven by a pressure gradient. */
static inline bool kind_is_channel(FlowKind kind) {
    return kind == FLOW_CHANNEL || kind == FLOW_OPEN_CHANNEL;
}

/* The walls that bound the flow: both, or the lower one alone. */
static inline size_t kind_walls(FlowKind kind) {
    return kind == FLOW_CHANNEL || kind == FLOW_COUETTE ? 2 : 1;
}

static inline size_t flow_walls(const FlowSettings *flow) {
    return kind_walls(flow->kind);
}

static inline double flow_bottom(const FlowSettings *flow) {
    return flow_walls(flow) == 1 ? 0 : -1;
}

static inline double flow_wall_distance(const FlowSettings *flow, double y) {
    return flow_walls(flow) == 1 ? y : (y < 0 ? 1 + y : 1 - y);
}

static inline bool flow_holds_rate(const FlowSettings *flow) {
    return !kind_is_layer(flow->kind) && flow->driving == DRIVING_FLOW_RATE;
}

/* The force on unit volume from the momentum that suction carries through moving walls. */
static inline double flow_carried_momentum(const FlowSettings *flow) {
    return flow->kind == FLOW_COUETTE ? flow->suction : 0;
}

/* Whether the mean flow at one wall is the image of that at the other. */
static inline bool flow_is_mirrored(const FlowSettings *flow) {
    return flow_walls(flow) > 1 && flow->suction == 0 && flow->couette_bulk == 0 && !flow->net_flux;
}

/* Whether the total stress of a steady mean flow is the wall's throughout, or falls to 0 at unit
 * distance. */
static inline bool flow_has_linear_stress(const FlowSettings *flow) {
    return flow_is_mirrored(flow) || flow->kind == FLOW_OPEN_CHANNEL;
}

static inline bool flow_has_lid(const FlowSettings *flow) {
    return flow->top == TOP_GIVEN_V || flow->top == TOP_GIVEN_U;
}

static inline bool flow_is_spatial(const FlowSettings *flow) {
    return flow->kind == FLOW_BOUNDARY_LAYER && flow->growth == GROWTH_SPATIAL;
}

static inline bool flow_has_given_stream(const FlowSettings *flow) {
    return flow_is_spatial(flow) && flow_has_lid(flow);
}

typedef struct Similarity Similarity;
typedef struct ComputedLayer ComputedLayer;

typedef struct {
    FlowSettings flow;
    const Similarity *similarity; /* boundary layers only */
    double x0;                    /* the distance from the leading edge to x = 0 */
    double poiseuille;            /* between two walls: -dp/dx / (2 nu) */
    const ComputedLayer
        *computed; /* gives the profiles, U_inf and the thickness, unless it is NULL */
} Laminar;

/* U and W with their first two derivatives in y. */
typedef struct {
    double u[3], w[3];
} LaminarPoint;

/* Fails if no attached layer exists for flow->m. */
Status laminar_new(Pool *pool, const FlowSettings *flow, Laminar *laminar);

/* The bulk velocity that suction gives Couette flow without a pressure gradient. */
double laminar_couette_bulk(const FlowSettings *flow);

/* The local profile at x > -x0, whatever the growth setting. Channels ignore x. */
LaminarPoint laminar_at(const Laminar *laminar, double x, double y);

/* Layers: U_inf and the displacement thickness at x. */
double laminar_edge_speed(const Laminar *laminar, double x);
double laminar_thickness(const Laminar *laminar, double x);

/* Boundary layers: V of the growing layer at x > -x0. */
double laminar_normal_speed(const Laminar *laminar, double x, double y);
