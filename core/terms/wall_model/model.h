/* The wall models: the stress of the next step from the flow at the matching height. Collective. */
#pragma once

#include "core/boundary/probe.h"
#include "core/boundary/stress.h"
#include "core/terms/wall_model/law.h"

/* The control-based model and its linear estimate choose fluctuations on top of a plain stress. */
typedef struct {
    /* Writes them for a step from this time, of the last one's length dt. The state has the plain
     * stress. False if a search has not converged. */
    bool (*choose)(void *context, const Lanes *state, double time, double dt, Lanes *fluctuations);
    void *context;
} StressChooser;

/* Planes [z][x] for the models, each with its x and z part. */
typedef enum {
    INPUT_VELOCITY = 0,
    INPUT_PRESSURE = 2,
    INPUT_CONVECTION = 4,
    INPUT_COUNT = 6
} WallInput;

/* The flow at one height, or a change of it, or a sensitivity to it. */
typedef struct {
    Lanes *velocity, *slope; /* wall arrays; the slope's normal part holds the pressure there */
    Lanes *pressure;         /* as pressure_find gives it */
    double *inputs;          /* [input] */
} WallFlow;

typedef struct WallModel {
    TurbulentScales scales;
    /* A matching height that varies in x is interpolated between so many probes. */
    size_t levels;
    Probe *probes;
    double *heights, *shares; /* [station], and [level][station] */
    WallPlane plane;
    size_t stations, points;
    size_t memory;         /* the count of failures, then the filtered inputs [wall][input] */
    size_t last_step;      /* in a state too: its length, or 0 at the start */
    WallFlow flow, change; /* the latter for the adjoint */
    double *stress;        /* [x or z], then the failures */
    double *factor;        /* room for a plane */
    Lanes *derivative;     /* and for a wall array */
    StressChooser chooser;
} WallModel;

/* NULL without slip. */
static inline WallModel *solver_wall_model(const Solver *solver) {
    return solver->models[TERM_WALL_MODEL];
}

/* The ODE solves and searches that have not converged since the start. */
static inline double *wall_model_failures(const Solver *solver, const Lanes *state) {
    return state_memory(state, solver_wall_model(solver)->memory);
}

/* The matching height at a point of a plane. */
static inline double wall_model_height(const WallModel *model, size_t point) {
    return model->heights[point % model->stations];
}

/* Whether the stress follows the velocity, with the mean that a law gives for the mean velocity. If
 * not, and but for the feedback model, a law holds at each point. */
bool wall_model_scales_mean(WallModelKind kind);
WallLaw wall_model_law(const WallSettings *settings);

/* The law's input at a point, or at a station for the mean. After wall_model_inputs. */
WallLawInput wall_model_point_input(const Solver *solver, size_t point);
WallLawInput wall_model_mean_input(const Solver *solver, const Lanes *state, size_t station);
