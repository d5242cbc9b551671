#include "adjoint/step/step.h"

#include "adjoint/step/implicit.h"

#include "adjoint/spectral/factor.h"
#include "adjoint/state/velocity.h"
#include "adjoint/terms/nonlinear.h"
#include "adjoint/terms/term.h"

void stage_explicit_tangent(const Solver *solver, const Lanes *in, const Lanes *change) {
    velocity_to_planes_tangent(solver, &solver->dealiased.mesh, in, NULL, change);
    nonlinear_tangent(solver);
    FOR_DERIVATIVES (n, solver, prepare_tangent)
        DERIVATIVES[n]->prepare_tangent(solver, in, change);
}

void stage_explicit_transpose(const Solver *solver, const Lanes *in, Lanes *sensitivity) {
    nonlinear_transpose(solver);
    velocity_to_planes_transpose(solver, &solver->dealiased.mesh, sensitivity);
    FOR_DERIVATIVES (n, solver, prepare_transpose)
        DERIVATIVES[n]->prepare_transpose(solver, in, sensitivity);
}

/* After the planes a stage is linear, once the forces and the constant terms are left out. */
void stage_tangent(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                   Source *sources, Lanes *change) {
    Solver linear = *solver;
    Step trial = *step;
    linear.sources = sources;
    trial.trial = true;
    for (size_t n = 0; n < TERM_COUNT; n++)
        if (DERIVATIVES[n] == &ZERO_DERIVATIVE)
            linear.terms[n] = NULL;
    stage_explicit_tangent(solver, in, change);
    stage_advance(&linear, &trial, stage, change, change);
}

void step_update_models_tangent(const Solver *solver, const Lanes *state, Lanes *change) {
    FOR_DERIVATIVES (n, solver, update_tangent)
        DERIVATIVES[n]->update_tangent(solver, stage_explicit_tangent, state, change);
}

void step_update_models_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity) {
    for (size_t n = TERM_COUNT; n-- > 0;)
        if (solver->terms[n] && DERIVATIVES[n]->update_transpose)
            DERIVATIVES[n]->update_transpose(solver, stage_explicit_transpose, state, sensitivity);
}

typedef struct {
    const Step *step;
    size_t stage;
    const Lanes *in;
    Lanes *sensitivity, *wall, *force;
} Retreat;

static void blend_terms_transpose(const Solver *solver, const Retreat *task, FrameShift shift,
                                  Lanes *column, Lanes *carry, Lanes *terms) {
    const double gamma = task->step->dt * solver->scheme.stage[task->stage].gamma;
    const double zeta = task->step->dt * solver->scheme.stage[task->stage].zeta;
    const double weight = 1 + step_old_weight(task->step);
    const bool first = task->stage == 0, last = task->stage + 1 == solver->scheme.stages;
    const size_t ny = solver->settings.grid.ny;
    for (size_t n = 0; n < ny; n++)
        FOR_LANES (l) {
            const Vector sum = turned_back(&shift.half, l, column[n].part[l]);
            Vector now = gamma * sum;
            if (!last)
                now += turned_back(&shift.whole, l, carry[n].part[l]);
            terms[n].part[l] = now;
            column[n].part[l] = weight * sum - shift.frequency.part[l] * times_i(now);
            if (!first)
                carry[n].part[l] = zeta * sum;
        }
}

/* Adds to final, and returns the sensitivity to the present value. */
static Lanes wall_sum_transpose(const Solver *solver, const Retreat *task, const Turn *half,
                                const Lanes *sum, Lanes *final) {
    const double share = stage_wall_share(solver, task->stage);
    Lanes present;
    FOR_LANES (l) {
        const Vector next = turned(half, l, sum->part[l]);
        final->part[l] += share * next;
        present.part[l] =
            (1 - share) * next + step_old_weight(task->step) * turned_back(half, l, sum->part[l]);
    }
    return present;
}

static void lift_walls_transpose(const Solver *solver, const Retreat *task, size_t block,
                                 const Turn *half, const Lanes *column, Lanes *old) {
    Lanes lid = {0};
    for (Wall wall = WALL_LOWER; wall < implicit_moving_ends(solver); wall++) {
        const Lanes sum = implicit_lift_transpose(&solver->grid, block, wall, column);
        Lanes *final = wall < solver_walls(solver) ? &task->wall[block * WALL_COUNT + wall] : &lid;
        const Lanes present = wall_sum_transpose(solver, task, half, &sum, final);
        implicit_wall_velocity_transpose(&solver->grid, block, wall, &present, old);
    }
    /* The lid's modes all have kx > 0, and so stand for their conjugates too. */
    if (solver->lid_return)
        solver->grid.terms[block] = 2 * dot(LANE_COUNT, lid.at, solver->lid_return[block].at);
}

