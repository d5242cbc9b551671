/* A case, checked whole and turned into each layer's settings, before any work is done. */
#pragma once

#include "adjoint/checkpoint/store.h"
#include "control/feedback/estimator.h"
#include "control/horizon.h"
#include "core/flow/initial.h"
#include "simulation/results/resolution.h"
#include "simulation/setup/start.h"
#include "simulation/setup/turbulence.h"

/* What a command does with the case; it needs only the keys for that. */
typedef struct {
    bool marches, adjoint, gains;
    bool filter;          /* an estimator's gains */
    bool designs;         /* it only makes gains, and marches if they depend on the flow */
    bool checks_gradient; /* the adjoint serves that, and no search */
    bool maps_gradient;   /* with that: by the walls, the start and every parameter */
    bool for_library;     /* whose caller may bring a feedback law */
    bool resumes;         /* the work in its folder */
} Needs;

static const Needs GRADIENT_NEEDS = {
    .marches = true, .adjoint = true, .checks_gradient = true, .maps_gradient = true};

/* Bytes on the rank that has the most. */
typedef struct {
    double lasting;         /* as long as the command */
    double passing, search; /* one after another on top of that; the latter without snapshots */
    double verification;    /* likewise; 0 if there is none */
    double first_rank;      /* what it has in a search beyond the others: the variables */
    double state, optimizer, feedback; /* parts of those */
    size_t variables;                  /* of one search */
    double peak, least;                /* with the longest steps allowed; and with few snapshots */
} Memory;

typedef struct {
    Needs needs;
    SolverSettings solver;
    SourceSettings forcing, strip;
    TripSettings trip;
    StatisticsReport statistics;
    Start start;
    Harmonics initial;
    Formula formulas[COMPONENT_COUNT]; /* of the start */
    ActuationSettings actuation;
    Sensor *sensors;
    size_t sensor_count;
    double frequency;          /* the highest of the harmonic sources of disturbances, or 0 */
    double actuator_frequency; /* the highest of any actuator */
    Timeline timeline;         /* with marks on the windows' ends, the knots and the outputs */
    Resolution shapes;
    PatchSettings patch;
    size_t knots;
    double *knot_times;
    HorizonSettings horizon;

    double gradient_span; /* the time that one gradient covers */
    GainSettings gains[GAIN_KINDS];
    WallSensorSettings wall_sensors;
    StoreSettings store;
    Memory memory;
    bool has_folder;
} Setup;

/* Whether feedback acts in any of the command's runs. */
static inline bool setup_feeds_back(const Case *c, const Setup *setup) {
    return setup->needs.marches &&
           (setup->needs.gains || (c->feedback.kind != FEEDBACK_NONE && !setup->needs.adjoint));
}

static inline bool setup_settles(const Case *c, const Setup *setup) {
    return setup->needs.marches && flow_is_spatial(&setup->solver.flow) && c->initial.settle > 0;
}

static inline bool setup_moves_walls(const Setup *setup) {
    bool moves = false;
    for (size_t a = 0; a < setup->actuation.count; a++)
        moves |= !actuator_is_force(&setup->actuation.actuators[a]);
    return moves;
}

/* Fills the case's derived defaults, and all but the store and the memory. The folder is where the
 * results will go, or NULL. Collective. */
Status setup_new(Pool *pool, Case *c, Needs needs, const char *folder, Setup *setup);
