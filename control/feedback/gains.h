/* The gains of a controller or a filter for every mode of a grid. The mean mode has none. */
#pragma once

#include "control/feedback/kalman.h"
#include "control/feedback/riccati.h"
#include "core/step/march.h"

typedef enum { GAINS_CONTROLLER, GAINS_FILTER, GAIN_KINDS } GainKind;

typedef struct {
    RiccatiSettings riccati;
    double x; /* the station whose profile is taken as parallel */
    GainKind kind;
    KalmanSettings kalman;
    bool on_mean; /* they are made for a mean profile, not for the laminar one */
} GainSettings;

/* The doubles of a WaveGain's response. */
enum { RESPONSE_SIZE = 2 * READING_COUNT * READING_COUNT };

typedef struct {
    GainSettings settings;
    Lanes *row[READING_COUNT]; /* those of a WaveGain, shaped like a state; NULL if not in use */
    /* [kz][kx] on every rank, and 0 for the mean mode. Only a filter has a response. */
    double *residual, *growth_rate, *response;
    double complex *mean; /* as in a WaveProblem */
    bool complete;
} Gains;

/* All zero. */
Gains *gains_new(Pool *pool, const Grid *grid, const GainSettings *settings);
/* So that they are computed anew, for other settings or another mean. */
void gains_clear(Gains *gains, const Grid *grid);
void gains_copy(const Gains *from, const Grid *grid, Gains *to);

/* Solves the modes that are not yet solved, on all threads and ranks. Fails, naming the
 * wavenumbers, if any mode does. */
Status gains_compute(const Solver *solver, Monitor monitor, Gains *gains);

/* Of gains that are being computed. Collective. */
void gains_keep(Gains *gains, const Grid *grid, const Archive *archive);

/* The place of a lane's mode in arrays [kz][kx]. */
size_t gains_mode(const Grid *grid, const Block *block, size_t lane);

/* The largest entry of residual or growth_rate, the mean mode aside. */
double gains_largest(const Grid *grid, const double *values);

/* A controller's dv/dt on the walls, for state - reference. */
void gains_apply(const Solver *solver, const Gains *gains, const Lanes *state,
                 const Lanes *reference, Lanes *rate);
