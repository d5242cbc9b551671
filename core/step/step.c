#include "core/step/step.h"

#include "core/step/balance.h"
#include "core/step/flux.h"
#include "core/step/implicit.h"

#include "core/state/velocity.h"
#include "core/support/clock.h"
#include "core/terms/nonlinear.h"

typedef struct {
    const Step *step;
    size_t stage;
    const Lanes *in;
    Lanes *out;
    double flux; /* the mean v at the end of the step */
} Advance;

INLINE Vector turned_if(bool moves, const Turn *turn, size_t l, Vector z) {
    if (moves)
        return turned(turn, l, z);
    return z;
}

/* From M old in the column to the right-hand side. R is kept for the next stage. */
INLINE void blend_terms(const Solver *solver, const Advance *task, bool moves,
                        const FrameShift *shift, const Lanes *terms, Lanes *carry, Lanes *column) {
    const double gamma = task->step->dt * solver->scheme.stage[task->stage].gamma;
    const double zeta = task->step->dt * solver->scheme.stage[task->stage].zeta;
    const double weight = 1 + step_old_weight(task->step);
    const bool first = task->stage == 0, last = task->stage + 1 == solver->scheme.stages;
    const size_t ny = solver->settings.grid.ny;
    for (size_t n = 0; n < ny; n++)
        FOR_LANES (l) {
            const Vector mass = column[n].part[l];
            Vector now = terms[n].part[l];
            if (moves)
                now += shift->frequency.part[l] * times_i(mass);
            Vector sum = weight * mass + gamma * now;
            if (!first)
                sum += zeta * carry[n].part[l];
            column[n].part[l] = turned_if(moves, &shift->half, l, sum);
            if (!last)
                carry[n].part[l] = turned_if(moves, &shift->whole, l, now);
        }
}

/* s on a wall, where new = old + share (final - old) in the laboratory. */
static Lanes wall_sum(const Solver *solver, const Advance *task, const Turn *half,
                      const Lanes *present, const Lanes *final) {
    const double share = stage_wall_share(solver, task->stage);
    Lanes sum;
    FOR_LANES (l)
        sum.part[l] =
            turned_back(half, l, (1 - share) * present->part[l] + share * final->part[l]) +
            step_old_weight(task->step) * turned(half, l, present->part[l]);
    return sum;
}

static void lift_walls(const Solver *solver, const Advance *task, size_t block, const Turn *half,
                       const Lanes *old, Lanes *column) {
    Lanes sum[WALL_COUNT] = {0};
    for (Wall wall = WALL_LOWER; wall < implicit_moving_ends(solver); wall++) {
        const Lanes present = implicit_wall_velocity(&solver->grid, block, wall, old);
        const Lanes final = wall < solver_walls(solver)
                                ? task->step->wall[block * WALL_COUNT + wall]
                                : implicit_lid_velocity(solver, block, task->flux);
        sum[wall] = wall_sum(solver, task, half, &present, &final);
    }
    implicit_lift(solver, block, sum, column);
}

static void slide_walls(const Solver *solver, const Advance *task, size_t block, Variable variable,
                        const Turn *half, const Lanes *old, Lanes *column) {
    const Basis *basis = variable_basis(&solver->grid, variable);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes final[VARIABLE_COUNT];
        wall_rotated(&solver->grid, block, wall, task->step->wall, final);
        const Lanes present = implicit_wall_sliding(basis, wall, old);
        const Lanes sum = wall_sum(solver, task, half, &present, &final[variable]);
        implicit_lift_sliding(basis, wall, &sum, column);
    }
}

static void stage_terms(const Solver *solver, size_t block, Lanes *terms, const Lookahead *ahead) {
    lanes_clear(state_offset(&solver->grid, 1, VARIABLE_P), terms);
    flux_test(solver, block, &solver->dealiased.mesh.moments, solver->fluxes,
              exchange_rows(&solver->exchange, block, solver->fluxes), terms, ahead);
    FOR_TERMS (term, solver, add)
        (*term)->add(solver, block, terms);
}

