/* Linear-quadratic feedback for one wave (Chevalier 2002, Paper 1, section 2.2). The wall's normal
 * velocity phi = v(wall) is part of the state and dphi/dt is the input. The gain minimises the
 * integral over time of
 *
 *   (mean of f |u|^2 over y) / 4 + sum over walls (l^2 |dphi/dt|^2 + epsilon |phi|^2 / (4 height)).
 *
 * The first and the last term are in the ratio that they have in J. The weight is
 * f = 1 + wall_weight (U' / largest U)^2 (Hogberg, Bewley and Henningson 2003). */
#pragma once

#include "control/feedback/wave_gain.h"
#include "core/stability/modes.h"

typedef struct {
    bool actuated[WALL_COUNT];
    double penalty;          /* l */
    double velocity_penalty; /* epsilon */
    double wall_weight;
} RiccatiSettings;

/* dphi[wall]/dt = sum over n < size of p[wall][n] p_n + q[wall][n] q_n, where the boundary
 * coefficients of p carry the current phi / k. Threads may call it at once, each with its own pool
 * and with BLAS held to one thread. */
Status riccati_gain(Pool *pool, const WaveProblem *problem, const RiccatiSettings *settings,
                    WaveGain *gain);
