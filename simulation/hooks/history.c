#include "simulation/hooks/history.h"

#include "simulation/setup/feedback.h"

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

/* The column of the control's stress is there only with such a control. The last takes its place.
 */
static size_t column_count(const Simulation *sim) {
    return COLUMN_COUNT - (case_controls_stress(sim->c) ? 0 : 1);
}

/* The energy leaves the fringe out. The objective reuses what that took, where it can. */
static void measure(History *history, const March *march) {
    const Simulation *sim = history->sim;
    const Objective *objective = &sim->objective;
    const Solver *solver = sim->solver;
    const GridSettings *grid = &solver->settings.grid;
    const double tolerance = timeline_tolerance(&march->timeline);
    history->mean = mean_flow(solver, &history->base, march->state);
    history->energy = run_energy(sim, march, history->profile);
    if (march->time < (objective->terminal ? objective->end : objective->start) - tolerance ||
        march->time > objective->end + tolerance)
        history->density = NAN;
    else if (objective->kind != DENSITY_ENERGY || objective->target != sim->reference ||
             !objective->window != !sim->physical)
        history->density = objective_density(solver, objective, march->state);
    else
        history->density = grid_volume(&solver->grid) *
                           (objective->window ? dot(grid->nx, objective->window, history->profile)
                                              : march->energy);
}

static Status write_row(const History *history, const March *march) {
    const Solver *solver = history->sim->solver;
    const double control =
        blocks_dot(&solver->grid, WALL_COUNT, history->control, history->control);
    const double stress = wall_dot(&solver->grid, history->control, history->control) - control;
    double row[COLUMN_COUNT] = {march->time,
                                history->energy,
                                history->stamp.objective,
                                history->mean.stress[WALL_LOWER],
                                history->mean.stress[WALL_UPPER],
                                history->mean.re_tau,
                                history->mean.bulk,
                                sqrt(control / (double)solver_walls(solver)),
                                march->dt,
                                march->dt * march->rate,
                                sqrt(fmax(stress, 0) / (double)solver_walls(solver))};
    row[column_count(history->sim) - 1] = history->mean.pressure_gradient;
    return ON_ROOT(history->table ? table_append(history->table, row) : STATUS_OK);
}

History history_new(Pool *pool, const Simulation *sim) {
    const Grid *grid = &sim->solver->grid;
    return (History){.sim = sim,
                     .base = mean_flow_of_base(sim->solver),
                     .control = wall_new(pool, grid),
                     .profile = POOL_NEW(pool, grid->settings.nx, double),
                     .profile_sum = POOL_NEW(pool, grid->settings.nx, double)};
}

void history_keep(History *history, const Archive *archive) {
    const Simulation *sim = history->sim;
    const size_t nx = sim->solver->settings.grid.nx;
    FieldStamp *stamp = &history->stamp;
    double end = sim->setup.timeline.end;
    keep_number(archive, "history.time", &stamp->time);
    keep_number(archive, "history.steps", &stamp->steps);
    keep_number(archive, "history.objective", &stamp->objective);
    keep_number(archive, "history.energy_initial", &stamp->energy_initial);
    keep_number(archive, "history.control_effort", &stamp->control_effort);
    keep_number(archive, "history.cfl_max", &stamp->cfl_max);
    if (sim->objective.rate_penalty > 0)
        keep_number(archive, "history.rate_effort", &history->rate_effort);
    if (case_controls_stress(sim->c))
        keep_number(archive, "history.stress_effort", &history->stress_effort);
    keep_number(archive, "history.end", &end);
    if (end != sim->setup.timeline.end) /* the last period is now another */
        return;
    keep_values(archive, "history.profile_sum", history->profile_sum, sim->physical ? nx : 0);
    keep_number(archive, "history.profile_time", &history->profile_time);
}

static double control_cost(const Objective *objective, double effort, double stress_effort,
                           double rate_effort) {
    return objective->penalty / 2 * effort + objective->stress_penalty / 2 * stress_effort +
           objective->rate_penalty / 2 * rate_effort;
}

double history_control_cost(const History *history) {
    return control_cost(&history->sim->objective, history->stamp.control_effort,
                        history->stress_effort, history->rate_effort);
}

Status history_open(Pool *pool, const char *path, const March *march, bool resuming,
                    History *history) {
    const Simulation *sim = history->sim;
    FieldStamp *stamp = &history->stamp;
    memcpy(history->control, march->control, wall_size(&sim->solver->grid) * sizeof(Lanes));
    measure(history, march);
    if (!resuming)
        *stamp = (FieldStamp){.time = march->time, .energy_initial = history->energy};
    /* A terminal energy that the stamp holds is that of an earlier end. */
    if (sim->objective.terminal &&
        stamp->time < sim->objective.end - timeline_tolerance(&march->timeline))
        stamp->objective = history_control_cost(history);
    if (!path)
        return STATUS_OK;
    const char *names[COLUMN_COUNT];
    memcpy(names, COLUMNS, sizeof names);
    names[column_count(sim) - 1] = COLUMNS[COLUMN_COUNT - 1];
    TRY(ON_ROOT(table_open(pool, path, names, column_count(sim),
                           resuming ? (size_t)stamp->steps + 1 : 0, &history->table)));
    return resuming ? STATUS_OK : write_row(history, march);
}

static void average_profile(History *history, const March *march) {
    const Simulation *sim = history->sim;
    if (!sim->physical || sim->frequency == 0)
        return;
    const double weight =
        fmin(march->dt, march->time - (march->timeline.end - 2 * M_PI / sim->frequency));
    if (weight <= 0)
        return;
    for (size_t i = 0; i < sim->solver->settings.grid.nx; i++)
        history->profile_sum[i] += weight * history->profile[i];
    history->profile_time += weight;
}

Status history_record(History *history, const March *march) {
    const Objective *objective = &history->sim->objective;
    const Grid *grid = &history->sim->solver->grid;
    FieldStamp *stamp = &history->stamp;
    const StepWeights weights = objective_weights(objective, stamp->time, march->time);
    const double before = history->density;
    double efforts[PART_COUNT] = {0};
    for (WallPart part = PART_NORMAL; march->actuator.add && part < grid->wall_parts; part++)
        efforts[part] = wall_effort(grid, part, history->control, march->control, march->dt);
    const double effort = efforts[PART_NORMAL], stress_effort = efforts[PART_X] + efforts[PART_Z];
    const double rate_effort =
        objective->rate_penalty > 0
            ? wall_rate_effort(grid, history->control, march->control, march->dt)
            : 0;
    memcpy(history->control, march->control, wall_size(grid) * sizeof(Lanes));
    measure(history, march);
    average_profile(history, march);
    stamp->control_effort += effort;
    history->stress_effort += stress_effort;
    history->rate_effort += rate_effort;
    stamp->objective =
        objective->terminal && stamp->time < objective->end - timeline_tolerance(&march->timeline)
            ? history_control_cost(history)
            : stamp->objective + control_cost(objective, effort, stress_effort, rate_effort);
    stamp->objective += weights.before > 0 ? weights.before * before : 0;
    stamp->objective += weights.after > 0 ? weights.after * history->density : 0;
    stamp->time = march->time;
    stamp->steps++;
    stamp->cfl_max = fmax(stamp->cfl_max, march->dt * march->rate);
    return write_row(history, march);
}
