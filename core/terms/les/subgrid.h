/* The subgrid stress in a stage, with the coefficient that the state remembers. Collective. */
#pragma once

#include "core/terms/les/les.h"
#include "core/terms/les/tensor.h"

/* Leaves the five products of the stress in the model's exchange. */
void subgrid_stress(const Solver *solver, const Lanes *state);

/* The parts, for the transpose and the tangent. A kernel's context starts with a Subgrid. */
typedef struct {
    const Solver *solver;
    const Les *les;
    const Lanes *state;
    bool measure;
} Subgrid;

Subgrid subgrid_begin(const Solver *solver, const Lanes *state);

/* C for vector i and place j of a chunk is at[i * stride + j]. */
typedef struct {
    const Vector *at;
    size_t stride;
} ChunkCoefficient;

ChunkCoefficient subgrid_coefficient(const Subgrid *subgrid, const Chunk *chunk);

/* The ModeMaps from the exchange to the kernel's inputs, and back from its outputs. */
void subgrid_spread(const void *context, const Lanes *kx, double kz, const Lanes *from, Lanes *to);
void subgrid_gather(const void *context, const Lanes *kx, double kz, const Lanes *from, Lanes *to);

/* sigma in the planes of a chunk: the zone's rate, or 0 outside it. */
Vector subgrid_zone_rate(const Subgrid *subgrid, const Chunk *chunk);
