/* From the case to the flow, its grid and its fringe: derived defaults and checks across keys. */
#pragma once

#include "core/flow/disturbance.h"
#include "io/case/case.h"

/* The bulk velocity of a channel that is given by re_tau and holds its flow rate. */
double setup_held_bulk(const Case *c);

Status setup_laminar(Pool *pool, Case *c, Laminar *laminar);
GridSettings setup_grid(const Case *c, const FlowSettings *flow);
Status setup_solver(Pool *pool, Case *c, SolverSettings *settings);

/* Gives initial.settle its default. */
void setup_settling(Case *c, bool wanted);

/* The harmonics of the wavenumbers in these keys; they must fit the box and the grid. */
Status setup_harmonic_x(const Case *c, const double *alpha, long *harmonic);
Status setup_harmonic_z(const Case *c, const double *beta, long *harmonic);

/* Whether the case has anything but its laminar flow. */
bool setup_is_disturbed(const Case *c);

/* Where the fringe begins, or lx. */
static inline double setup_physical_length(const Case *c) {
    const bool spatial = c->flow.kind == FLOW_BOUNDARY_LAYER && c->flow.growth == GROWTH_SPATIAL;
    return c->grid.lx - (spatial ? c->fringe.length : 0);
}

/* Their amplitude is 0 if the case has none. */
Status setup_forcing(const Case *c, SourceSettings *forcing);
Status setup_strip(const Case *c, SourceSettings *strip);
