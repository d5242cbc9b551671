/* Means over the homogeneous directions, gathered by a plane kernel. Sums run in a fixed order, so
 * threads change no bit. */
#pragma once

#include "core/spectral/planes.h"

/* A profile is [plane][station]: one station if x is homogeneous, else one for each point. */
typedef struct {
    const Mesh *mesh;
    size_t count, stations;
    double *sums;  /* [own pair][count][line] */
    double *means; /* [count] profiles, on every rank */
} Averages;

Averages averages_new(Pool *pool, const Mesh *mesh, size_t count, size_t stations);

/* Where a kernel adds a quantity, at the places j of FOR_CHUNK. */
static inline Vector *averages_line(const Averages *averages, const Chunk *chunk, size_t quantity) {
    return chunk_line(chunk, averages->sums, averages->count, quantity);
}

/* Turns the sums into means, and clears them. Collective. */
void averages_finish(const Averages *averages);

static inline double *averages_profile(const Averages *averages, size_t quantity) {
    return averages->means + quantity * averages->mesh->size.y * averages->stations;
}

/* Spreads a profile along the lines [own pair][line]. */
void profile_to_lines(const Mesh *mesh, size_t stations, const double *profile, double *lines);
