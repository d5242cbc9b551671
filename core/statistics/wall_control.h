/* Statistics of the control-based wall model in a parallel flow: the fit of its linear estimate,
 * and its correlations with the flow (Moin, Templeton and Wang 2006, table 5.1). Collective. */
#pragma once

#include "core/terms/wall_model/estimate.h"

enum { CORRELATED_COUNT = 12 };
extern const char *const CORRELATED_NAMES[CORRELATED_COUNT];

typedef struct {
    Estimate *estimate;
    double complex *products; /* [own block][lane][event][event, then x and z] */
    Lanes *cross;             /* [plane][quantity][x or z] parts: the cross-spectra */
    double variance[EVENT_PLANES * CORRELATED_COUNT + 2]; /* the last two are the control's */
    double duration;                                      /* the sum of the samples' weights */
    /* Room for one sample. */
    double weight;
    double *planes;
    Lanes *slope, *modes;
} WallControlStatistics;

WallControlStatistics *wall_control_statistics_new(Pool *pool, const Solver *solver);

void wall_control_statistics_sample(WallControlStatistics *statistics, double weight,
                                    const Lanes *state);
void wall_control_statistics_reset(WallControlStatistics *statistics);
/* A restart file without a duration holds plain sums, of so many samples over that span. */
void wall_control_statistics_keep(WallControlStatistics *statistics, size_t samples, double span,
                                  const Archive *archive);

/* The largest size of the correlation coefficient of one part of the control with a quantity, over
 * all shifts along the wall and the estimate's planes. */
double wall_control_correlation(const WallControlStatistics *statistics, size_t quantity,
                                WallPart part);
