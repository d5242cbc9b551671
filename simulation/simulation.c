#include "simulation/simulation.h"

#include "control/objectives/drag.h"
#include "core/state/energy.h"
#include "core/step/implicit.h"
#include "core/step/march.h"
#include "core/terms/list.h"
#include "io/field/load.h"
#include "io/netcdf/control_file.h"
#include "io/netcdf/gains_file.h"
#include "io/table/profile.h"
#include "simulation/setup/inflow.h"
#include "simulation/setup/wall.h"
#include "simulation/setup/windows.h"

/* The part of a boundary layer in which the log law holds. */
static const double LOG_LAYER = 0.2;
/* A velocity below this part of the flow's speed is none. */
static const double ROUND_OFF = 1e-13;

static Status add_sources(Pool *pool, Simulation *sim) {
    Pool scratch = {0};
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
                          !sim->solver->les;
    bool jumps = projected || stressed || walls_jump(scratch, sim);
    if (!jumps && (kind == INITIAL_FILE || kind == INITIAL_TURBULENT)) {
        const March march = march_new(scratch, sim->solver, &timeline, (Actuator){0}, sim->initial);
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
    if (c->control.kind != CONTROL_INITIAL)
        mark_jump(scratch, sim, change.notable);
    return STATUS_OK;
}

/* By its name too, so that a damaged field is reported as one. */
static bool is_field(Pool *pool, const char *path) {
    const char *suffix = strrchr(path, '.');
    return (suffix && (strcmp(suffix, ".nc") == 0 || strcmp(suffix, ".u") == 0)) ||
           field_inspect(pool, path, NULL, &(FieldStamp){0}, NULL) == STATUS_OK;
}

/* No law of the wall holds in the layer that takes the stress. */
static Status set_mean_profile(Pool *pool, bool table, Simulation *sim) {
    const Case *c = sim->c;
    const SolverSettings *settings = &sim->solver->settings;
    const TurbulentScales scales = turbulent_scales(&settings->flow);
    ProfileTarget target = {.from = settings->wall.thickness,
                            .to = c->flow.kind == FLOW_BOUNDARY_LAYER ? LOG_LAYER * scales.thickness
                                                                      : INFINITY};
    if (table) {
        Profile file;
        TRY(profile_read(pool, c->objective.file, &file));
        if (!file.u_plus)
            return FAIL(STATUS_BAD_INPUT, "%s has no mean velocity; name its column u_plus",
                        file.path);
        target.profile = (WallProfile){file.rows, profile_heights(pool, &file, scales.re_tau),
                                       file.u_plus, NULL};
        target.to = target.profile.y[file.rows - 1] * scales.thickness / scales.re_tau * (1 + 1e-9);
    }
    MeanProfile *profile = POOL_NEW(pool, 1, MeanProfile);
    *profile = mean_profile_new(pool, sim->solver, sim->objective.window,
                                table || c->objective.target == TARGET_LOG_LAW ? &target : NULL);
    sim->objective.kind = DENSITY_MEAN_PROFILE;
    sim->objective.mean_profile = profile;
    return profile->count > 0 && profile->heights[profile->count - 1].y > settings->grid.bottom
               ? STATUS_OK
               : FAIL(STATUS_BAD_INPUT,
                      "the target holds from %.3g to %.3g off the wall, where the grid has no "
                      "point; raise grid.ny, or give a profile that reaches further",
                      target.from, target.to);
}

static Status set_objective(Pool *pool, Simulation *sim) {
    const Case *c = sim->c;
    const GridSettings *grid = &sim->solver->settings.grid;
    const double length = setup_physical_length(c);
    sim->physical = length < grid->lx ? energy_window(pool, grid, 0, length) : NULL;
    sim->objective = (Objective){.terminal = c->objective.kind == OBJECTIVE_TERMINAL_ENERGY,
                                 .start = c->objective.start,
                                 .end = c->objective.end,
                                 .penalty = c->control.penalty,
                                 .stress_penalty = case_has(c, &c->control.stress_penalty)
                                                       ? c->control.stress_penalty
                                                       : c->control.penalty,
                                 .rate_penalty = c->control.rate_penalty,
                                 .profile = POOL_NEW(pool, grid->nx, double)};
    if (c->objective.x_start > 0 || c->objective.x_end < grid->lx * (1 - 1e-9))
        sim->objective.window = energy_window(pool, grid, c->objective.x_start, c->objective.x_end);
    if (c->objective.kind == OBJECTIVE_DRAG) {
        sim->objective.kind = DENSITY_DRAG;
        sim->objective.drag = drag_form(pool, sim->solver, sim->objective.window);
    }
    if (c->objective.target == TARGET_MEAN) {
        sim->objective.kind = DENSITY_FLUCTUATION;
        sim->objective.fluctuation = state_new(pool, &sim->solver->grid);
    }
    const bool table = c->objective.kind == OBJECTIVE_MEAN_PROFILE &&
                       c->objective.target == TARGET_FILE && !is_field(pool, c->objective.file);
    if (c->objective.kind == OBJECTIVE_MEAN_PROFILE)
        TRY(case_blame(c, table ? (const void *)&c->objective.file : &c->objective.target,
                       team_agree(set_mean_profile(pool, table, sim))));
    if (c->objective.target != TARGET_FILE || table)
        return STATUS_OK;
    Lanes *target = state_new(pool, &sim->solver->grid);
    sim->objective.target = target;
    return case_blame(c, &c->objective.file,
                      field_read(c->objective.file, sim->solver, NULL, target));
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
    if (sim->c->control.kind != CONTROL_INITIAL) {
        TRY(control_read(pool, path, sim->solver, &sim->stored));
        warn_of_missed_control(sim);
        return STATUS_OK;
    }
    Lanes *start = state_new(pool, &sim->solver->grid);
    sim->stored_start = start;
    return field_read(path, sim->solver, NULL, start);
}

Status simulation_new(Pool *pool, const Case *c, const Setup *setup, Simulation **sim) {
    Simulation *made = *sim = POOL_NEW(pool, 1, Simulation);
    made->c = c;
    made->setup = *setup;
    TRY(solver_new(pool, &setup->solver, &made->solver));
    if (!setup->needs.marches)
        return STATUS_OK;
    TRY(add_sources(pool, made));
    TRY(wall_attach(pool, c, made->solver));
    if (c->control.file && c->control.kind != CONTROL_NONE)
        TRY(case_blame(c, &c->control.file, read_control(pool, made)));
    if (c->feedback.file && setup->needs.gains) {
        Gains *gains = POOL_NEW(pool, 1, Gains);
        *gains = gains_new(pool, &made->solver->grid, &setup->gains);
        made->gains = gains;
        TRY(case_blame(c, &c->feedback.file, gains_read(c->feedback.file, made->solver, gains)));
    }
    TRY(set_objective(pool, made));
    made->initial = state_new(pool, &made->solver->grid);
    Pool scratch = {0};
    const Status status = setup->start.lost ? STATUS_OK : set_initial(&scratch, made);
    pool_release(&scratch);
    return status;
}
