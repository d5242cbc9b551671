#include "core/step/march.h"

#include "core/observe/diagnostics.h"
#include "core/state/energy.h"
#include "core/step/balance.h"
#include "core/step/implicit.h"

/* No flow has this many times the energy of its start and of its laminar speed. */
static const double BLOW_UP = 100;
/* In a smooth flow, a damped and a plain step differ by at most this part of the wall stress. */
static const double RINGING = 1e-3;
/* Waves whose rms velocity is below this part of their speed get so many times the steps, as their
 * growth is a small difference of large terms. */
static const double WEAK_WAVES = 0.04, WEAK_STEPS = 4;
/* So many steps for a radian of the grid's shortest wave cost as much as three stages at their
 * limit, and broad spectra get no more. A grid with very few waves counts as one with these. */
static const double MOST_STEPS_PER_RADIAN = 0.8;
enum { LEAST_HARMONICS = 7 };

March march_new(Pool *pool, const Solver *solver, const Timeline *timeline, WallDrive drive,
                Lanes *state) {
    March march = {.solver = solver,
                   .timeline = *timeline,
                   .drive = drive,
                   .state = state,
                   .time = timeline->start,
                   .control = wall_new(pool, &solver->grid),
                   .wall = wall_new(pool, &solver->grid)};
    if (!pool->counts)
        march_measure_start(&march);
    return march;
}

void march_measure_start(March *march) {
    const FlowSettings *flow = &march->solver->settings.flow;
    march->energy = energy_total(march->solver, march->state, NULL);
    march->energy_limit = BLOW_UP * (march->energy + square(flow->speed) + square(flow->crossflow));
}

/* A step that is merely stable is too long if the grid has few waves beyond those with the energy.
 */
static double limiting_rate(const March *march, double rate) {
    const Solver *solver = march->solver;
    if (march->timeline.cfl == 0 || solver->scheme.steps_per_radian == 0)
        return rate;

    double energy = 0;
    const double frequency = solver->wave_speed * energy_wavenumber(solver, march->state, &energy);
    const double weakness = 1 / (1 + 2 * energy / square(WEAK_WAVES * solver->wave_speed));
    const double wanted =
        frequency * solver->scheme.steps_per_radian * (1 + (WEAK_STEPS - 1) * weakness);
    const double highest = 2 * M_PI * (double)size_max(solver->dealiased.kept_x, LEAST_HARMONICS) /
                           solver->settings.grid.lx;
    return fmax(rate, fmin(wanted, MOST_STEPS_PER_RADIAN * solver->wave_speed * highest));
}

bool march_would_ring(const March *march) {
    SCRATCH_POOL(pool);
    const Solver *solver = march->solver;
    const MeanFlow base = mean_flow_of_base(solver);
    Lanes *state = state_new(&pool, &solver->grid), *wall = wall_new(&pool, &solver->grid);
    implicit_walls(solver, march->state, wall);
    double rate = 0;
    stage_explicit(solver, march->state, &rate);
    const double dt =
        timeline_next(&march->timeline, march->time, limiting_rate(march, rate)) - march->time;
    MeanFlow mean[2];
    for (size_t damped = 0; damped < 2; damped++) {
        const Step step = {march->time, dt, wall, .trial = true, .damped = damped};
        state_copy(&solver->grid, march->state, state);
        for (size_t stage = 0; stage < solver->scheme.stages && dt > 0; stage++)
            stage_apply(solver, &step, stage, state, state);
        mean[damped] = mean_flow(solver, &base, state);
    }
    bool rings = false;
    for (Wall side = WALL_LOWER; side < solver_walls(solver); side++)
        rings |= fabs(mean[0].stress[side] - mean[1].stress[side]) >
                 RINGING * square(mean[1].re_tau * solver->settings.flow.viscosity);
    return rings;
}

void march_keep(March *march, const Archive *archive) {
    const Grid *grid = &march->solver->grid;
    keep_number(archive, "march.time", &march->time);
    keep_number(archive, "march.energy", &march->energy);
    keep_number(archive, "march.energy_limit", &march->energy_limit);
    wall_keep(grid, "march.control", march->control, 1, archive);
    state_keep(grid, march->state, archive);
    jump_keep(&march->timeline.jumps[JUMP_FLOW], "march.jump", archive);
    balance_keep(march->solver, march->state, archive);
}

Step march_timing(const March *march, double time, double next) {
    return (Step){.time = time,
                  .dt = next - time,
                  .wall = march->wall,
                  .wall_pressure = march->wall_pressure,
                  .damped = timeline_follows_jump(&march->timeline, time, next)};
}

Step march_prepare(const March *march, const Lanes *state, double time, double next) {
    const size_t size = wall_size(&march->solver->grid),
                 velocity = wall_velocity_size(&march->solver->grid);
    memcpy(march->wall, march->control, size * sizeof *march->wall);
    lanes_clear(size, march->control);
    if (march->drive.add)
        march->drive.add(march->drive.context, state, time, next, march->control);
    memcpy(march->wall, march->control, velocity * sizeof *march->wall);
    lanes_add(size - velocity, 1, march->control + velocity, march->wall + velocity);
    lanes_scale(size - velocity, 0.5, march->wall + velocity);
    sources_add_to_wall(march->solver, (StepTime){next, (time + next) / 2}, march->wall);
    return march_timing(march, time, next);
}

bool march_has_passed(const March *march, double period) {
    const double time = march->time + timeline_tolerance(&march->timeline);
    return period > 0 && floor(time / period) > floor((time - march->dt) / period);
}

Status march_check(const March *march, double time, double energy) {
    if (energy <= march->energy_limit)
        return STATUS_OK;
    if (sources_failure(march->solver))
        return FAIL(STATUS_NUMERICAL,
                    "%s by time %.6g; correct the formula, or narrow the bounds of its parameters",
                    sources_failure(march->solver), time);
    return FAIL(
        STATUS_NUMERICAL, "the flow blew up at time %.6g; %s, %s", time,
        march->timeline.cfl > 0 ? "lower time.cfl" : "lower time.dt or set time.cfl instead",
        march->solver->settings.grid.dealias_y ? "or refine the grid"
                                               : "set grid.dealias_y = yes, or refine the grid");
}

Status march_step(March *march) {
    const Solver *solver = march->solver;
    stage_explicit(solver, march->state, &march->rate);
    march->rate = limiting_rate(march, march->rate);
    const double next = timeline_next(&march->timeline, march->time, march->rate);
    const Step step = march_prepare(march, march->state, march->time, next);
    if (march->witness.see)
        march->witness.see(march->witness.context, march->state, &step);
    stage_advance(solver, &step, 0, march->state, march->state);
    for (size_t stage = 1; stage < solver->scheme.stages; stage++)
        stage_apply(solver, &step, stage, march->state, march->state);
    march->time = next;
    march->dt = step.dt;
    march->steps++;
    march->energy = energy_total(solver, march->state, NULL);
    return march_check(march, next, step.dt > 0 ? march->energy : INFINITY);
}
