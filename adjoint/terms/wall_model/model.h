/* The derivative of the wall models whose stress follows from the present velocity at the matching
 * height alone. Collective. */
#pragma once

#include "core/terms/wall_model/inputs.h"

bool wall_model_has_transpose(WallModelKind model);

/* The points g, g + groups, .. of a wall share a law. With U their mean velocity, component a of
 * the stress changes by ratio[a] du[a] + u[a] (slope[a] . dU). */
typedef struct {
    double ratio[2], slope[2][2];
} WallGain;

/* Leaves the state's velocity on a wall in the model's inputs, and returns the count of groups. */
size_t wall_model_linearise(const Solver *solver, Wall wall, const Lanes *state);
WallGain wall_model_gain(const Solver *solver, size_t groups, size_t group);

/* Adds to a state's sensitivity what follows from that to its model's stress. */
void wall_model_transpose(const Solver *solver, const Lanes *state, const Lanes *stress,
                          Lanes *sensitivity);
