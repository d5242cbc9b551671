/* The products on the dealiased planes. */
#pragma once

#include "core/step/flux.h"

/* Replaces the velocity in the exchange with the fluxes. If rate is not NULL it gets the fastest
 * rate of the explicit terms, scaled so that dt * rate = 1 is the stability limit. */
void nonlinear_apply(const Solver *solver, double *rate);

/* The disturbance on a strip, and the base flow along the lines of its pair. */
typedef struct {
    const Vector *u, *v, *w, *base_u, *base_v, *base_w;
} StripFlow;

static inline StripFlow nonlinear_flow(const Solver *solver, const Strip *strip) {
    const size_t length = strip->line_length / VECTOR_WIDTH;
    const Vector *base = strip_line(strip, solver->base_lines, COMPONENT_COUNT, 0);
    return (StripFlow){strip_field(strip, COMPONENT_U), strip_field(strip, COMPONENT_V),
                       strip_field(strip, COMPONENT_W), base + COMPONENT_U * length,
                       base + COMPONENT_V * length,     base + COMPONENT_W * length};
}

/* The fringe's lambda along a line; NULL if the strip lies before the fringe, or there is none. */
static inline const Vector *nonlinear_damping(const Solver *solver, const Strip *strip) {
    return strip->first + strip->width > solver->damping_first ? (const Vector *)solver->damping
                                                               : NULL;
}
