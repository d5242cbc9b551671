/* Compares a gradient with finite differences of the value, along one direction. */
#pragma once

#include <stdbool.h>

#include "control/optimizer/functional.h"

enum { CHECK_STEPS = 10 };

/* Errors are relative to the gradient's slope. They are NaN where the value could not be had. */
typedef struct {
    double step;
    double central;      /* the error of (J(h) - J(-h)) / 2h */
    double extrapolated; /* of that with its h^2 term removed by means of the step before */
    double remainder;    /* the mean of |J(h) - J(0) - h slope| over both signs of h */
} CheckRow;

typedef struct {
    CheckRow rows[CHECK_STEPS];
    double error;       /* the least of all */
    double taylor_rate; /* of the remainder at the smallest steps above round-off: 2 if right */
} GradientCheck;

/* Adds the gradient's direction to a random one, and scales the sum to this length. A random
 * direction alone has a slope that shrinks with the number of variables. */
void gradient_check_direction(const Functional *functional, const double *gradient, double length,
                              double *direction);

/* The value at x + step direction; NaN where the functional has none. */
Status value_along(const Functional *functional, const double *x, const double *direction,
                   double step, double *value);

/* Steps run from 1 down, by factors of 4. */
Status gradient_check(const Functional *functional, const double *x, double value,
                      const double *gradient, const double *direction, GradientCheck *check);

bool gradient_check_passed(const GradientCheck *check);

extern const double CHECK_TOLERANCE, CHECK_RATE_TOLERANCE;
