/* Riccati gains for every mode of a grid. The mean mode, which has no net flux, has none. */
#pragma once

#include "control/feedback/riccati.h"
#include "core/step/march.h"

typedef struct {
    RiccatiSettings riccati;
    double x; /* the station whose profile is taken as parallel */
} GainSettings;

typedef struct {
    GainSettings settings;
    /* Shaped like a state: dv/dt on a wall is the sum of gain times coefficient, mode by mode.
     * NULL for a wall that is not actuated. */
    Lanes *wall[WALL_COUNT];
    double *residual, *growth_rate; /* [kz][kx], on every rank; 0 for the mean mode */
} Gains;

/* All zero. */
Gains gains_new(Pool *pool, const Grid *grid, const GainSettings *settings);

/* Solves the modes that are not yet solved, on all threads and ranks. Fails, naming the
 * wavenumbers, if any mode does. */
Status gains_compute(const Solver *solver, Monitor monitor, Gains *gains);

/* Of gains that are being computed. Collective. */
void gains_keep(Gains *gains, const Grid *grid, const Archive *archive);

/* The largest entry of residual or growth_rate, the mean mode aside. */
double gains_largest(const Grid *grid, const double *values);

/* dv/dt on the walls for state - reference. */
void gains_apply(const Solver *solver, const Gains *gains, const Lanes *state,
                 const Lanes *reference, Lanes *rate);
