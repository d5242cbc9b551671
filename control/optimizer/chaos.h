/* Whether a gradient is of any use. In a chaotic flow it grows exponentially with the horizon while
 * J stays bounded, so it holds only for ever weaker controls. */
#pragma once

#include "control/problem.h"

/* The probe's rms velocity, as a part of the disturbance's. */
extern const double CHAOS_PROBE;

typedef struct {
    double predicted, found; /* the change of J by a probe along the gradient */
    bool useless;
} ChaosTest;

/* The problem's last evaluation must have been at x. It takes two more, unless the gradient is too
 * small to be suspect. Collective. */
Status chaos_test(Problem *problem, const double *x, const double *gradient, ChaosTest *test);
