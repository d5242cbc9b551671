#include "core/nozzle/band.h"

#include <lapacke.h>
#include <string.h>

/* Pivoting fills another reach of diagonals above the band. */
static size_t column_length(size_t reach) {
    return 3 * reach + 1;
}

Band band_new(Pool *pool, size_t size, size_t reach) {
    return (Band){size, reach, POOL_NEW(pool, size * column_length(reach), double),
                  POOL_NEW(pool, size, lapack_int)};
}

void band_clear(const Band *band) {
    memset(band->entries, 0, band->size * column_length(band->reach) * sizeof(double));
}

Status band_solve(const Band *band, BandForm form, double *b) {
    const lapack_int size = (lapack_int)band->size, reach = (lapack_int)band->reach,
                     stride = (lapack_int)column_length(band->reach);
    if (LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, reach, reach, band->entries, stride,
                            band->pivots) != 0 ||
        LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, form == BAND_TRANSPOSED ? 'T' : 'N', size, reach,
                            reach, 1, band->entries, stride, band->pivots, b, size) != 0)
        return FAIL(STATUS_NUMERICAL, "the linearised flow equations are singular");
    return STATUS_OK;
}
