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
#include "simulation/start/initial.h"

static Status add_sources(Pool *pool, Simulation *sim) {
    Pool scratch = {.counts = pool->counts};
    Inflow inflow;
    const Status status = team_agree(inflow_new(&scratch, sim->c, sim->solver, &inflow));
    if (status == STATUS_OK && inflow.stations > 0)
        disturbance_add_inflow(pool, sim->solver, &inflow);
    pool_release(&scratch);
    TRY(status);
    sim->frequency = fmax(sim->setup.frequency, fabs(inflow.omega));
    if (sim->setup.forcing.amplitude != 0)
        disturbance_add_forcing(pool, sim->solver, &sim->setup.forcing);
    if (sim->setup.trip.source.amplitude != 0)
        disturbance_add_trip(pool, sim->solver, &sim->setup.trip);
    if (sim->setup.strip.amplitude != 0)
        disturbance_add_strip(pool, sim->solver, &sim->setup.strip);
    sim->actuation = actuation_new(pool, sim->solver, &sim->setup.actuation);
    return STATUS_OK;
}

Lanes *simulation_copy_start(Pool *pool, const Simulation *sim) {
    Lanes *state = state_new(pool, &sim->solver->grid);
    if (state)
        state_copy(&sim->solver->grid, sim->initial, state);
    return state;
}

double simulation_distance(const Simulation *sim, const Lanes *state, const Lanes *other,
                           double *profile) {
    const GridSettings *grid = &sim->solver->settings.grid;
    if (!sim->physical)
        return energy_total(sim->solver, state, other);
    energy_profile(sim->solver, state, other, profile);
    return dot(grid->nx, sim->physical, profile) * grid->lx / setup_physical_length(sim->c);
}

double simulation_energy(const Simulation *sim, const March *march, double *profile) {
    return sim->physical ? simulation_distance(sim, march->state, sim->reference, profile)
                         : march->energy;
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
    if (!pool->counts && sim->stored.knots > 0)
        warn_of_missed_control(sim);
    return STATUS_OK;
}

static Status read_feedback(const Simulation *sim) {
    SCRATCH_POOL(pool);
    const Case *c = sim->c;
    const Needs needs = sim->setup.needs;
    if (c->feedback.file && (needs.gains || needs.filter) && !needs.designs)
        TRY(case_blame(c, &c->feedback.file,
                       gains_read(c->feedback.file, sim->solver, sim->gains)));
    if (!sim->estimate)
        return STATUS_OK;
    Lanes *wall = wall_new(&pool, &sim->solver->grid);
    Status status = field_wall_velocity(c->feedback.estimate, sim->solver, wall);
    if (status == STATUS_OK)
        status = field_read(c->feedback.estimate, sim->solver, wall, sim->estimate);
    return case_blame(c, &c->feedback.estimate, status);
}

Status simulation_new(Pool *pool, const Case *c, const Setup *setup, Simulation **sim) {
    Simulation *made = *sim = POOL_NEW(pool, 1, Simulation);
    made->c = c;
    made->setup = *setup;
    TRY(solver_new(pool, &setup->solver, &made->solver));
    TRY(wall_attach(pool, c, made->solver));
    const Grid *grid = &made->solver->grid;
    for (GainKind kind = 0; kind < GAIN_KINDS; kind++)
        if (kind == GAINS_FILTER ? setup->needs.filter : setup->needs.gains)
            made->gains[kind] = gains_new(pool, grid, &setup->gains[kind]);
    if (!setup->needs.marches)
        return STATUS_OK;
    const double length = setup_physical_length(c);
    made->physical = length < c->grid.lx ? energy_window(pool, &grid->settings, 0, length) : NULL;
    made->members = size_max(c->initial.ensemble, 1);
    made->starts = POOL_NEW(pool, made->members, Lanes *);
    for (size_t m = 0; m < made->members; m++)
        made->starts[m] = m == 0 || !setup->start.lost ? state_new(pool, grid) : NULL;
    made->initial = made->starts[0];
    made->reference = setup_settles(c, setup) ? state_new(pool, grid) : NULL;
    TRY(add_sources(pool, made));
    if (c->control.file && (c->control.kind != CONTROL_NONE || !case_given(c, &c->control.kind)))
        TRY(case_blame(c, &c->control.file, read_control(pool, made)));
    TRY(objective_from_case(pool, made));
    made->estimate = setup->needs.filter && c->feedback.estimate ? state_new(pool, grid) : NULL;
    if (pool->counts)
        return STATUS_OK;
    TRY(read_feedback(made));
    return setup->start.lost ? STATUS_OK : initial_build(made);
}