/* It is compiled apart for a frame that rests, which needs no turning. */
INLINE void advance_in_frame(const Solver *solver, size_t block, const Advance *task, bool moves) {
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    const double diffusion = stage_diffusion(solver, task->step, task->stage);
    const double old_weight = step_old_weight(task->step),
                 length = stage_length(solver, task->step, task->stage);
    const bool balanced = balance_covers(solver, block);
    const FrameShift shift = stage_shift(solver, task->step, task->stage, block);
    Lanes *terms = solver_work(solver)->terms, *column = solver_work(solver)->column;

    const Lookahead ahead = {
        {exchange_region(&solver->exchange, &solver->dealiased.mesh, block + 1, solver->fluxes),
         state_region(grid, task->in, block), state_region(grid, solver->carry, block)}};
    stage_terms(solver, block, terms, &ahead);
    sources_add_to_terms(solver, block, terms);
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Basis *basis = variable_basis(grid, variable);
        const size_t offset = state_offset(grid, block, variable);
        const Form mass = implicit_form(&grid->block[block], variable, 0);
        const Lanes *old = task->in + offset;
        Lanes *out = task->out + offset, boundary_load[BASIS_MAX_BOUNDARY];

        lanes_clear(ny, column);
        banded_multiply(basis, &mass, 1, old, column);
        blend_terms(solver, task, moves, &shift, terms + variable * ny, solver->carry + offset,
                    column);
        FOR_TERMS (term, solver, load)
            (*term)->load(solver, block, variable, length, task->out, column);
        BalanceStage balance;
        if (balanced)
            balance = balance_begin(task->step, task->stage, variable, column);
        factor_split(basis, column, boundary_load);
        if (variable == VARIABLE_P)
            lift_walls(solver, task, block, &shift.half, old, column);
        if (solver->settings.flow.sliding)
            slide_walls(solver, task, block, variable, &shift.half, old, column);
        factor_solve(implicit_factor(solver, block, variable, diffusion), boundary_load, column);
        if (variable == VARIABLE_P && task->step->wall_pressure)
            implicit_add_reaction(grid, block, diffusion, column, boundary_load, 1 / task->step->dt,
                                  task->step->wall_pressure + block * WALL_COUNT);
        if (balanced)
            balance_add(solver, block, &balance, terms + variable * ny, column, task->out);
        for (size_t n = 0; n < ny; n++)
            FOR_LANES (l)
                out[n].part[l] =
                    turned_if(moves, &shift.half, l,
                              column[n].part[l] -
                                  old_weight * turned_if(moves, &shift.half, l, old[n].part[l]));
    }
}

static void advance_block(const Solver *solver, size_t block, const void *context) {
    const Advance *task = context;
    const bool has_mean = solver->grid.block[block].has_mean;
    const double flux = has_mean ? state_mean_v(task->in) : 0;
    if (solver->settings.frame != 0)
        advance_in_frame(solver, block, task, true);
    else
        advance_in_frame(solver, block, task, false);
    if (has_mean)
        *state_mean_v_place(task->out) =
            flux + stage_wall_share(solver, task->stage) * (task->flux - flux);
}

void stage_advance_block(const Solver *solver, const Step *step, size_t stage, size_t block,
                         Lanes *state) {
    advance_block(solver, block, &(Advance){step, stage, state, state, 0});
}

void step_update_models(const Solver *solver, double time, double dt, Lanes *state) {
    FOR_TERMS (term, solver, update)
        (*term)->update(solver, time, dt, state);
}

/* No model needs the time for its first update. */
void step_reset_models(const Solver *solver, Lanes *state) {
    lanes_clear(state_extent(&solver->grid) - state_size(&solver->grid),
                state + state_size(&solver->grid));
    step_update_models(solver, 0, 0, state);
}

void stage_explicit(const Solver *solver, const Lanes *in, double *rate) {
    const double start = clock_now();
    velocity_to_planes(solver, &solver->dealiased.mesh, in, NULL);
    clock_charge(PHASE_VELOCITY, start);
    nonlinear_apply(solver, rate);
    FOR_TERMS (term, solver, prepare)
        (*term)->prepare(solver, in, rate);
}

void stage_advance(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                   Lanes *out) {
    const double start = clock_now();
    state_copy_memory(&solver->grid, in, out);
    FOR_TERMS (term, solver, hold)
        if (stage == 0)
            (*term)->hold(solver, step->wall, out);
    if (stage == 0 && step->wall_pressure)
        lanes_clear(wall_part_size(&solver->grid), step->wall_pressure);
    sources_prepare_forces(solver, stage_time(solver, step, stage));
    solver_for_blocks(solver, advance_block,
                      &(Advance){step, stage, in, out, implicit_mean_flux(solver, step->wall)});
    clock_charge(PHASE_ADVANCE, start);
    if (stage + 1 == solver->scheme.stages && !step->trial)
        step_update_models(solver, step->time + step->dt, step->dt, out);
}

void stage_apply(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                 Lanes *out) {
    stage_explicit(solver, in, NULL);
    stage_advance(solver, step, stage, in, out);
}
