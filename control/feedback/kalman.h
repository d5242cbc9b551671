/* The Kalman filter of one wave, on readings at the walls (Hoepffner, Chevalier, Bewley and
 * Henningson 2005). Its Riccati equation is the dual of the controller's.
 *
 * The flow is taken to be driven by a force that is white in time, has a Gaussian correlation in y,
 * and falls with k as 1 / (1 + (k correlation)^2). The force is free of divergence and vanishes at
 * the walls, so the gains are smooth and the readings feel it only through the flow.
 *
 * Each reading counts as a velocity, a shear over sqrt(nu U) and a pressure over U, and has white
 * noise. noise_ratio / U is the strength of that noise over the force's. */
#pragma once

#include "control/feedback/wave_gain.h"
#include "core/stability/modes.h"

typedef struct {
    bool reads[READING_COUNT];
    double noise_ratio, correlation;
} KalmanSettings;

/* The estimate's rate of change gains each row times the error in its reading. If the readings miss
 * an unstable mode, this gives no rows, and that mode's growth rate. Threads may call it as they do
 * riccati_gain. */
Status kalman_gain(Pool *pool, const WaveProblem *problem, const KalmanSettings *settings,
                   WaveGain *gain);
