#include "simulation/hooks/history.h"

static const char *const COLUMNS[] = {"time",
                                      "energy",
                                      "objective",
                                      "wall_stress_lower",
                                      "wall_stress_upper",
                                      "re_tau",
                                      "bulk_velocity",
                                      "control_rms",
                                      "dt",
                                      "cfl",
                                      "control_stress_rms",
                                      "pressure_gradient"};
enum { COLUMN_COUNT = sizeof COLUMNS / sizeof *COLUMNS };

/* Without a control of the stress its column is left out, and the last moves up. */
static size_t column_count(const Run *run) {
    return COLUMN_COUNT - (case_controls_stress(run->sim->c) ? 0 : 1);
}

static void *make(Run *run) {
    const Solver *solver = run->sim->solver;
    History *history = run->history = POOL_NEW(run->pool, 1, History);
    *history = (History){.control = wall_new(run->pool, &solver->grid),
                         .earlier = wall_new(run->pool, &solver->grid),
                         .profile = POOL_NEW(run->pool, solver->settings.grid.nx, double)};
    return history;
}

static void keep(void *self, Run *run, const Archive *archive) {
    History *history = self;
    ObjectiveSum *sum = &history->objective;
    keep_number(archive, "history.time", &sum->time);
    keep_count(archive, "history.steps", &history->steps);
    keep_number(archive, "history.objective", &sum->value);
    keep_number(archive, "history.energy_initial", &history->energy_initial);
    keep_number(archive, "history.control_effort", &sum->effort.velocity);
    keep_number(archive, "history.cfl_max", &history->cfl_max);
    if (run->sim->objective.penalty.rate > 0)
        keep_number(archive, "history.rate_effort", &sum->effort.rate);
    if (run->sim->setup.actuation.count > 0)
        keep_number(archive, "history.actuator_effort", &sum->effort.actuators);
    if (case_controls_stress(run->sim->c))
        keep_number(archive, "history.stress_effort", &sum->effort.stress);
}

FieldStamp history_stamp(const History *history) {
    const ObjectiveSum *sum = &history->objective;
    return (FieldStamp){sum->time,
                        (double)history->steps,
                        sum->value,
                        history->energy_initial,
                        sum->effort.velocity,
                        history->cfl_max};
}

/* Returns the objective's density. If that is the energy, it is not measured a second time. */
static double measure(History *history, const Run *run) {
    const Simulation *sim = run->sim;
    const March *march = &run->march;
    const Density *density = &sim->objective.density;
    const Grid *grid = &sim->solver->grid;
    memcpy(history->earlier, history->control, wall_size(grid) * sizeof(Lanes));
    memcpy(history->control, march->control, wall_size(grid) * sizeof(Lanes));
    history->mean = mean_flow(sim->solver, &history->base, march->state);
    history->energy = simulation_energy(sim, march, history->profile);
    if (!objective_observes(&sim->objective, &march->timeline, march->time))
        return NAN;
    if (density->observable != &ENERGY_OBSERVABLE || density->target != sim->reference ||
        !density->window != !sim->physical)
        return density_value(density, march->time, march->state);
    return grid_volume(grid) * (density->window
                                    ? dot(grid->settings.nx, density->window, history->profile)
                                    : march->energy);
}

static double measure_stored(const Run *run) {
    const Density stored = density_stored(&run->sim->objective.density);
    return stored.observable &&
                   objective_observes(&run->sim->objective, &run->march.timeline, run->march.time)
               ? density_value(&stored, run->march.time, run->march.state)
               : NAN;
}

static Status write_row(const History *history, const Run *run) {
    const Solver *solver = run->sim->solver;
    if (!run->settings.folder)
        return STATUS_OK;
    const double all = wall_dot(&solver->grid, history->control, history->control);
    const double control =
                     solver->settings.flow.slip
                         ? blocks_dot(&solver->grid, WALL_COUNT, history->control, history->control)
                         : all,
                 stress = all - control;
    double row[COLUMN_COUNT] = {run->march.time,
                                history->energy,
                                history->objective.value,
                                history->mean.stress[WALL_LOWER],
                                history->mean.stress[WALL_UPPER],
                                history->mean.re_tau,
                                history->mean.bulk,
                                sqrt(control / (double)solver_walls(solver)),
                                run->march.dt,
                                run->march.dt * run->march.rate,
                                sqrt(fmax(stress, 0) / (double)solver_walls(solver))};
    row[column_count(run) - 1] = history->mean.pressure_gradient;
    return ON_ROOT(table_append(history->table, row));
}

static Status start(void *self, Run *run) {
    History *history = self;
    ObjectiveSum *sum = &history->objective;
    const Objective *objective = &run->sim->objective;
    history->base = mean_flow_of_base(run->sim->solver);
    sum->time = run->march.time;
    sum->density = measure(history, run);
    sum->stored = measure_stored(run);
    TRY(density_status(&objective->density));
    if (run->started)
        return STATUS_OK;
    if (!run->resumed)
        history->energy_initial = history->energy;
    /* A terminal value that was restored is that of an earlier end. */
    if (objective->terminal &&
        sum->time < objective->end - timeline_tolerance(&run->march.timeline))
        sum->value = objective_cost(objective, sum->effort);
    const char *names[COLUMN_COUNT];
    memcpy(names, COLUMNS, sizeof names);
    names[column_count(run) - 1] = COLUMNS[COLUMN_COUNT - 1];
    TRY(run_open_table(run, "history", names, column_count(run),
                       run->resumed ? history->steps + 1 : 0, &history->table));
    return run->resumed ? STATUS_OK : write_row(history, run);
}

static Status record(void *self, Run *run) {
    History *history = self;
    const March *march = &run->march;
    history->earlier_time = history->objective.time;
    const double density = measure(history, run);
    const ObjectivePoint next = {
        march->time, density, measure_stored(run),
        actuation_effort(run->sim->actuation, history->earlier_time, march->time)};
    objective_advance(&run->sim->objective, next, history->earlier,
                      march->drive.add ? history->control : NULL, &history->objective);
    history->steps++;
    history->cfl_max = fmax(history->cfl_max, march->dt * march->rate);
    snprintf(run->job->detail, sizeof run->job->detail, "t = %.6g, E = %.4g", march->time,
             history->energy);
    return write_row(history, run);
}

static Status summarise(void *self, Run *run) {
    const History *history = self;
    Summary *summary = run->summary;
    summary_set_number(summary, "time", history->objective.time);
    summary_set_count(summary, "steps", history->steps);
    summary_set_number(summary, "energy_initial", history->energy_initial);
    summary_set_number(summary, "energy_final", history->energy);
    summary_set_number(summary, "objective", history->objective.value);
    summary_set_number(summary, "re_tau", history->mean.re_tau);
    summary_set_number(summary, "cfl_max", history->cfl_max);
    if (run->march.steps > 0 || !summary_find(summary, "seconds_per_step"))
        summary_set_number(summary, "seconds_per_step",
                           run->seconds / (double)size_max(run->march.steps, 1));
    return STATUS_OK;
}

const Hook HISTORY_HOOK = {
    make, keep, {[ON_START] = start, [AFTER_STEP] = record, [ON_SUMMARY] = summarise}};
