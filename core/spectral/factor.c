#include "core/spectral/factor.h"

#include "core/support/numbers.h"

enum { GUARD_ROWS = 4 };

Lanes *factor_column_new(Pool *pool, size_t size) {
    return POOL_NEW(pool, size + GUARD_ROWS, Lanes);
}

void factor_init(Pool *pool, size_t size, Factor *factor) {
    factor->pivot = factor_column_new(pool, size);
    factor->inverse_pivot = factor_column_new(pool, size);
    factor->first = factor_column_new(pool, size);
    factor->second = factor_column_new(pool, size);
    factor->top = factor_column_new(pool, size);
}

/* A Dirichlet basis has no second band: its loops are compiled without. */
INLINE void eliminate(bool wide, const Factor *factor, Form form) {
    const Basis *basis = factor->basis;
    const Bands *values = basis->gram[0], *slopes = basis->gram[1], *curvatures = basis->gram[2];
    Lanes *pivot = factor->pivot, *inverse_pivot = factor->inverse_pivot;
    Lanes *first = factor->first, *second = factor->second;
    const size_t boundary = basis->boundary;
    for (size_t n = basis->size; n-- > boundary;) {
        const Bands value = values[n], slope = slopes[n], curvature = curvatures[n];
        FOR_LANES (l) {
            const Vector above = first[n + 2].part[l] * pivot[n + 2].part[l];
            Vector diagonal =
                form.weight[0].part[l] * value.at[0] + form.weight[1].part[l] * slope.at[0];
            Vector near = form.weight[0].part[l] * value.at[1];
            if (wide) {
                const Vector far = second[n + 4].part[l];
                diagonal +=
                    form.weight[2].part[l] * curvature.at[0] - far * far * pivot[n + 4].part[l];
                near += form.weight[1].part[l] * slope.at[1] - above * second[n + 2].part[l];
            }
            diagonal -= above * first[n + 2].part[l];
            const Vector inverse = 1 / diagonal;
            pivot[n].part[l] = diagonal;
            inverse_pivot[n].part[l] = inverse;
            first[n].part[l] = near * inverse;
            if (wide)
                second[n].part[l] = form.weight[0].part[l] * value.at[2] * inverse;
        }
    }
}

/* Elimination runs from the highest degree down, so it ends on the boundary polynomials. The
 * matrix is positive definite and needs no pivoting. */
void factor_form(Factor *factor, const Basis *basis, const Form *form) {
    factor->basis = basis;
    factor->free_stream = factor->shifts_mean = false;
    factor->slips = 0;
    lanes_clear(basis->boundary, factor->first);
    if (basis->order == BASIS_CLAMPED)
        eliminate(true, factor, *form);
    else
        eliminate(false, factor, *form);
}

/* Completes the condition top . s = 0, which the direction is to meet. */
static void close_top(Factor *factor) {
    factor->free_stream = true;
    factor_substitute_down(factor, 0, factor->top);
    FOR_LANES (l) {
        Vector response = {0};
        for (size_t n = 0; n < factor->basis->boundary; n++)
            response += factor->direction[n].part[l] * factor->top[n].part[l];
        factor->inverse_response.part[l] = 1 / response;
    }
}

void factor_free_stream(Factor *factor, const Lanes *decay) {
    const Basis *basis = factor->basis;
    const double *highest = basis->end[WALL_UPPER][basis->order];
    const double *next = basis->end[WALL_UPPER][basis->order - 1];
    for (size_t n = 0; n < basis->size; n++)
        FOR_LANES (l)
            factor->top[n].part[l] = highest[n] + decay->part[l] * next[n];
    for (size_t n = 0; n < basis->boundary; n++)
        FOR_LANES (l)
            factor->direction[n].part[l] =
                basis->lift[WALL_UPPER][0][n] - decay->part[l] * basis->lift[WALL_UPPER][1][n];
    close_top(factor);
}

void factor_lid(Factor *factor, const Lanes *k2, size_t unknown) {
    const Basis *basis = factor->basis;
    const double *highest = basis->end[WALL_UPPER][basis->order],
                 *value = basis->end[WALL_UPPER][0];
    for (size_t n = 0; n < basis->size; n++)
        FOR_LANES (l)
            factor->top[n].part[l] = highest[n] - k2->part[l] * value[n];
    for (size_t n = 0; n < basis->boundary; n++)
        FOR_LANES (l)
            factor->direction[n].part[l] = (Vector){0} + basis->lift[WALL_UPPER][unknown][n];
    close_top(factor);
}

/* Row n >= column of the matrix on the boundary polynomials, once the others are eliminated. */
static Vector schur_entry(const Factor *factor, const Form *form, size_t n, size_t column,
                          size_t l) {
    const Basis *basis = factor->basis;
    const Vector first = factor->first[n + 2].part[l], pivot = factor->pivot[n + 2].part[l];
    Vector entry = {0};
    for (size_t d = 0; d <= basis->order; d++)
        entry += form->weight[d].part[l] * basis->gram[d][n].at[(n - column) / 2];
    if (column < n)
        return entry - first * pivot * factor->second[n + 2].part[l];
    if (basis->order == BASIS_CLAMPED)
        entry -= factor->second[n + 4].part[l] * factor->second[n + 4].part[l] *
                 factor->pivot[n + 4].part[l];
    return entry - first * first * pivot;
}

