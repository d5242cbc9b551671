/* The optimiser's variables: the wall velocity or stress on the patch at each knot but the first
 * and last, as [knot][wall][part][z][x], times the root of the area and time that the point stands
 * for. Their Euclidean product is then the L2 product in space and time, whatever the grid. With
 * smoothing they are (1 - l^2 Laplacian)^(1/2) of that, and the product is that of u v + l^2 grad u
 * . grad v. Every rank holds them all. */
#pragma once

#include "control/patch.h"
#include "control/wall_series.h"

typedef struct {
    Patch patch, stress;
    size_t knots;
    const double *times;
    size_t walls, parts, size;
    double *lower, *upper; /* NULL without bounds */
    double *offset;        /* what the projection would take from the first guess; may be NULL */
    double *values, *sensitivity;
} Variables;

size_t variables_count(const GridSettings *grid, const PatchSettings *settings, size_t knots);
Variables variables_new(Pool *pool, const Grid *grid, const PatchSettings *settings, size_t knots,
                        const double *times);

void variables_to_series(const Variables *variables, const double *x, WallSeries *blowing);
/* The transpose of its derivative about x. Collective. */
void variables_to_series_transpose(const Variables *variables, const double *x,
                                   const WallSeries *sensitivity, double *gradient);

/* The same map without the limit and the offset, which is linear. */
void variables_to_direction(const Variables *variables, const double *x, WallSeries *blowing);

/* Sets x to the admissible part of a control with any knots. Collective. */
void variables_from_guess(Pool *pool, Variables *variables, const WallSeries *guess, double *x);

/* The area times the time that the variables stand for, a stress counting with the square of the
 * patch's stress_speed. */
double variables_extent(const Variables *variables);

/* Random long waves of this rms velocity, and stress_speed times that in the stress. */
void variables_random(const Variables *variables, uint64_t seed, double rms, double *x);
