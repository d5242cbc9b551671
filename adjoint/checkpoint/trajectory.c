#include "adjoint/checkpoint/trajectory.h"

#include "adjoint/checkpoint/schedule.h"
#include "adjoint/step/step.h"
#include "adjoint/terms/term.h"
#include "core/state/energy.h"

enum { STEPS_PER_CHECK = 8 };

static size_t stage_count(const Trajectory *trajectory) {
    return trajectory->march.solver->scheme.stages;
}

Trajectory trajectory_new(Pool *pool, March march) {
    const Grid *grid = &march.solver->grid;
    Trajectory trajectory = {.march = march,
                             .sensitivity = state_new(pool, grid),
                             .wall_sensitivity = wall_new(pool, grid)};
    for (size_t stage = 0; stage <= stage_count(&trajectory); stage++)
        trajectory.stage[stage] = state_new(pool, grid);
    return trajectory;
}

Status trajectory_prepare(Pool *pool, const StoreSettings *settings, Trajectory *trajectory) {
    const Grid *grid = &trajectory->march.solver->grid;
    TRY(derivatives_check(trajectory->march.solver));
    TRY(store_plan(settings, trajectory->steps, stage_count(trajectory),
                   team_max((double)(state_extent(grid) * sizeof(Lanes))), &trajectory->plan));
    return team_agree(store_new(pool, &trajectory->plan, settings->folder,
                                state_extent(grid) * sizeof(Lanes), &trajectory->store));
}

/* Steps come in any order, so the drive's stress at the start is found again. */
static Step prepare_step(const March *march, const double *times) {
    if (march->solver->settings.flow.slip)
        march_prepare(march, NULL, times[0], times[0]);
    return march_prepare(march, NULL, times[0], times[1]);
}

/* The step's stress is half that of each of its levels. */
static void prepare_step_transpose(const Trajectory *trajectory, size_t step) {
    const Grid *grid = &trajectory->march.solver->grid;
    const Observer *observer = &trajectory->observer;
    const size_t velocity = wall_velocity_size(grid);
    const double *times = trajectory->times + step;
    if (observer->wall_transpose)
        observer->wall_transpose(observer->context, (StepTime){times[1], (times[0] + times[1]) / 2},
                                 trajectory->wall_sensitivity);
    lanes_scale(wall_size(grid) - velocity, 0.5, trajectory->wall_sensitivity + velocity);
    observer->actuate_transpose(observer->context, step + 1, trajectory->wall_sensitivity);
    lanes_clear(velocity, trajectory->wall_sensitivity);
    if (trajectory->march.solver->settings.flow.slip)
        observer->actuate_transpose(observer->context, step, trajectory->wall_sensitivity);
}

/* Runs so many stages of a step, from states[s] to states[s + 1], and observes a new level. */
static Status run_stages(Trajectory *trajectory, size_t step, size_t count, Lanes *const *states) {
    const Solver *solver = trajectory->march.solver;
    const Step timing = prepare_step(&trajectory->march, trajectory->times + step);
    for (size_t stage = 0; stage < count; stage++)
        stage_apply(solver, &timing, stage, states[stage], states[stage + 1]);
    const size_t level = step + 1;
    if (count < stage_count(trajectory) || level <= trajectory->observed)
        return STATUS_OK;
    if (level % STEPS_PER_CHECK == 0 || level == trajectory->steps)
        TRY(march_check(&trajectory->march, trajectory->times[level],
                        energy_total(solver, states[count], NULL)));
    trajectory->observed = level;
    trajectory->observer.observe(trajectory->observer.context, level, states[count]);
    return STATUS_OK;
}

static void transpose_stages(Trajectory *trajectory, size_t step, Lanes *const *states) {
    const Solver *solver = trajectory->march.solver;
    const Observer *observer = &trajectory->observer;
    const Step timing =
        march_timing(&trajectory->march, trajectory->times[step], trajectory->times[step + 1]);
    if (step + 1 == trajectory->steps)
        observer->observe_transpose(observer->context, step + 1, states[stage_count(trajectory)],
                                    trajectory->sensitivity);
    lanes_clear(wall_size(&solver->grid), trajectory->wall_sensitivity);
    for (size_t stage = stage_count(trajectory); stage-- > 0;) {
        stage_transpose(solver, &timing, stage, states[stage], trajectory->sensitivity,
                        trajectory->wall_sensitivity, trajectory->force_sensitivity);
        if (observer->force_transpose)
            observer->force_transpose(observer->context, stage_time(solver, &timing, stage),
                                      trajectory->force_sensitivity);
    }
    step_update_models_transpose(solver, states[0], trajectory->sensitivity);
    prepare_step_transpose(trajectory, step);
    if (step > 0)
        observer->observe_transpose(observer->context, step, states[0], trajectory->sensitivity);
    trajectory->reversed++;
}

