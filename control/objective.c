#include "control/objective.h"

#include "adjoint/state/energy.h"

StepWeights objective_weights(const Objective *objective, double time, double next) {
    const double half = (next - time) / 2, middle = time + half;
    if (objective->terminal)
        return (StepWeights){0, fabs(next - objective->end) < 1e-3 * half ? 1 : 0};
    return middle > objective->start && middle < objective->end ? (StepWeights){half, half}
                                                                : (StepWeights){0, 0};
}

static double energy_density(const Solver *solver, const Objective *objective, const Lanes *state) {
    const double volume = grid_volume(&solver->grid);
    if (!objective->window)
        return volume * energy_total(solver, state, objective->target);
    energy_profile(solver, state, objective->target, objective->profile);
    return volume * dot(solver->settings.grid.nx, objective->window, objective->profile);
}

static void energy_density_transpose(const Solver *solver, const Objective *objective,
                                     const Lanes *state, double weight, Lanes *sensitivity) {
    const double scale = weight * grid_volume(&solver->grid);
    if (objective->window)
        energy_profile_transpose(solver, state, objective->target, objective->window, scale,
                                 sensitivity);
    else
        energy_total_transpose(solver, state, objective->target, scale, sensitivity);
}

static void remove_mean(const Grid *grid, Lanes *state) {
    size_t block = 0;
    for (size_t n = 0; grid_find(grid, 0, 0, &block) && n < grid->settings.ny; n++)
        state[state_offset(grid, block, VARIABLE_Q) + n].mode[0] = 0;
}

static double fluctuation_density(const Solver *solver, const Objective *objective,
                                  const Lanes *state) {
    state_copy(&solver->grid, state, objective->fluctuation);
    remove_mean(&solver->grid, objective->fluctuation);
    return energy_density(solver, objective, objective->fluctuation);
}

/* Over the whole box the modes are orthogonal, so the gradient has no mean either. */
static void fluctuation_density_transpose(const Solver *solver, const Objective *objective,
                                          const Lanes *state, double weight, Lanes *sensitivity) {
    state_copy(&solver->grid, state, objective->fluctuation);
    remove_mean(&solver->grid, objective->fluctuation);
    energy_density_transpose(solver, objective, objective->fluctuation, weight, sensitivity);
}

static double drag_density(const Solver *solver, const Objective *objective, const Lanes *state) {
    const Grid *grid = &solver->grid;
    return state_dot(grid, objective->drag, state) -
           (objective->target ? state_dot(grid, objective->drag, objective->target) : 0);
}

static void drag_density_transpose(const Solver *solver, const Objective *objective,
                                   const Lanes *state, double weight, Lanes *sensitivity) {
    (void)state;
    lanes_add(state_size(&solver->grid), weight, objective->drag, sensitivity);
}

static double profile_density(const Solver *solver, const Objective *objective,
                              const Lanes *state) {
    (void)solver;
    return mean_profile_distance(objective->mean_profile, state, objective->target);
}

static void profile_density_transpose(const Solver *solver, const Objective *objective,
                                      const Lanes *state, double weight, Lanes *sensitivity) {
    (void)solver;
    mean_profile_distance_transpose(objective->mean_profile, state, objective->target, weight,
                                    sensitivity);
}

static const struct {
    double (*value)(const Solver *, const Objective *, const Lanes *state);
    void (*transpose)(const Solver *, const Objective *, const Lanes *state, double weight,
                      Lanes *sensitivity);
} DENSITIES[] = {
    [DENSITY_ENERGY] = {energy_density, energy_density_transpose},
    [DENSITY_FLUCTUATION] = {fluctuation_density, fluctuation_density_transpose},
    [DENSITY_DRAG] = {drag_density, drag_density_transpose},
    [DENSITY_MEAN_PROFILE] = {profile_density, profile_density_transpose},
};

double objective_density(const Solver *solver, const Objective *objective, const Lanes *state) {
    return DENSITIES[objective->kind].value(solver, objective, state);
}

void objective_density_transpose(const Solver *solver, const Objective *objective,
                                 const Lanes *state, double weight, Lanes *sensitivity) {
    if (weight != 0)
        DENSITIES[objective->kind].transpose(solver, objective, state, weight, sensitivity);
}
