/* The products on the dealiased planes. */
#pragma once

#include "core/step/flux.h"

/* Replaces the velocity in the exchange with the fluxes. If rate is not NULL it gets the fastest
 * rate of the explicit terms, scaled so that dt * rate = 1 is the stability limit. */
void nonlinear_apply(const Solver *solver, double *rate);

/* The disturbance on a chunk, and the base flow along the lines of its pair. */
typedef struct {
    const Vector *u, *v, *w, *base_u, *base_v, *base_w;
} ChunkFlow;

static inline ChunkFlow nonlinear_flow(const Solver *solver, const Chunk *chunk) {
    const size_t length = chunk->line_length / VECTOR_WIDTH;
    const Vector *base = chunk_line(chunk, solver->base_lines, COMPONENT_COUNT, 0);
    return (ChunkFlow){chunk_field(chunk, COMPONENT_U), chunk_field(chunk, COMPONENT_V),
                       chunk_field(chunk, COMPONENT_W), base + COMPONENT_U * length,
                       base + COMPONENT_V * length,     base + COMPONENT_W * length};
}

/* The fringe's lambda along a line; NULL if the chunk lies before the fringe, or there is none. */
static inline const Vector *nonlinear_damping(const Solver *solver, const Chunk *chunk) {
    return chunk->first + chunk->width > solver->damping_first ? (const Vector *)solver->damping
                                                               : NULL;
}
