/* The optimiser's variables for an initial disturbance of fixed energy: its coefficients in a
 * basis of flows that meet the boundary conditions and are orthonormal in energy. Only their
 * direction counts, so the optimiser needs no constraint. Every rank holds them all. Collective. */
#pragma once

#include <stdint.h>

#include "core/step/solver.h"

typedef struct {
    double energy;           /* E over the whole box; 0 where the start is no control */
    const Lanes *reference;  /* the flow that is disturbed; NULL for the base flow */
    size_t modes_x, modes_z; /* the highest harmonics */
} InitialSettings;

typedef struct {
    const Solver *solver;
    InitialSettings settings;
    size_t size;
    Lanes *disturbance, *sensitivity;
    Lanes *column, *lift;
} InitialVariables;

enum { INITIAL_VARIABLES_STATES = 2 };

size_t initial_variables_count(size_t ny, const InitialSettings *settings);
InitialVariables initial_variables_new(Pool *pool, const Solver *solver,
                                       const InitialSettings *settings);

void initial_variables_to_state(const InitialVariables *variables, const double *x, Lanes *state);
/* The transpose of its derivative about x. */
void initial_variables_to_state_transpose(const InitialVariables *variables, const double *x,
                                          const Lanes *sensitivity, double *gradient);

/* The disturbance before it is scaled, which is linear in x and has the energy x . x. */
void initial_variables_to_direction(const InitialVariables *variables, const double *x,
                                    Lanes *disturbance);

/* The admissible part of a state's disturbance, with this share of the energy given to noise in
 * every mode. A state that has no such part gives noise alone. */
void initial_variables_from_guess(const InitialVariables *variables, const Lanes *guess,
                                  uint64_t seed, double noise, double *x);

/* Noise of this energy in every mode, most of it in long waves. */
void initial_variables_random(const InitialVariables *variables, uint64_t seed, double energy,
                              double *x);
