/* The wall models: the stress of the next step from the flow at the matching height. Collective. */
#pragma once

#include "core/boundary/probe.h"
#include "core/boundary/stress.h"
#include "core/terms/wall_model/law.h"

/* The control-based model and its linear estimate choose fluctuations on top of a plain stress. */
typedef struct {
    /* Writes them for a step from this time, of the last one's length dt. The state has the plain
     * stress. */
    void (*choose)(void *context, const Lanes *state, double time, double dt, Lanes *fluctuations);
    void *context;
} StressChooser;

/* Planes [z][x] for the models, each with its x and z part. */
typedef enum {
    INPUT_VELOCITY = 0,
    INPUT_PRESSURE = 2,
    INPUT_CONVECTION = 4,
    INPUT_COUNT = 6
} WallInput;

typedef struct WallModel {
    TurbulentScales scales;
    /* A matching height that varies in x is interpolated between so many probes. */
    size_t levels;
    Probe *probes;
    double *heights, *shares; /* [station], and [level][station] */
    WallPlane plane;
    size_t stations, points;
    size_t memory; /* the count of failures, then the filtered inputs [wall][input] */
    double *inputs, *level_inputs; /* [input] */
    double *stress;                /* [x or z], then the failures */
    Lanes *velocity, *slope, *derivative, *pressure;
    StressChooser chooser;
} WallModel;

/* NULL without slip. */
static inline WallModel *solver_wall_model(const Solver *solver) {
    return solver->models[TERM_WALL_MODEL];
}

/* The ODE solves that have not converged since the start. */
static inline double *wall_model_failures(const Solver *solver, const Lanes *state) {
    return state_memory(state, solver_wall_model(solver)->memory);
}

/* The matching height at a point of a plane. */
static inline double wall_model_height(const WallModel *model, size_t point) {
    return model->heights[point % model->stations];
}
