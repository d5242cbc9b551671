/* The energy of the fluctuation about the mean over x and z. It takes no window or target. The
 * modes are orthogonal, so its derivatives are those of the energy, without the mean. */
#include "control/objectives/observable.h"

static void *make(Pool *pool, const Density *density) {
    return state_new(pool, &density->solver->grid);
}

static Instant fluctuation(const Density *density, Instant at) {
    const Grid *grid = &density->solver->grid;
    Lanes *state = density->room;
    size_t block = 0;
    state_copy(grid, at.state, state);
    for (size_t n = 0; grid_find(grid, 0, 0, &block) && n < grid->settings.ny; n++)
        state[state_offset(grid, block, VARIABLE_Q) + n].mode[0] = 0;
    if (grid_has_mean(grid))
        *state_mean_v_place(state) = 0;
    return (Instant){at.time, state};
}

static double value(const Density *density, Instant at) {
    return ENERGY_OBSERVABLE.value(density, fluctuation(density, at));
}

static double tangent(const Density *density, Instant at, const Lanes *change) {
    return ENERGY_OBSERVABLE.tangent(density, fluctuation(density, at), change);
}

static void transpose(const Density *density, Instant at, double weight, Lanes *sensitivity) {
    ENERGY_OBSERVABLE.transpose(density, fluctuation(density, at), weight, sensitivity);
}

const Observable FLUCTUATION_OBSERVABLE = {make, value, tangent, transpose, NULL};
