#include "tests/support/models.h"

SolverSettings les_settings(Example example, LesModel model, size_t nx, size_t ny, size_t nz) {
    SolverSettings settings = example_settings(example, nx, ny, nz);
    settings.les =
        (LesSettings){.model = model,
                      .constant = 0.1,
                      .similarity = 0.9,
                      .weight = 0.1,
                      .threshold = 100,
                      .reach = 90,
                      .memory = 50,
                      .target = closure_channel(scratch_pool(), CLOSURE_SPALART_ALLMARAS, 180)};
    return settings;
}

Lanes *rough_state(const Solver *solver, uint64_t seed, double energy) {
    Lanes *state = noisy_state(solver, seed, energy);
    step_reset_models(solver, state);
    return state;
}

Profiles profiles_of(const Solver *solver, const Lanes *state, const Lanes *wall_rate) {
    Statistics *statistics = statistics_new(scratch_pool(), solver);
    statistics_sample(statistics, 0, 0, state, wall_rate);
    return profiles_new(scratch_pool(), statistics);
}

SolverSettings wall_settings(Example example, WallModelKind model, size_t nx, size_t ny,
                             size_t nz) {
    SolverSettings settings = les_settings(example, LES_SMAGORINSKY, nx, ny, nz);
    const double scale = kind_is_layer(settings.flow.kind) ? 4 : 1;
    settings.flow.viscosity = example == CHANNEL_FIXED_GRADIENT ? 5e-3 : 5e-5;
    settings.flow.slip = true;
    settings.wall = (WallSettings){model, 0.2 * scale, 0.08 * scale, 0, NAN};
    return settings;
}

Lanes *turbulent_state(const Solver *solver, double energy) {
    Lanes *state = noisy_state(solver, 1, energy);
    initial_add_turbulent_mean(solver, state);
    step_reset_models(solver, state);
    return state;
}
