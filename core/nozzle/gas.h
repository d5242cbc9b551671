/* Air as a perfect gas, in units of its total pressure and total density. */
#pragma once

#include <math.h>

static const double GAS_GAMMA = 1.4;
static const double GAS_CONSTANT = 287; /* J/(kg K) */

/* The conserved variables w, and the equations in the same order. */
enum { GAS_MASS, GAS_MOMENTUM, GAS_ENERGY, GAS_VARIABLES };

typedef struct {
    double density, velocity, pressure;
} Gas;

static inline Gas gas_from_conserved(const double *w) {
    const double velocity = w[GAS_MOMENTUM] / w[GAS_MASS];
    return (Gas){w[GAS_MASS], velocity,
                 (GAS_GAMMA - 1) * (w[GAS_ENERGY] - w[GAS_MOMENTUM] * velocity / 2)};
}

static inline void gas_to_conserved(Gas gas, double *w) {
    w[GAS_MASS] = gas.density;
    w[GAS_MOMENTUM] = gas.density * gas.velocity;
    w[GAS_ENERGY] = gas.pressure / (GAS_GAMMA - 1) + w[GAS_MOMENTUM] * gas.velocity / 2;
}

static inline double gas_sound_speed(Gas gas) {
    return sqrt(GAS_GAMMA * gas.pressure / gas.density);
}

static inline double gas_mach(Gas gas) {
    return gas.velocity / gas_sound_speed(gas);
}
