#include "simulation/start/initial.h"

#include "core/stability/shape.h"
#include "core/state/energy.h"
#include "core/step/implicit.h"
#include "core/support/numbers.h"
#include "io/field/load.h"
#include "simulation/start/formula_start.h"

/* A velocity below this part of the flow's speed is none. */
static const double ROUND_OFF = 1e-13;

Lanes *simulation_wall(Pool *pool, const Simulation *sim, const WallSeries *control, double time) {
    Lanes *wall = wall_new(pool, &sim->solver->grid);
    series_add(control, time, wall);
    sources_add_to_wall(sim->solver, time_ahead(time), wall);
    return wall;
}

static Status start_from_wave(Pool *scratch, const Simulation *sim, Lanes *state) {
    const Case *c = sim->c;
    const Harmonics harmonics = sim->setup.initial;
    const WaveProblem wave = {&sim->solver->laminar,
                              c->grid.ny,
                              0,
                              2 * M_PI * (double)harmonics.x / c->grid.lx,
                              2 * M_PI * (double)harmonics.z / c->grid.lz,
                              NULL};
    WaveShape shape = {0};
    double complex omega = 0;
    const Status status = c->initial.kind == INITIAL_EIGENMODE
                              ? least_stable_mode(scratch, &wave, &omega, &shape)
                              : optimal_disturbance(scratch, &wave, c->stability.time, &shape);
    TRY(case_blame(c, &c->initial.kind, team_agree(status)));
    initial_wave(sim->solver, harmonics, &shape, state);
    return STATUS_OK;
}

/* What acts on the walls when the first step begins. */
static Lanes *first_wall(Pool *pool, const Simulation *sim) {
    const Setup *setup = &sim->setup;
    return simulation_wall(pool, sim, setup->needs.adjoint ? &(WallSeries){0} : &sim->stored,
                           setup->start.time - setup->start.spin_up);
}

/* Actuators may take the walls from any velocity, so a field then keeps its own. */
static Status read_start(Pool *scratch, const Simulation *sim, Lanes *state, FieldChange *change) {
    const char *path = sim->c->initial.file;
    Lanes *wall = first_wall(scratch, sim);
    if (sim->setup.start.continues || setup_moves_walls(&sim->setup))
        TRY(field_wall_velocity(path, sim->solver, wall));
    return field_read_measured(path, sim->solver, wall, state, change);
}

Lanes *simulation_blowing(Pool *pool, const Simulation *sim, double time) {
    const Grid *grid = &sim->solver->grid;
    Lanes *blowing = wall_new(pool, grid);
    implicit_walls(sim->solver, sim->initial, blowing);
    lanes_add(wall_part_size(grid), -1, simulation_wall(pool, sim, &(WallSeries){0}, time),
              blowing);
    lanes_clear(wall_size(grid) - wall_part_size(grid), blowing + wall_part_size(grid));
    return blowing;
}

bool simulation_is_blowing(const Simulation *sim, const Lanes *blowing) {
    return wall_dot(&sim->solver->grid, blowing, blowing) >
           square(ROUND_OFF * sim->solver->settings.flow.speed);
}

/* Feedback carries on from whatever the walls do. Any other difference is made up in one step. */
static bool walls_jump(Pool *scratch, const Simulation *sim) {
    const Case *c = sim->c;
    const Setup *setup = &sim->setup;
    if (setup->start.continues && !setup->needs.adjoint && c->feedback.kind != FEEDBACK_NONE &&
        setup->start.spin_up == 0 && c->control.start <= setup->start.time)
        return false;
    Lanes *difference = wall_new(scratch, &sim->solver->grid);
    implicit_walls(sim->solver, sim->initial, difference);
    lanes_add(wall_velocity_size(&sim->solver->grid), -1, first_wall(scratch, sim), difference);
    return simulation_is_blowing(sim, difference);
}

/* The disturbances that are built in are smooth, and so is one that is optimised. */
static void mark_jump(Pool *scratch, Simulation *sim, bool projected) {
    const InitialKind kind = sim->c->initial.kind;
    Timeline timeline = sim->setup.timeline;
    timeline.start -= sim->setup.start.spin_up;
    const bool stressed = case_given(sim->c, &sim->c->wall.stress) && !sim->setup.start.continues &&
                          sim->c->les.model == LES_NONE;
    bool jumps = projected || stressed || walls_jump(scratch, sim);
    if (!jumps && (kind == INITIAL_FILE || kind == INITIAL_TURBULENT || kind == INITIAL_FORMULA)) {
        const March march =
            march_new(scratch, sim->solver, &timeline, (WallDrive){0}, sim->initial);
        jumps = march_would_ring(&march);
    }
    sim->setup.timeline.jumps[JUMP_FLOW] = (Jump){jumps, timeline.start};
}

