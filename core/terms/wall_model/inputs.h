/* What a wall model reads from the flow at its matching height. Collective. */
#pragma once

#include "core/terms/wall_model/model.h"

/* For a model that has its stations and points. */
void wall_model_place_probes(Pool *pool, const Solver *solver, WallModel *model);

/* The mean dp/dx at a station: that which balances a channel's stress, or the similarity
 * flow's. Under a given free stream it is the mean over z of the model's last inputs. */
double wall_model_mean_gradient(const Solver *solver, const Lanes *state, size_t station);
/* Whether it follows the stress of the last step, as at a fixed flow rate. */
bool wall_model_balances_stress(const Solver *solver);

/* First the pressure, if the model needs it; then for each wall its inputs, and their filter. */
void wall_model_sense(const Solver *solver, const Lanes *state);
void wall_model_inputs(const Solver *solver, Wall wall, const Lanes *state);
void wall_model_filter(const Solver *solver, Wall wall, Lanes *state);

/* The shifted model takes its velocity from downstream; sense -1 is the transpose of that. */
void wall_model_shift(const Solver *solver, double sense, Lanes *velocity);
size_t wall_model_input_count(const SolverSettings *settings);

/* The mean of a plane's values at a station. */
double wall_model_mean(const WallModel *model, const double *values, size_t station);

/* The parts, for the tangent and the transpose. A reading is a part of a WallFlow's velocity or
 * slope, or its derivative along x or z. */
typedef enum { READ_NOTHING, READ_VELOCITY, READ_SLOPE } ReadArray;
typedef enum { READ_PLAIN, READ_ALONG_X, READ_ALONG_Z } ReadDerivative;

typedef struct {
    ReadArray array;
    WallPart part;
    ReadDerivative derivative;
} WallReading;

/* An input is a sum of such terms: scale times the readings that are not READ_NOTHING. */
typedef struct {
    size_t input;
    double scale;
    WallReading readings[2];
} InputTerm;

/* They ascend in their inputs, and end with one for INPUT_COUNT. */
extern const InputTerm INPUT_TERMS[];
#define FOR_INPUT_TERMS(term, solver)                                                              \
    for (const InputTerm *(term) = INPUT_TERMS;                                                    \
         (term)->input < wall_model_input_count(&(solver)->settings); (term)++)

static inline Lanes *wall_reading_part(const Grid *grid, const WallFlow *flow,
                                       WallReading reading) {
    return wall_part(grid, reading.array == READ_VELOCITY ? flow->velocity : flow->slope,
                     reading.part);
}

/* Fills a flow's velocity and slope at one level, from a state or its change and that flow's
 * pressure. */
void wall_model_sense_level(const Solver *solver, size_t level, const Lanes *state,
                            const WallFlow *flow);

/* A reading in the values of the model's plane. */
void wall_model_read(const Solver *solver, Wall wall, const WallFlow *flow, WallReading reading);

/* The model's factor becomes a term's scale, times the level's share, times this reading of the
 * state. */
void wall_model_weigh(const Solver *solver, Wall wall, size_t level, double scale,
                      WallReading reading);

/* A wall's filtered inputs in a state, and the share that the last step had in them. */
double *wall_model_filtered(const Solver *solver, Wall wall, const Lanes *state);
double wall_model_filter_share(const Solver *solver, const Lanes *state);
