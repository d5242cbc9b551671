/* The wall-normal bases (Shen 1994). Function n has degree n and unit mean square. The first
 * 2 * order are boundary polynomials; the others vanish at both ends, with their slopes if the
 * order is 2, and are the Galerkin test functions. Derivatives are taken in y, and "mean" is
 * (1/height) times the integral over y. */
#pragma once

#include <stddef.h>

#include "core/support/pool.h"

typedef enum { BASIS_DIRICHLET = 1, BASIS_CLAMPED = 2 } BasisOrder;
typedef enum { WALL_LOWER, WALL_UPPER, WALL_COUNT } Wall;
enum { BASIS_BANDS = 3, BASIS_DERIVATIVES = 3, BASIS_MAX_BOUNDARY = 4 };

typedef struct {
    double at[BASIS_BANDS];
} Bands;

typedef struct {
    size_t size;     /* functions */
    size_t order;    /* a BasisOrder */
    size_t boundary; /* boundary polynomials: 2 * order */
    double height;
    /* For d <= order: D^d phi_n = sum over j of legendre[d][n].at[j] L_{n-d-2j}. */
    Bands *legendre[BASIS_DERIVATIVES];
    /* gram[d][n].at[j] = mean of D^d phi_n D^d phi_{n-2j}; zero for d > order. */
    Bands *gram[BASIS_DERIVATIVES];
    /* For d <= order: end[wall][d][n] = D^d phi_n there. */
    double *end[WALL_COUNT][BASIS_DERIVATIVES];
    /* For d < order: the boundary coefficients of the polynomial whose derivative d is 1 at that
     * wall, and whose other end values and slopes are 0. */
    double lift[WALL_COUNT][2][BASIS_MAX_BOUNDARY];
} Basis;

Basis basis_new(Pool *pool, BasisOrder order, size_t size, double height);

/* D^derivative phi_n at xi in [-1, 1], for every n; derivative <= order. */
void basis_values(const Basis *basis, size_t derivative, double xi, double *values);

/* The mean over y of D^derivative phi_n. */
double basis_mean(const Basis *basis, size_t derivative, size_t n);

/* The coefficients of the polynomial with these values at the basis->size Chebyshev points. */
void basis_fit(const Basis *basis, const double *values, double *coefficients);
