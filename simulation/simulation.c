#include "simulation/simulation.h"

#include "core/state/energy.h"
#include "core/step/implicit.h"
#include "core/step/march.h"
#include "core/terms/list.h"
#include "io/field/load.h"
#include "io/netcdf/control_file.h"
#include "io/netcdf/gains_file.h"
#include "simulation/setup/inflow.h"
#include "simulation/setup/objective.h"
#include "simulation/setup/wall.h"
#include "simulation/setup/windows.h"

/* A velocity below this part of the flow's speed is none. */
static const double ROUND_OFF = 1e-13;

static Status add_sources(Pool *pool, Simulation *sim) {
    Pool scratch = {.counts = pool->counts};
    Inflow inflow;
    const Status status = team_agree(inflow_new(&scratch, sim->c, sim->solver, &inflow));
    if (status == STATUS_OK && inflow.stations > 0)
        disturbance_add_inflow(pool, sim->solver, &inflow);
    pool_release(&scratch);
    TRY(status);
    sim->frequency = fmax(setup_frequency(sim->c), fabs(inflow.omega));
    if (sim->setup.forcing.amplitude != 0)
        disturbance_add_forcing(pool, sim->solver, &sim->setup.forcing);
    if (sim->setup.trip.source.amplitude != 0)
        disturbance_add_trip(pool, sim->solver, &sim->setup.trip);
    if (sim->setup.strip.amplitude != 0)
        disturbance_add_strip(pool, sim->solver, &sim->setup.strip);
    return STATUS_OK;
}

Lanes *simulation_copy_start(Pool *pool, const Simulation *sim) {
    Lanes *state = state_new(pool, &sim->solver->grid);
    if (state)
        state_copy(&sim->solver->grid, sim->initial, state);
    return state;
}

double simulation_energy(const Simulation *sim, const March *march, double *profile) {
    const GridSettings *grid = &sim->solver->settings.grid;
    if (!sim->physical)
        return march->energy;
    energy_profile(sim->solver, march->state, sim->reference, profile);
    return dot(grid->nx, sim->physical, profile) * grid->lx / setup_physical_length(sim->c);
}

Lanes *simulation_wall(Pool *pool, const Simulation *sim, const WallSeries *control, double time) {
    Lanes *wall = wall_new(pool, &sim->solver->grid);
    series_add(control, time, wall);
    wall_add_strip(sim->solver, time, wall);
    return wall;
}

static Status start_from_wave(Pool *scratch, const Simulation *sim) {
    const Case *c = sim->c;
    const Harmonics harmonics = sim->setup.initial;
    const WaveProblem wave = {&sim->solver->laminar, c->grid.ny, 0,
                              2 * M_PI * (double)harmonics.x / c->grid.lx,
                              2 * M_PI * (double)harmonics.z / c->grid.lz};
    WaveShape shape = {0};
    double complex omega = 0;
    const Status status = c->initial.kind == INITIAL_EIGENMODE
                              ? least_stable_mode(scratch, &wave, &omega, &shape)
                              : optimal_disturbance(scratch, &wave, c->stability.time, &shape);
    TRY(case_blame(c, &c->initial.kind, team_agree(status)));
    initial_wave(sim->solver, harmonics, &shape, sim->initial);
    return STATUS_OK;
}

/* What acts on the walls when the first step begins. */
static Lanes *first_wall(Pool *pool, const Simulation *sim) {
    const Setup *setup = &sim->setup;
    return simulation_wall(pool, sim, setup->needs.adjoint ? &(WallSeries){0} : &sim->stored,
                           setup->start.time - setup->start.spin_up);
}

static Status read_start(Pool *scratch, const Simulation *sim, FieldChange *change) {
    const char *path = sim->c->initial.file;
    Lanes *wall = first_wall(scratch, sim);
    if (sim->setup.start.continues)
        TRY(field_wall_velocity(path, sim->solver, wall));
    return field_read_measured(path, sim->solver, wall, sim->initial, change);
}

Lanes *simulation_blowing(Pool *pool, const Simulation *sim, double time) {
    const Grid *grid = &sim->solver->grid;
    Lanes *blowing = wall_new(pool, grid);
    implicit_walls(sim->solver, sim->initial, blowing);
    lanes_add(wall_part_size(grid), -1, simulation_wall(pool, sim, &(WallSeries){0}, time),
              blowing);
    return blowing;
}

bool simulation_is_blowing(const Simulation *sim, const Lanes *blowing) {
    return blocks_dot(&sim->solver->grid, WALL_COUNT, blowing, blowing) >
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
    lanes_add(wall_part_size(&sim->solver->grid), -1, first_wall(scratch, sim), difference);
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
    if (!jumps && (kind == INITIAL_FILE || kind == INITIAL_TURBULENT)) {
        const March march =
            march_new(scratch, sim->solver, &timeline, (WallDrive){0}, sim->initial);
        jumps = march_would_ring(&march);
    }
    sim->setup.timeline.jumps[JUMP_FLOW] = (Jump){jumps, timeline.start};
}

