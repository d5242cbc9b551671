/* The banded Galerkin operators in y, on the eight modes of a block at once. */
#pragma once

#include "core/spectral/basis.h"
#include "core/spectral/lanes.h"

/* The bilinear form: sum over d of weight[d] * mean of D^d f D^d g. */
typedef struct {
    Lanes weight[BASIS_DERIVATIVES];
} Form;

/* series[m * stride] = the Legendre coefficient m of D^derivative of the function. */
void banded_expand(const Basis *basis, size_t derivative, const Lanes *coefficients, Lanes *series,
                   size_t stride);

/* Its transpose, added: out[n] += mean of f D^derivative phi_n, from the means of f L_m. */
void banded_test(const Basis *basis, size_t derivative, const Lanes *moments, size_t stride,
                 Lanes *out);

/* Row n of a form's matrix, times the coefficients. */
Lanes banded_row(const Basis *basis, const Form *form, size_t n, const Lanes *coefficients);

/* out += scale * (the matrix of a form with derivatives below the order) in. It is symmetric. */
void banded_multiply(const Basis *basis, const Form *form, double scale, const Lanes *in,
                     Lanes *out);
