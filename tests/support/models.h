/* Small solvers with a subgrid model. */
#pragma once

#include "core/statistics/profiles.h"
#include "tests/support/flows.h"

/* With the default constants, and the Spalart-Allmaras target. */
SolverSettings les_settings(Example example, LesModel model, size_t nx, size_t ny, size_t nz);

/* Noise with every harmonic of the grid, and its models' memory started. */
Lanes *rough_state(const Solver *solver, uint64_t seed, double energy);

/* The statistics of one state. wall_rate may be NULL. */
Profiles profiles_of(const Solver *solver, const Lanes *state, const Lanes *wall_rate);

/* Re = 20000, Smagorinsky's model, and a wall model at the height 0.2, with a layer of 0.08. */
SolverSettings wall_settings(Example example, WallModelKind model, size_t nx, size_t ny, size_t nz);

/* The turbulent mean flow with noise, and its models' memory started. */
Lanes *turbulent_state(const Solver *solver, double energy);
