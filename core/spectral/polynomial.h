/* Chebyshev points, Legendre polynomials and quadrature on -1 <= xi <= 1. */
#pragma once

#include <stddef.h>

/* Point j of the count Chebyshev-Gauss-Lobatto points, ascending and exactly symmetric. */
double chebyshev_point(size_t count, size_t j);

/* The weights that interpolate values at the count Chebyshev points to xi. */
void chebyshev_interpolation(size_t count, double xi, double *weights);

/* The weights that give d/dxi at Chebyshev point j from the values at all of them. */
void chebyshev_slope(size_t count, size_t j, double *weights);

/* L_0(xi) .. L_{count-1}(xi). */
void legendre_values(size_t count, double xi, double *values);

/* Gauss-Legendre points, ascending, and weights that sum to 1: exact to degree 2 count - 1. */
void gauss_quadrature(size_t count, double *points, double *weights);

/* moments[n * points + j] = mean of L_n l_j for n < degrees, where l_j is the cardinal polynomial
 * of Chebyshev point j. Row 0 holds the Clenshaw-Curtis weights. */
void legendre_moments(size_t degrees, size_t points, double *moments);

/* Lagrange interpolation to x from the nearest few of any ascending points. */
enum { STENCIL_POINTS = 8 };
typedef struct {
    size_t first, count;
    double weight[STENCIL_POINTS];
} Stencil;
Stencil local_interpolation(size_t count, const double *points, double x);
