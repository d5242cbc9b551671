#include "adjoint/step/trajectory.h"

#include "adjoint/checkpoint/schedule.h"
#include "adjoint/step/step.h"
#include "adjoint/terms/term.h"
#include "core/state/energy.h"

enum { STEPS_PER_CHECK = 8 };

Status sweep_prepare(Pool *pool, const StoreSettings *settings, Sweep *sweep) {
    const Grid *grid = &sweep->march.solver->grid;
    TRY(store_plan(settings, sweep->steps, STAGE_COUNT,
                   team_max((double)(state_extent(grid) * sizeof(Lanes))), &sweep->plan));
    for (size_t stage = 0; stage <= STAGE_COUNT; stage++)
        sweep->stage[stage] = state_new(pool, grid);
    sweep->sensitivity = state_new(pool, grid);
    sweep->wall_sensitivity = wall_new(pool, grid);
    return team_agree(store_new(pool, &sweep->plan, settings->folder,
                                state_extent(grid) * sizeof(Lanes), &sweep->store));
}

/* Steps come in any order, so the actuator's stress at the start is found again. */
Step sweep_step(const Sweep *sweep, size_t step) {
    if (sweep->march.solver->stress)
        march_prepare(&sweep->march, NULL, sweep->times[step], sweep->times[step]);
    return march_prepare(&sweep->march, NULL, sweep->times[step], sweep->times[step + 1]);
}

/* The step's stress is half that of each of its levels. */
static void sweep_step_transpose(const Sweep *sweep, size_t step) {
    const Grid *grid = &sweep->march.solver->grid;
    const Observer *observer = &sweep->observer;
    const size_t normal = wall_part_size(grid);
    lanes_scale(wall_size(grid) - normal, 0.5, sweep->wall_sensitivity + normal);
    observer->actuate_transpose(observer->context, step + 1, sweep->wall_sensitivity);
    lanes_clear(normal, sweep->wall_sensitivity);
    if (sweep->march.solver->stress)
        observer->actuate_transpose(observer->context, step, sweep->wall_sensitivity);
}

/* Runs so many stages of a step, from states[s] to states[s + 1], and observes a new level. */
static Status run_stages(Sweep *sweep, size_t step, size_t count, Lanes *const *states) {
    const Solver *solver = sweep->march.solver;
    const Step timing = sweep_step(sweep, step);
    for (size_t stage = 0; stage < count; stage++)
        stage_apply(solver, &timing, stage, states[stage], states[stage + 1]);
    const size_t level = step + 1;
    if (count < STAGE_COUNT || level <= sweep->observed)
        return STATUS_OK;
    if (level % STEPS_PER_CHECK == 0 || level == sweep->steps)
        TRY(march_check(&sweep->march, sweep->times[level],
                        energy_total(solver, states[count], NULL)));
    sweep->observed = level;
    sweep->observer.observe(sweep->observer.context, level, states[count]);
    return STATUS_OK;
}

static void transpose_stages(Sweep *sweep, size_t step, Lanes *const *states) {
    const Solver *solver = sweep->march.solver;
    const Observer *observer = &sweep->observer;
    const Step timing = march_timing(&sweep->march, sweep->times[step], sweep->times[step + 1]);
    if (step + 1 == sweep->steps)
        observer->observe_transpose(observer->context, step + 1, states[STAGE_COUNT],
                                    sweep->sensitivity);
    lanes_clear(wall_size(&solver->grid), sweep->wall_sensitivity);
    for (size_t stage = STAGE_COUNT; stage-- > 0;)
        stage_transpose(solver, &timing, stage, states[stage], sweep->sensitivity,
                        sweep->wall_sensitivity);
    FOR_TRANSPOSES (transpose, solver, update)
        transpose->update(solver, states[0], sweep->wall_sensitivity, sweep->sensitivity);
    sweep_step_transpose(sweep, step);
    if (step > 0)
        observer->observe_transpose(observer->context, step, states[0], sweep->sensitivity);
    sweep->reversed++;
}

/* A reversed step costs about as much as two forward ones. */
static Status report(const Sweep *sweep) {
    const size_t slots = sweep->plan.in_memory + sweep->plan.on_disk;
    const size_t advances =
        sweep->plan.every_stage ? sweep->steps : schedule_advances(sweep->steps, slots);
    return monitor_poll(sweep->monitor, (double)(sweep->advances + 2 * sweep->reversed) /
                                            (double)(advances + 2 * sweep->steps));
}

static void restart(Sweep *sweep) {
    sweep->observed = sweep->advances = sweep->reversed = 0;
    state_copy(&sweep->march.solver->grid, sweep->march.state, sweep->stage[0]);
}

static Status advance_in_place(Sweep *sweep, size_t step) {
    Lanes *state = sweep->stage[0];
    sweep->advances++;
    return run_stages(sweep, step, STAGE_COUNT, (Lanes *[]){state, state, state, state});
}

Status sweep_forward(Sweep *sweep) {
    restart(sweep);
    for (size_t step = 0; step < sweep->steps; step++) {
        TRY(advance_in_place(sweep, step));
        TRY(monitor_poll(sweep->monitor, (double)(step + 1) / (double)sweep->steps));
    }
    return STATUS_OK;
}

static Status advance(void *context, size_t step) {
    TRY(advance_in_place(context, step));
    return report(context);
}

/* The last stage is run only to reach the last level. */
static Status reverse(void *context, size_t step) {
    Sweep *sweep = context;
    const bool last = step + 1 == sweep->steps;
    TRY(run_stages(sweep, step, last ? STAGE_COUNT : STAGE_COUNT - 1, sweep->stage));
    transpose_stages(sweep, step, sweep->stage);
    return report(sweep);
}

static Status put(void *context, size_t slot) {
    const Sweep *sweep = context;
    return team_agree(store_put(sweep->store, slot, sweep->stage[0]));
}

static Status get(void *context, size_t slot) {
    const Sweep *sweep = context;
    return team_agree(store_get(sweep->store, slot, sweep->stage[0]));
}

/* With every stage kept, the stages write straight into the store. */
static void stored_stages(const Sweep *sweep, size_t step, Lanes **states) {
    for (size_t stage = 0; stage <= STAGE_COUNT; stage++) {
        const size_t slot = step * STAGE_COUNT + stage;
        states[stage] = slot == 0 ? sweep->stage[0] : store_slot(sweep->store, slot - 1);
    }
}

Status sweep_forward_and_back(Sweep *sweep) {
    restart(sweep);
    lanes_clear(state_size(&sweep->march.solver->grid), sweep->sensitivity);
    if (!sweep->plan.every_stage)
        return schedule_run(sweep->steps, sweep->plan.in_memory + sweep->plan.on_disk,
                            &(ScheduleActions){advance, reverse, put, get, sweep});
    Lanes *states[STAGE_COUNT + 1];
    for (size_t step = 0; step < sweep->steps; step++) {
        stored_stages(sweep, step, states);
        TRY(run_stages(sweep, step, STAGE_COUNT, states));
        sweep->advances++;
        TRY(report(sweep));
    }
    for (size_t step = sweep->steps; step-- > 0;) {
        stored_stages(sweep, step, states);
        transpose_stages(sweep, step, states);
        TRY(report(sweep));
    }
    return STATUS_OK;
}
