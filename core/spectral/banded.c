#include "core/spectral/banded.h"

#include "core/support/numbers.h"

/* Each loop is compiled for each number of bands. Only rows near the ends, where some bands fall
 * outside the column, have branches. */
static size_t band_count(const Basis *basis, size_t derivative) {
    return basis->order - derivative + 1;
}

INLINE void expand_row(size_t bands, const Bands *legendre, const Lanes *in, Lanes *out) {
    Lanes sum;
    FOR_LANES (l) {
        sum.part[l] = legendre[0].at[0] * in[0].part[l];
        for (size_t j = 1; j < bands; j++)
            sum.part[l] += legendre[2 * j].at[j] * in[2 * j].part[l];
    }
    FOR_LANES (l)
        out->part[l] = sum.part[l];
}

INLINE void expand_rows(size_t bands, size_t count, const Bands *legendre, const Lanes *in,
                        Lanes *out, size_t stride) {
    size_t m = 0;
    for (; m + 2 * (bands - 1) < count; m++)
        expand_row(bands, legendre + m, in + m, out + m * stride);
    for (; m < count; m++)
        expand_row(m + 2 < count ? 2 : 1, legendre + m, in + m, out + m * stride);
}

void banded_expand(const Basis *basis, size_t derivative, const Lanes *coefficients, Lanes *series,
                   size_t stride) {
    const Bands *legendre = basis->legendre[derivative] + derivative;
    const size_t count = basis->size - derivative, bands = band_count(basis, derivative);
    if (bands == 1)
        expand_rows(1, count, legendre, coefficients + derivative, series, stride);
    else if (bands == 2)
        expand_rows(2, count, legendre, coefficients + derivative, series, stride);
    else
        expand_rows(3, count, legendre, coefficients + derivative, series, stride);
    for (size_t m = count; m < basis->size; m++)
        series[m * stride] = (Lanes){0};
}

INLINE void test_row(size_t bands, Bands legendre, const Lanes *moments, size_t stride,
                     Lanes *out) {
    FOR_LANES (l) {
        Vector sum = out->part[l];
        for (size_t j = 0; j < bands; j++)
            sum += legendre.at[j] * (moments - 2 * j * stride)->part[l];
        out->part[l] = sum;
    }
}

INLINE void test_rows(size_t bands, size_t count, const Bands *legendre, const Lanes *moments,
                      size_t stride, Lanes *out) {
    size_t m = 0;
    for (; m < 2 * (bands - 1); m++)
        test_row(m >= 2 ? 2 : 1, legendre[m], moments + m * stride, stride, out + m);
    for (; m < count; m++)
        test_row(bands, legendre[m], moments + m * stride, stride, out + m);
}

void banded_test(const Basis *basis, size_t derivative, const Lanes *moments, size_t stride,
                 Lanes *out) {
    const Bands *legendre = basis->legendre[derivative] + derivative;
    const size_t count = basis->size - derivative, bands = band_count(basis, derivative);
    if (bands == 1)
        test_rows(1, count, legendre, moments, stride, out + derivative);
    else if (bands == 2)
        test_rows(2, count, legendre, moments, stride, out + derivative);
    else
        test_rows(3, count, legendre, moments, stride, out + derivative);
}

/* Row n of a symmetric matrix that has so many bands below and above its diagonal. */
INLINE Vector gram_row(const Bands *gram, size_t n, size_t below, size_t above, const Lanes *in,
                       size_t l) {
    Vector sum = gram[n].at[0] * in[n].part[l];
    for (size_t j = 1; j <= below; j++)
        sum += gram[n].at[j] * in[n - 2 * j].part[l];
    for (size_t j = 1; j <= above; j++)
        sum += gram[n + 2 * j].at[j] * in[n + 2 * j].part[l];
    return sum;
}

INLINE void multiply_row(size_t order, Bands *const *gram, const Form *form, size_t n, size_t below,
                         size_t above, const Lanes *in, Lanes *out) {
    Lanes sum;
    FOR_LANES (l) {
        sum.part[l] =
            out[n].part[l] + form->weight[0].part[l] * gram_row(gram[0], n, below, above, in, l);
        if (order == BASIS_CLAMPED)
            sum.part[l] += form->weight[1].part[l] *
                           gram_row(gram[1], n, size_min(below, 1), size_min(above, 1), in, l);
    }
    FOR_LANES (l)
        out[n].part[l] = sum.part[l];
}

INLINE void multiply_rows(size_t order, const Basis *basis, const Form *form, const Lanes *in,
                          Lanes *out) {
    Bands *const gram[] = {basis->gram[0], basis->gram[1]};
    const size_t size = basis->size;
    for (size_t n = 0; n < size; n++)
        if (n >= 2 * order && n + 2 * order < size)
            multiply_row(order, gram, form, n, order, order, in, out);
        else
            multiply_row(order, gram, form, n, size_min(n / 2, order),
                         size_min((size - 1 - n) / 2, order), in, out);
}

Lanes banded_row(const Basis *basis, const Form *form, size_t n, const Lanes *coefficients) {
    Lanes sum = {0};
    const size_t reach = 2 * ((size_t)BASIS_BANDS - 1);
    for (size_t m = n > reach ? n - reach : n % 2; m <= n + reach && m < basis->size; m += 2)
        for (size_t d = 0; d < BASIS_DERIVATIVES; d++) {
            const double entry = basis->gram[d][size_max(m, n)].at[(m > n ? m - n : n - m) / 2];
            FOR_LANES (l)
                sum.part[l] += entry * form->weight[d].part[l] * coefficients[m].part[l];
        }
    return sum;
}

void banded_multiply(const Basis *basis, const Form *form, double scale, const Lanes *in,
                     Lanes *out) {
    Form scaled;
    FOR_LANES (l) {
        scaled.weight[0].part[l] = scale * form->weight[0].part[l];
        scaled.weight[1].part[l] = scale * form->weight[1].part[l];
    }
    if (basis->order == BASIS_CLAMPED)
        multiply_rows(BASIS_CLAMPED, basis, &scaled, in, out);
    else
        multiply_rows(BASIS_DIRICHLET, basis, &scaled, in, out);
}
