#include "core/spectral/polynomial.h"

#include <string.h>

#include "core/support/numbers.h"
#include "core/support/pool.h"

double chebyshev_point(size_t count, size_t j) {
    const double intervals = (double)(count - 1);
    return sin(M_PI * (2 * (double)j - intervals) / (2 * intervals));
}

/* Of the barycentric formula (Berrut and Trefethen 2004). */
static double barycentric_weight(size_t count, size_t j) {
    return (j % 2 ? -1 : 1) * (j == 0 || j == count - 1 ? 0.5 : 1);
}

void chebyshev_interpolation(size_t count, double xi, double *weights) {
    double sum = 0;
    for (size_t j = 0; j < count; j++) {
        const double distance = xi - chebyshev_point(count, j);
        if (distance == 0) {
            memset(weights, 0, count * sizeof *weights);
            weights[j] = 1;
            return;
        }
        weights[j] = barycentric_weight(count, j) / distance;
        sum += weights[j];
    }
    for (size_t j = 0; j < count; j++)
        weights[j] /= sum;
}

void chebyshev_slope(size_t count, size_t j, double *weights) {
    weights[j] = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == j)
            continue;
        weights[i] = barycentric_weight(count, i) / barycentric_weight(count, j) /
                     (chebyshev_point(count, j) - chebyshev_point(count, i));
        weights[j] -= weights[i];
    }
}

void legendre_values(size_t count, double xi, double *values) {
    long double previous = 0, current = 1;
    for (size_t n = 0; n < count; n++) {
        values[n] = (double)current;
        const long double degree = (long double)n;
        const long double next =
            ((2 * degree + 1) * xi * current - degree * previous) / (degree + 1);
        previous = current;
        current = next;
    }
}

/* Newton's method on L_count, in extended precision: near the ends 1 - xi^2 loses digits. */
void gauss_quadrature(size_t count, double *points, double *weights) {
    const long double order = (long double)count;
    for (size_t i = 0; i < count; i++) {
        long double xi = -cos(M_PI * ((double)i + 0.75) / ((double)count + 0.5)), slope = 1;
        for (int iteration = 0; iteration < 6; iteration++) {
            long double previous = 0, current = 1;
            for (size_t n = 0; n < count; n++) {
                const long double degree = (long double)n;
                const long double next =
                    ((2 * degree + 1) * xi * current - degree * previous) / (degree + 1);
                previous = current;
                current = next;
            }
            slope = order * (previous - xi * current) / (1 - xi * xi);
            xi -= current / slope;
        }
        points[i] = (double)xi;
        weights[i] = (double)(1 / ((1 - xi * xi) * slope * slope));
    }
}

void legendre_moments(size_t degrees, size_t points, double *moments) {
    SCRATCH_POOL(pool);
    const size_t count = (degrees + points) / 2 + 1;
    double *xi = POOL_NEW(&pool, count, double), *weight = POOL_NEW(&pool, count, double);
    double *legendre = POOL_NEW(&pool, degrees, double);
    double *cardinal = POOL_NEW(&pool, points, double);
    gauss_quadrature(count, xi, weight);
    memset(moments, 0, degrees * points * sizeof *moments);
    for (size_t g = 0; g < count; g++) {
        legendre_values(degrees, xi[g], legendre);
        chebyshev_interpolation(points, xi[g], cardinal);
        for (size_t n = 0; n < degrees; n++)
            for (size_t j = 0; j < points; j++)
                moments[n * points + j] += weight[g] * legendre[n] * cardinal[j];
    }
}

Stencil local_interpolation(size_t count, const double *points, double x) {
    Stencil stencil = {.count = size_min(count, STENCIL_POINTS)};
    while (stencil.first + stencil.count < count && points[stencil.first + stencil.count / 2] < x)
        stencil.first++;
    points += stencil.first;
    for (size_t i = 0; i < stencil.count; i++) {
        stencil.weight[i] = 1;
        for (size_t j = 0; j < stencil.count; j++)
            if (j != i)
                stencil.weight[i] *= (x - points[j]) / (points[i] - points[j]);
    }
    return stencil;
}