static Status build_disturbance(Pool *scratch, const Simulation *sim, uint64_t seed, Lanes *state,
                                FieldChange *change) {
    const Case *c = sim->c;
    if (c->initial.kind == INITIAL_FILE)
        return case_blame(c, &c->initial.file, read_start(scratch, sim, state, change));
    if (c->initial.kind == INITIAL_FORMULA)
        return formula_start_build(sim, first_wall(scratch, sim), state, change);
    if (c->initial.kind == INITIAL_OBLIQUE)
        initial_oblique(sim->solver, sim->setup.initial, state);
    else if (c->initial.kind == INITIAL_NOISE || c->initial.kind == INITIAL_TURBULENT)
        initial_noise(sim->solver, seed, state);
    else if (c->initial.kind != INITIAL_LAMINAR)
        TRY(start_from_wave(scratch, sim, state));
    initial_set_energy(sim->solver, c->initial.energy, state);
    return STATUS_OK;
}

static bool has_no_energy(const Simulation *sim, const Lanes *state, const Lanes *reference) {
    return energy_total(sim->solver, state, reference) <
           square(ROUND_OFF * sim->solver->settings.flow.speed);
}

static Status build_member(const Simulation *sim, size_t member, FieldChange *change) {
    SCRATCH_POOL(scratch);
    const Case *c = sim->c;
    const uint64_t seed = c->initial.seed + member;
    Lanes *state = sim->starts[member];
    TRY(build_disturbance(&scratch, sim, seed, state, change));
    if (sim->setup.start.noise > 0 && c->initial.kind != INITIAL_LAMINAR &&
        has_no_energy(sim, state, NULL))
        case_warn(c, &c->initial.noise,
                  "this is a share of the disturbance's energy, and the start has none; for noise "
                  "alone, set initial.kind = noise");
    if (sim->setup.start.noise > 0)
        initial_mix_noise(sim->solver, seed, sim->setup.start.noise, state);
    if (c->initial.kind == INITIAL_TURBULENT)
        initial_add_turbulent_mean(sim->solver, state);
    step_reset_models(sim->solver, state);
    return STATUS_OK;
}

Status initial_build(Simulation *sim) {
    SCRATCH_POOL(scratch);
    FieldChange change = {0};
    actuation_set(sim->actuation,
                  sim->setup.needs.adjoint ? NULL : sim->setup.actuation.first_values);
    for (size_t m = 0; m < sim->members; m++)
        TRY(build_member(sim, m, &change));
    if (!case_controls_start(sim->c))
        mark_jump(&scratch, sim, change.notable);
    return STATUS_OK;
}

static Status rescale(const Simulation *sim, Lanes *state) {
    const Grid *grid = &sim->solver->grid;
    if (has_no_energy(sim, state, sim->reference))
        return case_fail(
            sim->c, &sim->c->initial.rescale,
            "the start has no disturbance to scale; remove this, or use initial.added_noise");
    const double factor =
        sqrt(sim->c->initial.rescale / energy_total(sim->solver, state, sim->reference));
    state_scale(grid, factor, state);
    if (sim->reference)
        lanes_add(state_size(grid), 1 - factor, sim->reference, state);
    return STATUS_OK;
}

/* Its seed is not that of the start's own noise, which it would only make stronger. */
static Status add_noise(const Simulation *sim, size_t member) {
    SCRATCH_POOL(pool);
    const Case *c = sim->c;
    Lanes *noise = state_new(&pool, &sim->solver->grid);
    initial_noise(sim->solver, random_key(c->initial.seed + member, 3), noise);
    if (!initial_set_energy(sim->solver, c->initial.added_noise, noise))
        return case_fail(c, &c->initial.added_noise,
                         "the grid holds no wave; raise grid.nx or grid.nz to 3 or more");
    lanes_add(state_size(&sim->solver->grid), 1, noise, sim->starts[member]);
    return STATUS_OK;
}

Status initial_finish(Simulation *sim) {
    SCRATCH_POOL(scratch);
    const Case *c = sim->c;
    const bool built_on = sim->reference && c->initial.kind != INITIAL_FILE;
    const bool rescaled = c->initial.rescale > 0 && case_starts_as_given(c);
    if (sim->setup.start.lost || !(built_on || rescaled || c->initial.added_noise > 0))
        return STATUS_OK;
    for (size_t m = 0; m < sim->members; m++) {
        if (built_on)
            lanes_add(state_size(&sim->solver->grid), 1, sim->reference, sim->starts[m]);
        if (rescaled)
            TRY(rescale(sim, sim->starts[m]));
        if (c->initial.added_noise > 0)
            TRY(add_noise(sim, m));
        step_reset_models(sim->solver, sim->starts[m]);
    }
    if (rescaled && !case_controls_start(c))
        sim->setup.timeline.jumps[JUMP_FLOW].happens |= walls_jump(&scratch, sim);
    return STATUS_OK;
}
