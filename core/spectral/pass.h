/* One thread's work on one plane pair, or on its part of one: what planes.c and streamwise.c share.
 */
#pragma once

#include "core/spectral/planes.h"

enum { SIGNS = 2, CACHE_LINE_VECTORS = 8 / VECTOR_WIDTH };

struct PlaneWork {
    Vector *mixed;           /* [field][kz][line]: physical in x, spectral in z */
    double complex *padded;  /* [field][sign of kz][line]; the padding stays zero */
    double complex *spectra; /* [field][sign of kz][line] */
    Lanes **blocks;          /* [kz][tile]: where they lie in the exchange */
    Vector *chunks;          /* [field][z], then the scratch of the transform */
    size_t fields;
};

/* In complex numbers, with room for mode 0 of Q beyond the end. It is an odd number of cache
 * lines, which spreads a chunk over the cache sets. */
static inline size_t line_stride(size_t points_x) {
    return planes_line_length(points_x + 1) / 2 + BLOCK_MODES / 2;
}

static inline size_t vector_stride(const Planes *planes) {
    return line_stride(planes->mesh.size.x) * 2 / VECTOR_WIDTH;
}

static inline size_t chunk_stride(const Planes *planes) {
    return planes->mesh.size.z + CACHE_LINE_VECTORS;
}

static inline size_t kept_rows(const Planes *planes) {
    return 2 * planes->kept_z + 1;
}

static inline Vector *mixed_line(const Planes *planes, const PlaneWork *work, size_t field,
                                 size_t row) {
    return work->mixed +
           (field * (kept_rows(planes) + SPANWISE_SPARE_ROWS) + row) * vector_stride(planes);
}

typedef struct {
    const Planes *planes;
    const Exchange *exchange;
    const PlaneKernel *kernel;
    const PlaneWork *work;
    size_t pair;
    size_t part, parts; /* among the threads that share the pair, and their mixed lines */
} Pass;

/* Of the harmonics in z, or of the chunks. */
static inline Share pass_share(const Pass *pass, size_t count) {
    return team_share(count, pass->part, pass->parts);
}

static inline size_t exchanged_count(const ModeMap *map, size_t transformed) {
    return map->apply ? map->exchanged : transformed;
}

/* The transforms in x: from the exchange to the mixed lines, and back. */
void streamwise_to_physical(const Pass *pass);
void streamwise_to_spectral(const Pass *pass);
/* Between the two: a mesh coarser than the grid has nothing to say of the higher modes. */
void streamwise_clear_higher(const Pass *pass);
