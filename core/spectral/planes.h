/* The plane phase: takes fields from the exchange to physical space, one plane pair at a time,
 * applies a kernel, and brings its results back. No three-dimensional physical field is held.
 *
 * With the mean over a plane as one inner product, and the sum over modes with their multiplicity
 * as the other, the way back is the transpose of the way there. */
#pragma once

#include <complex.h> /* before FFTW, which then uses its type */

#include <fftw3.h>

#include "core/spectral/exchange.h"
#include "core/spectral/spanwise.h"

enum { PLANES_MAX_FIELDS = 36 };

/* A few points in x of a pair, at every z. Along a line in x, value 2 i + side is at x_i in the
 * lower or upper plane; a chunk holds the values from first on, as [z][width]. Lines are padded
 * to planes_line_length with inputs that are zero and outputs that are ignored. */
typedef struct {
    size_t pair, own_pair; /* among all pairs, and among this rank's */
    size_t first, width;   /* multiples of VECTOR_WIDTH */
    size_t used;           /* of the width, without the padding */
    size_t rows, line_length;
    double *field[PLANES_MAX_FIELDS]; /* a kernel replaces its inputs with its outputs */
} Chunk;

/* The vectors v of a chunk, each with its place j in the line. A chunk of several rows is one
 * vector wide. */
/* NOLINTBEGIN(bugprone-macro-parentheses): v and j are declared here */
#define FOR_CHUNK(chunk, v, j)                                                                     \
    for (size_t v = 0, j = (chunk)->first / VECTOR_WIDTH,                                          \
                v##_end = (chunk)->rows * (chunk)->width / VECTOR_WIDTH,                           \
                j##_step = (chunk)->rows == 1;                                                     \
         v < v##_end; v++, j += j##_step)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline Vector *chunk_field(const Chunk *chunk, size_t field) {
    return (Vector *)chunk->field[field];
}

/* One of the lines of the chunk's pair, in an array [own pair][count][line]. */
static inline Vector *chunk_line(const Chunk *chunk, const double *lines, size_t count,
                                 size_t index) {
    return (Vector *)(lines + (chunk->own_pair * count + index) * chunk->line_length);
}

/* A linear map between the fields of eight modes, for kernels that exchange fewer fields than they
 * transform. Without apply the fields are the same. */
typedef struct {
    size_t exchanged;
    void (*apply)(const void *context, const Lanes *kx, double kz, const Lanes *from, Lanes *to);
} ModeMap;

typedef struct {
    size_t inputs, outputs;
    ModeMap before, after; /* from the exchange to the inputs, and from the outputs to it */
    void (*apply)(void *context, const Chunk *chunk);
    void (*finish)(void *context); /* after this rank's last chunk; may be NULL */
    void *context;
    /* The last few inputs and outputs matter only from this value of a line on. Before it the
     * kernel gets no such inputs, and its outputs count as zero. */
    struct {
        size_t inputs, outputs, first;
    } late;
    bool in_order; /* one thread, the calling one */
    /* It writes only at the chunk's own places, and calls no other rank. So threads may share the
     * chunks of a pair, and messages may travel meanwhile. */
    bool concurrent;
} PlaneKernel;

typedef struct PlaneWork PlaneWork;

typedef struct {
    const Grid *grid;
    Mesh mesh;
    size_t kept_x, kept_z; /* the highest harmonics that both the grid and the mesh have */
    size_t tiles;
    Lanes *kx; /* of each tile */
    fftw_plan x_to_physical, x_to_spectral;
    Spanwise z_to_physical, z_to_spectral;
    PlaneWork *work; /* one a thread */
} Planes;

static inline size_t planes_line_length(size_t points_x) {
    return (2 * points_x + LANE_COUNT - 1) / LANE_COUNT * LANE_COUNT;
}

/* For kernels of at most so many inputs and so many outputs. */
Planes planes_new(Pool *pool, const Grid *grid, MeshSize size, size_t fields);
/* The root measures FFTW's plans for lines of this length, and every rank learns them, so that the
 * root's wisdom repeats the whole run. Collective, and so is planes_new, which calls it. */
void planes_measure(size_t points);
/* The same for fields without harmonics above these, whose transforms are shorter. */
Planes planes_of_band(Pool *pool, const Grid *grid, MeshSize size, size_t fields, size_t kept_x,
                      size_t kept_z);

/* Collective. Within a pair the chunks come in the order of x, unless the kernel is concurrent. */
void planes_apply(const Planes *planes, const Exchange *exchange, const PlaneKernel *kernel);

/* Hands a plan to the pool. */
fftw_plan plan_keep(Pool *pool, fftw_plan plan);
