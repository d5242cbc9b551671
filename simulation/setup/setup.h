/* A case, checked whole and turned into each layer's settings, before any work is done. */
#pragma once

#include "adjoint/checkpoint/store.h"
#include "control/feedback/gains.h"
#include "control/horizon.h"
#include "core/flow/initial.h"
#include "simulation/results/resolution.h"
#include "simulation/setup/start.h"
#include "simulation/setup/turbulence.h"

/* What a command does with the case; it needs only the keys for that. */
typedef struct {
    bool marches, adjoint, gains;
    bool checks_gradient; /* the adjoint serves that, and no search */
    bool
        for_library; /* whose caller has its own search and outputs, and may bring a feedback law */
    bool resumes;    /* the work in its folder */
} Needs;

typedef struct {
    Needs needs;
    SolverSettings solver;
    SourceSettings forcing, strip;
    TripSettings trip;
    StatisticsReport statistics;
    Start start;
    Harmonics initial;
    Timeline timeline; /* with marks on the windows' ends, the knots and the outputs */
    Resolution shapes;
    PatchSettings patch;
    size_t knots;
    double *knot_times;
    HorizonSettings horizon;
    InitialSettings disturbance; /* without its reference, which the simulation has */
    double gradient_span;        /* the time that one gradient covers */
    GainSettings gains;
    StoreSettings store;
    double memory;       /* bytes that a rank will need, if the steps are the longest allowed */
    double least_memory; /* that with few snapshots */
} Setup;

/* Fills the case's derived defaults. The folder is where the results will go. Collective. */
Status setup_new(Pool *pool, Case *c, Needs needs, const char *folder, Setup *setup);