static void define_slip(const Factor *factor, const Form *form, Slip *slip) {
    const size_t boundary = factor->basis->boundary;
    for (size_t n = 0; n < boundary; n++)
        FOR_LANES (l) {
            slip->along[n].part[l] = (Vector){0} + slip->test[n];
            slip->measure[n].part[l] = (Vector){0};
            for (size_t m = n % 2; m < boundary; m += 2)
                slip->measure[n].part[l] +=
                    schur_entry(factor, form, size_max(n, m), size_min(n, m), l) * slip->test[m];
        }
    if (factor->free_stream)
        factor_project(factor, factor->top, boundary, factor->direction, boundary, slip->along);
    FOR_LANES (l) {
        Vector response = {0};
        for (size_t n = 0; n < boundary; n++)
            response += slip->measure[n].part[l] * slip->along[n].part[l];
        slip->inverse_response.part[l] = 1 / response;
    }
}

/* Two walls are taken as an even and an odd polynomial, which the matrix does not couple. */
void factor_slip(Factor *factor, const Form *form, size_t walls) {
    const Basis *basis = factor->basis;
    factor->slips = walls;
    for (size_t s = 0; s < walls; s++) {
        for (size_t n = 0; n < basis->boundary; n++)
            factor->slip[s].test[n] =
                n % walls == s ? basis->lift[WALL_LOWER][basis->order - 1][n] : 0;
        define_slip(factor, form, &factor->slip[s]);
    }
}

void factor_pin_mean(Factor *factor) {
    factor->shifts_mean = factor->slips > 0;
    if (factor->shifts_mean)
        return;
    factor->inverse_pivot[2].at[0] = 0;
    factor->first[2].at[0] = basis_mean(factor->basis, 0, 0) / basis_mean(factor->basis, 0, 2);
}

void factor_substitute_down(const Factor *factor, size_t last, Lanes *column) {
    const Lanes *first = factor->first, *second = factor->second;
    const bool wide = factor->basis->order == BASIS_CLAMPED;
    for (size_t n = factor->basis->size; n-- > last;)
        FOR_LANES (l) {
            Vector rest = column[n].part[l];
            if (wide)
                rest -= second[n + 4].part[l] * column[n + 4].part[l];
            column[n].part[l] = rest - first[n + 2].part[l] * column[n + 2].part[l];
        }
}

void factor_substitute_up(const Factor *factor, Lanes *column) {
    const Lanes *first = factor->first, *second = factor->second;
    const bool wide = factor->basis->order == BASIS_CLAMPED;
    const size_t size = factor->basis->size;
    for (size_t n = factor->basis->boundary; n < size; n++)
        FOR_LANES (l) {
            Vector rest = column[n].part[l];
            if (wide)
                rest -= second[n].part[l] * column[n - 4].part[l];
            column[n].part[l] = rest - first[n].part[l] * column[n - 2].part[l];
        }
}

void factor_divide(const Factor *factor, Lanes *column) {
    const Lanes *inverse_pivot = factor->inverse_pivot;
    const size_t size = factor->basis->size;
    for (size_t n = factor->basis->boundary; n < size; n++)
        FOR_LANES (l)
            column[n].part[l] *= inverse_pivot[n].part[l];
}

void factor_project(const Factor *factor, const Lanes *measure, size_t measure_size,
                    const Lanes *along, size_t along_size, Lanes *column) {
    FOR_LANES (l) {
        Vector amount = {0};
        for (size_t n = 0; n < measure_size; n++)
            amount += measure[n].part[l] * column[n].part[l];
        amount *= factor->inverse_response.part[l];
        for (size_t n = 0; n < along_size; n++)
            column[n].part[l] -= amount * along[n].part[l];
    }
}

/* The boundary rows of the downward substitution, which the column keeps for the boundary
 * coefficients. */
static void reduce_load(const Factor *factor, const Lanes *load, const Lanes *column,
                        Lanes *reduced) {
    for (size_t n = 0; n < factor->basis->boundary; n++)
        FOR_LANES (l) {
            reduced[n].part[l] =
                load[n].part[l] - factor->first[n + 2].part[l] * column[n + 2].part[l];
            if (factor->basis->order == BASIS_CLAMPED)
                reduced[n].part[l] -= factor->second[n + 4].part[l] * column[n + 4].part[l];
        }
}

static void let_slip(const Slip *slip, size_t boundary, const Lanes *reduced, Lanes *column) {
    FOR_LANES (l) {
        Vector amount = {0};
        for (size_t n = 0; n < boundary; n++)
            amount +=
                slip->test[n] * reduced[n].part[l] - slip->measure[n].part[l] * column[n].part[l];
        amount *= slip->inverse_response.part[l];
        for (size_t n = 0; n < boundary; n++)
            column[n].part[l] += amount * slip->along[n].part[l];
    }
}

void factor_solve(const Factor *factor, const Lanes *boundary_load, Lanes *column) {
    const Basis *basis = factor->basis;
    Lanes reduced[BASIS_MAX_BOUNDARY];
    factor_substitute_down(factor, basis->boundary, column);
    if (factor->slips > 0)
        reduce_load(factor, boundary_load, column, reduced);
    factor_divide(factor, column);
    if (factor->free_stream)
        factor_project(factor, factor->top, basis->size, factor->direction, basis->boundary,
                       column);
    for (size_t s = 0; s < factor->slips; s++)
        let_slip(&factor->slip[s], basis->boundary, reduced, column);
    factor_substitute_up(factor, column);
    if (factor->shifts_mean)
        column[0].at[0] = -basis_mean(basis, 0, 2) * column[2].at[0];
}

void factor_split(const Basis *basis, Lanes *column, Lanes *boundary_load) {
    memcpy(boundary_load, column, basis->boundary * sizeof *column);
    lanes_clear(basis->boundary, column);
}
