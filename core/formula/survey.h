/* What a grid makes of a formula, before any flow is built. */
#pragma once

#include "core/formula/line.h"
#include "core/spectral/grid.h"

typedef struct {
    GridSettings grid;
    bool volume, wall[WALL_COUNT]; /* where it is taken */
    double start, end;             /* and when */
    double fringe;                 /* the x at which that begins, or lx */
} SurveyDomain;

/* Sizes are parts of the peak. Directions go by their symbols. */
typedef struct {
    bool finite;
    SymbolValues at; /* where it is not, or else its peak */
    double peak;
    double mean, waves;    /* the largest mean over a plane, and rms about it */
    double gap[SYMBOL_T];  /* between the ends of the box */
    double kink[SYMBOL_T]; /* the same of its slope, times a spacing */
    double need[SYMBOL_T]; /* the points that it needs over those that there are */
    double in_fringe;
    double at_start, at_end; /* of its factor that does not vary in space */
    double frequency;        /* angular; 0 if it is steady */
    bool harmonic;           /* in time */
} Survey;

Survey formula_survey(const Formula *formula, const SymbolValues *parameters,
                      const SurveyDomain *domain);
