#include "adjoint/spectral/factor.h"

static void let_slip_transpose(const Slip *slip, size_t boundary, Lanes *reduced, Lanes *column) {
    FOR_LANES (l) {
        Vector amount = {0};
        for (size_t n = 0; n < boundary; n++)
            amount += slip->along[n].part[l] * column[n].part[l];
        amount *= slip->inverse_response.part[l];
        for (size_t n = 0; n < boundary; n++) {
            reduced[n].part[l] += amount * slip->test[n];
            column[n].part[l] -= amount * slip->measure[n].part[l];
        }
    }
}

void factor_solve_transpose(const Factor *factor, Lanes *boundary_load, Lanes *column) {
    const Basis *basis = factor->basis;
    Lanes boundary[BASIS_MAX_BOUNDARY];
    if (factor->shifts_mean) {
        column[2].at[0] -= basis_mean(basis, 0, 2) * column[0].at[0];
        column[0].at[0] = 0;
    }
    factor_substitute_down(factor, 0, column);
    lanes_clear(basis->boundary, boundary_load);
    for (size_t s = factor->slips; s-- > 0;)
        let_slip_transpose(&factor->slip[s], basis->boundary, boundary_load, column);
    if (factor->free_stream)
        factor_project(factor, factor->direction, basis->boundary, factor->top, basis->size,
                       column);
    factor_divide(factor, column);
    /* In the forward substitution the boundary rows are those of the load. */
    memcpy(boundary, column, basis->boundary * sizeof *column);
    memcpy(column, boundary_load, basis->boundary * sizeof *column);
    factor_substitute_up(factor, column);
    memcpy(column, boundary, basis->boundary * sizeof *column);
}
