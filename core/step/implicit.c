#include "core/step/implicit.h"

Form implicit_form(const Block *block, Variable variable, double diffusion) {
    Form form = {0};
    FOR_LANES (l) {
        const Vector k2 = block->k2.part[l], damped = 1 + diffusion * k2;
        if (variable == VARIABLE_P) {
            form.weight[0].part[l] = k2 * damped;
            form.weight[1].part[l] = damped + diffusion * k2;
            form.weight[2].part[l] += diffusion;
        } else {
            form.weight[0].part[l] = damped;
            form.weight[1].part[l] += diffusion;
        }
    }
    return form;
}

void implicit_factor_modes(const FlowSettings *flow, const Basis *basis, const Block *modes,
                           Variable variable, double diffusion, Factor *factor) {
    const Form form = implicit_form(modes, variable, diffusion);
    factor_form(factor, basis, &form);
    if (flow->kind == FLOW_BOUNDARY_LAYER)
        factor_free_stream(factor, flow->top == TOP_ASYMPTOTIC ? &modes->k : &(Lanes){0});
    if (flow->slip)
        factor_slip(factor, &form, flow_walls(flow));
    if (flow_holds_rate(flow) && modes->has_mean && variable == VARIABLE_Q)
        factor_pin_mean(factor);
}

const Factor *implicit_factor(const Solver *solver, size_t block, Variable variable,
                              double diffusion) {
    Factor *factor = &solver_work(solver)->factor;
    implicit_factor_modes(&solver->settings.flow, variable_basis(&solver->grid, variable),
                          &solver->grid.block[block], variable, diffusion, factor);
    return factor;
}

Lanes implicit_wall_velocity(const Grid *grid, size_t block, Wall wall, const Lanes *p) {
    Lanes velocity = {0};
    for (size_t n = 0; n < grid->p.boundary; n++)
        FOR_LANES (l)
            velocity.part[l] +=
                grid->p.end[wall][0][n] * grid->block[block].k.part[l] * p[n].part[l];
    return velocity;
}

void implicit_walls(const Solver *solver, const Lanes *state, Lanes *wall) {
    const Grid *grid = &solver->grid;
    for (size_t block = 0; block < grid->own.count; block++)
        for (Wall side = WALL_LOWER; side < solver_walls(solver); side++)
            wall[block * WALL_COUNT + side] = implicit_wall_velocity(
                grid, block, side, state + state_offset(grid, block, VARIABLE_P));
}

void implicit_lift(const Solver *solver, size_t block, const Lanes *velocity, Lanes *p) {
    const Grid *grid = &solver->grid;
    for (size_t wall = 0; wall < solver_walls(solver); wall++)
        for (size_t n = 0; n < grid->p.boundary; n++)
            FOR_LANES (l)
                p[n].part[l] += grid->p.lift[wall][0][n] * grid->block[block].inverse_k.part[l] *
                                velocity[wall].part[l];
}

typedef struct {
    const Lanes *wall;
    Lanes *state;
} Projection;

static void project_block(const Solver *solver, size_t block, const void *context) {
    const Projection *task = context;
    const Grid *grid = &solver->grid;
    Lanes *column = solver_work(solver)->column;
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Basis *basis = variable_basis(grid, variable);
        Lanes *coefficients = task->state + state_offset(grid, block, variable);
        memcpy(column, coefficients, basis->size * sizeof *column);
        Lanes boundary_load[BASIS_MAX_BOUNDARY];
        factor_split(basis, column, boundary_load);
        if (variable == VARIABLE_P && task->wall)
            implicit_lift(solver, block, task->wall + block * WALL_COUNT, column);
        factor_solve(implicit_factor(solver, block, variable, 0), boundary_load, column);
        memcpy(coefficients, column, basis->size * sizeof *column);
    }
}

void implicit_project(const Solver *solver, const Lanes *wall, Lanes *state) {
    solver_for_blocks(solver, project_block, &(Projection){wall, state});
}

static void weigh_block(const Solver *solver, size_t block, const void *context) {
    const Projection *task = context;
    const Grid *grid = &solver->grid;
    Lanes *column = solver_work(solver)->column;
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Form mass = implicit_form(&grid->block[block], variable, 0);
        Lanes *coefficients = task->state + state_offset(grid, block, variable);
        lanes_clear(grid->settings.ny, column);
        banded_multiply(variable_basis(grid, variable), &mass, 1, coefficients, column);
        memcpy(coefficients, column, grid->settings.ny * sizeof *column);
    }
}

void implicit_constrain(const Solver *solver, Lanes *state) {
    solver_for_blocks(solver, weigh_block, &(Projection){NULL, state});
    implicit_project(solver, NULL, state);
}