/* A reversed step costs about as much as two forward ones. */
static Status report(const Trajectory *trajectory) {
    const size_t slots = trajectory->plan.in_memory + trajectory->plan.on_disk;
    const size_t advances = trajectory->plan.every_stage
                                ? trajectory->steps
                                : schedule_advances(trajectory->steps, slots);
    return monitor_poll(trajectory->monitor,
                        (double)(trajectory->advances + 2 * trajectory->reversed) /
                            (double)(advances + 2 * trajectory->steps));
}

static void restart(Trajectory *trajectory) {
    trajectory->observed = trajectory->advances = trajectory->reversed = 0;
    state_copy(&trajectory->march.solver->grid, trajectory->march.state, trajectory->stage[0]);
}

static Status advance_in_place(Trajectory *trajectory, size_t step) {
    Lanes *states[MOST_STAGES + 1];
    for (size_t stage = 0; stage <= MOST_STAGES; stage++)
        states[stage] = trajectory->stage[0];
    trajectory->advances++;
    return run_stages(trajectory, step, stage_count(trajectory), states);
}

Status trajectory_forward(Trajectory *trajectory) {
    restart(trajectory);
    for (size_t step = 0; step < trajectory->steps; step++) {
        TRY(advance_in_place(trajectory, step));
        TRY(monitor_poll(trajectory->monitor, (double)(step + 1) / (double)trajectory->steps));
    }
    return STATUS_OK;
}

Status trajectory_tangent(Trajectory *trajectory, const March *change, Source *sources) {
    const Solver *solver = trajectory->march.solver;
    const Observer *observer = &trajectory->observer;
    Lanes *const *states = trajectory->stage;
    Solver changed = *solver;
    March linear = *change;
    changed.sources = sources;
    linear.solver = &changed;
    restart(trajectory);
    trajectory->observed = trajectory->steps; /* so that only the changes are observed */
    for (size_t step = 0; step < trajectory->steps; step++) {
        TRY(run_stages(trajectory, step, stage_count(trajectory), states));
        const Step timing = prepare_step(&linear, trajectory->times + step);
        step_update_models_tangent(solver, states[0], change->state);
        for (size_t stage = 0; stage < stage_count(trajectory); stage++)
            stage_tangent(solver, &timing, stage, states[stage], sources, change->state);
        observer->observe_tangent(observer->context, step + 1, states[stage_count(trajectory)],
                                  change->state);
        state_copy(&solver->grid, states[stage_count(trajectory)], states[0]);
        TRY(monitor_poll(trajectory->monitor, (double)(step + 1) / (double)trajectory->steps));
    }
    return STATUS_OK;
}

static Status advance(void *context, size_t step) {
    TRY(advance_in_place(context, step));
    return report(context);
}

/* The last stage is run only to reach the last level. */
static Status reverse(void *context, size_t step) {
    Trajectory *trajectory = context;
    const bool last = step + 1 == trajectory->steps;
    TRY(run_stages(trajectory, step, last ? stage_count(trajectory) : stage_count(trajectory) - 1,
                   trajectory->stage));
    transpose_stages(trajectory, step, trajectory->stage);
    return report(trajectory);
}

static Status put(void *context, size_t slot) {
    const Trajectory *trajectory = context;
    return team_agree(store_put(trajectory->store, slot, trajectory->stage[0]));
}

static Status get(void *context, size_t slot) {
    const Trajectory *trajectory = context;
    return team_agree(store_get(trajectory->store, slot, trajectory->stage[0]));
}

/* With every stage kept, the stages write straight into the store. */
static void stored_stages(const Trajectory *trajectory, size_t step, Lanes **states) {
    for (size_t stage = 0; stage <= stage_count(trajectory); stage++) {
        const size_t slot = step * stage_count(trajectory) + stage;
        states[stage] = slot == 0 ? trajectory->stage[0] : store_slot(trajectory->store, slot - 1);
    }
}

Status trajectory_forward_and_back(Trajectory *trajectory) {
    restart(trajectory);
    lanes_clear(state_extent(&trajectory->march.solver->grid), trajectory->sensitivity);
    if (!trajectory->plan.every_stage)
        return schedule_run(trajectory->steps,
                            trajectory->plan.in_memory + trajectory->plan.on_disk,
                            &(ScheduleActions){advance, reverse, put, get, trajectory});
    Lanes *states[MOST_STAGES + 1];
    for (size_t step = 0; step < trajectory->steps; step++) {
        stored_stages(trajectory, step, states);
        TRY(run_stages(trajectory, step, stage_count(trajectory), states));
        trajectory->advances++;
        TRY(report(trajectory));
    }
    for (size_t step = trajectory->steps; step-- > 0;) {
        stored_stages(trajectory, step, states);
        transpose_stages(trajectory, step, states);
        TRY(report(trajectory));
    }
    return STATUS_OK;
}
