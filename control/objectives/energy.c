/* D = (1/2) integral of |u - target|^2 dV, over a window in x or the whole box. */
#include "core/state/energy.h"
#include "adjoint/state/energy.h"
#include "control/objectives/observable.h"

static void *make(Pool *pool, const Density *density) {
    return POOL_NEW(pool, density->solver->settings.grid.nx, double);
}

static double value(const Density *density, Instant at) {
    const Solver *solver = density->solver;
    const double volume = grid_volume(&solver->grid);
    if (!density->window)
        return volume * energy_total(solver, at.state, density->target);
    energy_profile(solver, at.state, density->target, density->room);
    return volume * dot(solver->settings.grid.nx, density->window, density->room);
}

static double tangent(const Density *density, Instant at, const Lanes *change) {
    const Solver *solver = density->solver;
    return grid_volume(&solver->grid) *
           (density->window
                ? energy_profile_tangent(solver, at.state, density->target, density->window, change)
                : energy_total_tangent(solver, at.state, density->target, change));
}

static void transpose(const Density *density, Instant at, double weight, Lanes *sensitivity) {
    const Solver *solver = density->solver;
    const double scale = weight * grid_volume(&solver->grid);
    if (density->window)
        energy_profile_transpose(solver, at.state, density->target, density->window, scale,
                                 sensitivity);
    else
        energy_total_transpose(solver, at.state, density->target, scale, sensitivity);
}

const Observable ENERGY_OBSERVABLE = {make, value, tangent, transpose, NULL};
