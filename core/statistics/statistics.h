/* Integrals over time of a turbulent flow, by the trapezoidal rule between its samples. All ranks
 * hold them whole. Collective. */
#pragma once

#include "core/spectral/averages.h"
#include "core/state/archive.h"
#include "core/step/flux.h"

/* Means over a plane, or over z in a spatial layer, of the total flow. Their order is part of a
 * restart's format: add new ones at the end. */
typedef enum {
    MOMENT_WALL, /* in the planes of the walls: their shear stress, with the sign of dU/dy */
    MOMENT_U,
    MOMENT_V,
    MOMENT_W,
    MOMENT_UU,
    MOMENT_VV,
    MOMENT_WW,
    MOMENT_UV,
    MOMENT_BATCHED, /* those so far have error bars */
    MOMENT_UW = MOMENT_BATCHED,
    MOMENT_VW,
    MOMENT_P,
    MOMENT_PP,
    MOMENT_PU,                       /* and pv */
    MOMENT_QU = MOMENT_PU + 2,       /* and qv, with q = |u|^2 / 2 */
    MOMENT_GRADIENT = MOMENT_QU + 2, /* du_i/dx_j at 3 i + j */
    MOMENT_GRADIENT_SQUARED = MOMENT_GRADIENT + COMPONENT_COUNT * COMPONENT_COUNT,
    MOMENT_MODEL,                                     /* the subgrid stress, as products */
    MOMENT_MODEL_WORK = MOMENT_MODEL + PRODUCT_COUNT, /* tau_ij S_ij */
    MOMENT_MODEL_FLUX,                                /* tau_ij u_i, for j = x and y */
    MOMENT_EDDY_VISCOSITY = MOMENT_MODEL_FLUX + 2,
    MOMENT_COEFFICIENT,
    MOMENT_GERMANO_ERROR,
    MOMENT_WEIGHT,
    MOMENT_COUNT
} Moment;

enum { MOST_BATCHES = 16 };
typedef enum { SPECTRUM_X, SPECTRUM_Z, SPECTRUM_COUNT } SpectrumAxis;

typedef struct {
    const Solver *solver;
    size_t stations, size; /* of a profile */
    size_t samples;
    double first_time, last_time;
    double duration; /* the sum of the samples' weights */
    double *first_u; /* the profile of the first sample; NaN if that is not known */
    double *sums;    /* [moment] profiles */
    /* Consecutive samples fall in batches, which are merged in twos when they are all full. */
    size_t batch_samples;
    double *batches; /* [batch][batched moment] profiles */
    double batch_durations[MOST_BATCHES];
    size_t harmonics[SPECTRUM_COUNT];
    double *spectra[SPECTRUM_COUNT]; /* [component][plane][harmonic], which sum to the variance */
    /* Room for one sample. The means of the averages and the spectrum are those of the last. */
    Planes planes;
    Exchange exchange;
    Averages averages;
    double *base, *spectrum;
    Lanes *pressure;
} Statistics;

Statistics *statistics_new(Pool *pool, const Solver *solver);

/* wall_rate is dv/dt on the walls, or NULL. The first sample stands for the time since start. */
void statistics_sample(Statistics *statistics, double start, double time, const Lanes *state,
                       const Lanes *wall_rate);

/* Forgets every sample. */
void statistics_reset(Statistics *statistics);

void statistics_keep(Statistics *statistics, const Archive *archive);
