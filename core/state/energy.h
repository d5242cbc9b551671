/* The energy of state - reference, where a NULL reference is the base flow. Collective. */
#pragma once

#include "core/step/solver.h"

/* E = (1 / 2V) times the integral of |u|^2, exactly. */
double energy_total(const Solver *solver, const Lanes *state, const Lanes *reference);

/* Its part that varies in x. */
double energy_of_waves(const Solver *solver, const Lanes *state);
/* The rms of kx over that energy, which *energy gets. */
double energy_wavenumber(const Solver *solver, const Lanes *state, double *energy);

/* The wavenumbers in x and z of the mode that has most of that part; 0 and 0 if it has none. */
void energy_strongest_wave(const Solver *solver, const Lanes *state, const Lanes *reference,
                           double *alpha, double *beta);

/* The mean of |u|^2 over y and z at each of the nx points in x. */
void energy_profile(const Solver *solver, const Lanes *state, const Lanes *reference,
                    double *profile);

/* Weights that give the part of E in x_start <= x <= x_end as their product with that profile:
 * each point counts with the part of its cell that lies inside. */
double *energy_window(Pool *pool, const GridSettings *grid, double x_start, double x_end);
