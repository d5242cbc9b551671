/* The analyses of the stability command: each writes its tables and its keys of the summary. */
#pragma once

#include "core/stability/modes.h"
#include "io/case/case.h"
#include "io/summary.h"

typedef struct {
    Pool *pool;
    const Case *c;
    WaveProblem wave;
    const char *folder;
    Summary *summary;
    double *error; /* is raised to the error of each result, over the largest that is tolerated */
} Analysis;

/* The polynomials that are needed over those that there are, for such an error. */
double analysis_need(double error);

Status analyse_spectrum(const Analysis *analysis);
Status analyse_transient(const Analysis *analysis);
Status analyse_neutral(const Analysis *analysis);
Status analyse_spatial(const Analysis *analysis);
Status analyse_streak(const Analysis *analysis);
