/* A real banded matrix and its LU factors, over LAPACK. */
#pragma once

#include "core/support/error.h"
#include "core/support/pool.h"

typedef struct {
    size_t size, reach; /* an entry lies at most reach from the diagonal */
    double *entries;
    void *pivots;
} Band;

typedef enum { BAND_AS_IS, BAND_TRANSPOSED } BandForm;

Band band_new(Pool *pool, size_t size, size_t reach);
void band_clear(const Band *band);

static inline double *band_at(const Band *band, size_t row, size_t column) {
    return band->entries + column * (3 * band->reach + 1) + 2 * band->reach + row - column;
}

/* b becomes the solution, and the matrix its factors. */
Status band_solve(const Band *band, BandForm form, double *b);
