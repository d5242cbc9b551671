/* What a wall model reads from the flow at its matching height. Collective. */
#pragma once

#include "core/terms/wall_model/model.h"

/* For a model that has its stations and points. */
void wall_model_place_probes(Pool *pool, const Solver *solver, WallModel *model);

/* The mean dp/dx at a station: that which balances a channel's stress, or the similarity
 * flow's. Under a given free stream it is the mean over z of the model's last inputs. */
double wall_model_mean_gradient(const Solver *solver, const Lanes *state, size_t station);

/* Its inputs on one wall. */
void wall_model_sense(const Solver *solver, const Lanes *state);
void wall_model_inputs(const Solver *solver, Wall wall, double dt, Lanes *state);
/* The shifted model takes its velocity from downstream; sense -1 is the transpose of that. */
void wall_model_shift(const Solver *solver, double sense, Lanes *velocity);
size_t wall_model_input_count(const SolverSettings *settings);

/* The mean of a plane's values at a station. */
double wall_model_mean(const WallModel *model, const double *values, size_t station);