static void slide_walls_transpose(const Solver *solver, const Retreat *task, size_t block,
                                  Variable variable, const Turn *half, const Lanes *column,
                                  Lanes *old) {
    const Basis *basis = variable_basis(&solver->grid, variable);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes final[VARIABLE_COUNT] = {0};
        const Lanes sum = implicit_lift_sliding_transpose(basis, wall, column);
        const Lanes present = wall_sum_transpose(solver, task, half, &sum, &final[variable]);
        implicit_wall_sliding_transpose(basis, wall, &present, old);
        wall_add_rotated(&solver->grid, block, wall, final, task->wall);
    }
}

/* Leaves in the exchange the velocity, then the sensitivities to the fluxes. */
static void advance_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Retreat *task = context;
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    const double diffusion = stage_diffusion(solver, task->step, task->stage);
    const double old_weight = step_old_weight(task->step);
    const FrameShift shift = stage_shift(solver, task->step, task->stage, block);
    Lanes *terms = solver_work(solver)->terms, *column = solver_work(solver)->column;

    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Basis *basis = variable_basis(grid, variable);
        const size_t offset = state_offset(grid, block, variable);
        const Form mass = implicit_form(&grid->block[block], variable, 0);
        Lanes *old = task->sensitivity + offset, boundary_load[BASIS_MAX_BOUNDARY];

        for (size_t n = 0; n < ny; n++)
            FOR_LANES (l) {
                column[n].part[l] = turned_back(&shift.half, l, old[n].part[l]);
                old[n].part[l] = -old_weight * turned_back(&shift.half, l, column[n].part[l]);
            }
        factor_solve_transpose(implicit_factor(solver, block, variable, diffusion), boundary_load,
                               column);
        if (variable == VARIABLE_P)
            lift_walls_transpose(solver, task, block, &shift.half, column, old);
        if (solver->settings.flow.sliding)
            slide_walls_transpose(solver, task, block, variable, &shift.half, column, old);
        memcpy(column, boundary_load, basis->boundary * sizeof *column);
        FOR_DERIVATIVES (n, solver, load_transpose)
            DERIVATIVES[n]->load_transpose(solver, block, variable,
                                           stage_length(solver, task->step, task->stage), column,
                                           task->sensitivity);
        blend_terms_transpose(solver, task, shift, column, solver->carry + offset,
                              terms + variable * ny);
        banded_multiply(basis, &mass, 1, column, old);
    }
    if (task->force)
        memcpy(task->force + state_offset(grid, block, VARIABLE_P), terms,
               VARIABLE_COUNT * ny * sizeof *terms);
    const size_t fields = COMPONENT_COUNT + solver->fluxes;
    const Lookahead next_states = {{state_region(grid, task->in, block + 1),
                                    state_region(grid, task->sensitivity, block + 1),
                                    state_region(grid, solver->carry, block + 1)}};
    const Lookahead next_rows = {
        {exchange_region(&solver->exchange, &solver->dealiased.mesh, block + 1, fields)}};
    Rows rows = exchange_rows(&solver->exchange, block, fields);
    velocity_of_block(solver, &solver->dealiased.mesh, block,
                      task->in + state_offset(grid, block, VARIABLE_P), rows, &next_states);
    rows.data += COMPONENT_COUNT;
    flux_strain(solver, block, &solver->dealiased.mesh.moments_transposed, solver->fluxes, terms,
                rows, &next_rows);
    FOR_DERIVATIVES (n, solver, add_transpose)
        DERIVATIVES[n]->add_transpose(solver, block, task->in, terms);
}

void stage_transpose(const Solver *solver, const Step *step, size_t stage, const Lanes *in,
                     Lanes *sensitivity, Lanes *wall, Lanes *force) {
    const bool has_mean = grid_has_mean(&solver->grid);
    const double flux = has_mean ? state_mean_v(sensitivity) : 0,
                 share = stage_wall_share(solver, stage);
    if (has_mean)
        *state_mean_v_place(sensitivity) = 0;
    solver_for_blocks(solver, advance_block_transpose,
                      &(Retreat){step, stage, in, sensitivity, wall, force});
    const double final = share * flux + (solver->lid_return ? grid_sum(&solver->grid) : 0);
    if (has_mean && solver->settings.flow.net_flux) {
        *state_mean_v_place(sensitivity) = (1 - share) * flux;
        for (Wall side = WALL_LOWER; side < solver_walls(solver); side++)
            wall[side].at[0] += final / (double)solver_walls(solver);
    }
    stage_explicit_transpose(solver, in, sensitivity);
    FOR_DERIVATIVES (n, solver, hold_transpose)
        if (stage == 0)
            DERIVATIVES[n]->hold_transpose(solver, sensitivity, wall);
}