static Status set_initial(Pool *scratch, Simulation *sim) {
    const Case *c = sim->c;
    FieldChange change = {0};
    if (c->initial.kind == INITIAL_FILE) {
        TRY(case_blame(c, &c->initial.file, read_start(scratch, sim, &change)));
    } else if (c->initial.kind == INITIAL_OBLIQUE) {
        initial_oblique(sim->solver, sim->setup.initial, sim->initial);
    } else if (c->initial.kind == INITIAL_NOISE || c->initial.kind == INITIAL_TURBULENT) {
        initial_noise(sim->solver, c->initial.seed, sim->initial);
    } else if (c->initial.kind != INITIAL_LAMINAR) {
        TRY(start_from_wave(scratch, sim));
    }
    if (c->initial.kind != INITIAL_FILE)
        initial_set_energy(sim->solver, c->initial.energy, sim->initial);
    if (sim->setup.start.noise > 0 && c->initial.kind != INITIAL_LAMINAR &&
        energy_total(sim->solver, sim->initial, NULL) <
            square(ROUND_OFF * sim->solver->settings.flow.speed))
        case_warn(c, &c->initial.noise,
                  "this is a share of the disturbance's energy, and the start has none; for noise "
                  "alone, set initial.kind = noise");
    if (sim->setup.start.noise > 0)
        initial_mix_noise(sim->solver, c->initial.seed, sim->setup.start.noise, sim->initial);
    if (c->initial.kind == INITIAL_TURBULENT)
        initial_add_turbulent_mean(sim->solver, sim->initial);
    step_reset_models(sim->solver, sim->initial);
    if (!case_controls_start(c))
        mark_jump(scratch, sim, change.notable);
    return STATUS_OK;
}

/* A control is zero outside its knots. */
static void warn_of_missed_control(const Simulation *sim) {
    const Case *c = sim->c;
    const WallSeries *control = &sim->stored;
    const bool guess = sim->setup.needs.adjoint;
    const double start = guess ? c->control.start : sim->setup.timeline.start,
                 end = guess ? c->control.end : sim->setup.timeline.end;
    const double first = control->times[0], last = control->times[control->knots - 1];
    if (control->knots < 2)
        case_warn(c, &c->control.file,
                  "the control has a single time, and so no effect; give it one for its start and "
                  "one for its end");
    else if (end > start && (first >= end || last <= start))
        case_warn(c, &c->control.file,
                  "the control lasts from time %g to %g, and misses the %s from %g to %g, so it "
                  "has no effect",
                  first, last, guess ? "window" : "run", start, end);
}

static Status read_control(Pool *pool, Simulation *sim) {
    const char *path = sim->c->control.file;
    const Grid *grid = &sim->solver->grid;
    if (case_controls_start(sim->c)) {
        Lanes *start = state_new(pool, grid);
        sim->stored_start = start;
        return start ? field_read(path, sim->solver, NULL, start) : STATUS_OK;
    }
    TRY(control_read(pool, path, sim->solver, &sim->stored));
    if (!pool->counts)
        warn_of_missed_control(sim);
    return STATUS_OK;
}

Status simulation_new(Pool *pool, const Case *c, const Setup *setup, Simulation **sim) {
    Simulation *made = *sim = POOL_NEW(pool, 1, Simulation);
    made->c = c;
    made->setup = *setup;
    TRY(solver_new(pool, &setup->solver, &made->solver));
    TRY(wall_attach(pool, c, made->solver));
    const Grid *grid = &made->solver->grid;
    if (setup->needs.gains) {
        made->gains = POOL_NEW(pool, 1, Gains);
        *made->gains = gains_new(pool, grid, &setup->gains);
    }
    if (!setup->needs.marches)
        return STATUS_OK;
    const double length = setup_physical_length(c);
    made->physical = length < c->grid.lx ? energy_window(pool, &grid->settings, 0, length) : NULL;
    made->initial = state_new(pool, grid);
    made->reference = setup_settles(c, setup) ? state_new(pool, grid) : NULL;
    TRY(add_sources(pool, made));
    if (c->control.file && c->control.kind != CONTROL_NONE)
        TRY(case_blame(c, &c->control.file, read_control(pool, made)));
    TRY(objective_from_case(pool, made));
    if (pool->counts)
        return STATUS_OK;
    if (c->feedback.file && made->gains)
        TRY(case_blame(c, &c->feedback.file,
                       gains_read(c->feedback.file, made->solver, made->gains)));
    SCRATCH_POOL(scratch);
    return setup->start.lost ? STATUS_OK : set_initial(&scratch, made);
}
