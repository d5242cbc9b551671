/* Initial disturbances. Each writes a state of arbitrary energy. Collective. */
#pragma once

#include <stdint.h>

#include "core/stability/modes.h"
#include "core/step/solver.h"

typedef struct {
    long x, z;
} Harmonics;

/* v = f(y) cos(kx x) cos(kz z) and, unless kx is 0, w = 0. In channels f = (1 - y^2)^2. */
void initial_oblique(const Solver *solver, Harmonics harmonics, Lanes *state);

/* Smooth random modes, up to harmonic 7. A seed gives the same ones on every grid. */
void initial_noise(const Solver *solver, uint64_t seed, Lanes *state);

void initial_wave(const Solver *solver, Harmonics harmonics, const WaveShape *shape, Lanes *state);

/* Adds what turns the laminar mean flow into the turbulent one. A spatial layer stays laminar. */
void initial_add_turbulent_mean(const Solver *solver, Lanes *state);

/* Scales the state to this energy; false if it is zero. */
bool initial_set_energy(const Solver *solver, double energy, Lanes *state);

/* Makes this share of the state's energy noise. */
void initial_mix_noise(const Solver *solver, uint64_t seed, double share, Lanes *state);
