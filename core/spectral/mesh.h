/* A set of physical points, and the wall-normal transforms between them and Legendre series.
 *
 * Planes are handled in pairs that mirror each other about the middle of the box; pair 0 holds
 * the two ends. Between the phases a pair travels as its even and odd parts, which halves the
 * transforms. With an odd count the middle plane is paired with itself. */
#pragma once

#include "core/spectral/grid.h"
#include "core/spectral/product.h"

enum { PARITIES = 2 };

typedef struct {
    RealMatrix parity[PARITIES];
} Transform;

typedef struct {
    size_t x, y, z;
} MeshSize;

typedef struct {
    MeshSize size;
    size_t pairs;
    Share own;           /* this rank's pairs */
    double *y;           /* ascending Chebyshev points */
    double *pair_weight; /* the Clenshaw-Curtis weight of each plane of a pair; all sum to 1 */
    Transform values;    /* Legendre coefficients to values */
    Transform moments;   /* values to the means of L_n f, exact for the interpolant of f */
    Transform values_transposed, moments_transposed;
} Mesh;

/* Row r of one parity starts at data[r * stride + parity * parity_offset]. */
typedef struct {
    Lanes *data;
    size_t stride, parity_offset;
} Rows;

/* Legendre series or moments, stored as [degree][field]. */
static inline Rows rows_of_series(Lanes *data, size_t fields) {
    return (Rows){data, PARITIES * fields, fields};
}

static inline Lanes *rows_at(Rows rows, size_t row, size_t parity) {
    return rows.data + row * rows.stride + parity * rows.parity_offset;
}

static inline size_t mesh_plane(const Mesh *mesh, size_t pair, size_t side) {
    return side == WALL_LOWER ? pair : mesh->size.y - 1 - pair;
}

MeshSize mesh_size_plain(const GridSettings *settings);
MeshSize mesh_size_dealiased(const GridSettings *settings);
Mesh mesh_new(Pool *pool, const Grid *grid, MeshSize size);

/* The highest wavenumber in y that the grid's polynomials have around a pair. */
double mesh_wavenumber(const Mesh *mesh, size_t pair);

/* ahead may be NULL. */
void transform_apply(const Transform *transform, size_t fields, Rows in, Rows out,
                     const Lookahead *ahead);
