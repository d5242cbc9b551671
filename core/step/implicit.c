#include "core/step/implicit.h"

#include "core/state/velocity.h"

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
    const bool pinned = flow_holds_rate(flow) && modes->has_mean && variable == VARIABLE_Q;
    if (pinned && !flow->slip)
        factor_pin_mean(factor);
    if (flow_has_lid(flow) && variable == VARIABLE_P)
        factor_lid(factor, &modes->k2, flow->top == TOP_GIVEN_V ? 1 : 0);
    else if (flow_walls(flow) == 1 && flow->top != TOP_GIVEN_U)
        factor_free_stream(factor, flow->top == TOP_ASYMPTOTIC ? &modes->k : &(Lanes){0});
    if (flow->slip)
        factor_slip(factor, &form, flow_walls(flow));
    if (pinned && flow->slip)
        factor_pin_mean(factor);
}

double implicit_mean_flux(const Solver *solver, const Lanes *wall) {
    double sum = 0;
    if (!solver->settings.flow.net_flux || !wall)
        return 0;
    for (Wall side = WALL_LOWER; grid_has_mean(&solver->grid) && side < solver_walls(solver);
         side++)
        sum += wall[side].at[0] / (double)solver_walls(solver);
    if (solver->lid_return)
        team_sum(&sum, 1);
    return sum;
}

Lanes implicit_lid_velocity(const Solver *solver, size_t block, double flux) {
    Lanes velocity = {0};
    if (solver->lid_return)
        lanes_add(1, flux, &solver->lid_return[block], &velocity);
    return velocity;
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

Lanes implicit_wall_sliding(const Basis *basis, Wall wall, const Lanes *coefficients) {
    Lanes velocity = {0};
    for (size_t n = 0; n < basis->boundary; n++)
        lanes_add(1, basis->end[wall][basis->order - 1][n], &coefficients[n], &velocity);
    return velocity;
}

void wall_rotated(const Grid *grid, size_t block, Wall wall, const Lanes *array, Lanes *rotated) {
    rotated[VARIABLE_P] = wall_part(grid, array, PART_X)[block * WALL_COUNT + wall];
    rotated[VARIABLE_Q] = wall_part(grid, array, PART_Z)[block * WALL_COUNT + wall];
    velocity_rotate_back(&grid->block[block], 1, 1, &rotated[VARIABLE_P], &rotated[VARIABLE_Q]);
}

void wall_add_rotated(const Grid *grid, size_t block, Wall wall, const Lanes *rotated,
                      Lanes *array) {
    Lanes x = rotated[VARIABLE_P], z = rotated[VARIABLE_Q];
    velocity_rotate(&grid->block[block], 1, 1, &x, &z);
    lanes_add(1, 1, &x, wall_part(grid, array, PART_X) + block * WALL_COUNT + wall);
    lanes_add(1, 1, &z, wall_part(grid, array, PART_Z) + block * WALL_COUNT + wall);
}

void implicit_walls(const Solver *solver, const Lanes *state, Lanes *wall) {
    const Grid *grid = &solver->grid;
    lanes_clear(wall_velocity_size(grid), wall);
    for (size_t block = 0; block < grid->own.count; block++)
        for (Wall side = WALL_LOWER; side < solver_walls(solver); side++) {
            const Lanes *p = state + state_offset(grid, block, VARIABLE_P),
                        *q = p + grid->settings.ny;
            wall[block * WALL_COUNT + side] = implicit_wall_velocity(grid, block, side, p);
            if (grid->block[block].has_mean)
                wall[side].at[0] = state_mean_v(p);
            if (solver->settings.flow.sliding)
                wall_add_rotated(grid, block, side,
                                 (Lanes[]){implicit_wall_sliding(&grid->p, side, p),
                                           implicit_wall_sliding(&grid->q, side, q)},
                                 wall);
        }
}

void implicit_lift(const Solver *solver, size_t block, const Lanes *velocity, Lanes *p) {
    const Grid *grid = &solver->grid;
    for (size_t wall = 0; wall < implicit_moving_ends(solver); wall++)
        for (size_t n = 0; n < grid->p.boundary; n++)
            FOR_LANES (l)
                p[n].part[l] += grid->p.lift[wall][0][n] * grid->block[block].inverse_k.part[l] *
                                velocity[wall].part[l];
}

void implicit_lift_sliding(const Basis *basis, Wall wall, const Lanes *velocity,
                           Lanes *coefficients) {
    for (size_t n = 0; n < basis->boundary; n++)
        lanes_add(1, basis->lift[wall][basis->order - 1][n], velocity, &coefficients[n]);
}

void implicit_add_reaction(const Grid *grid, size_t block, double diffusion, const Lanes *solution,
                           const Lanes *boundary_load, double scale, Lanes *pressure) {
    const Form form = implicit_form(&grid->block[block], VARIABLE_P, diffusion);
    for (size_t n = 0; n < grid->p.boundary; n++) {
        Lanes residual = banded_row(&grid->p, &form, n, solution);
        FOR_LANES (l)
            residual.part[l] = (residual.part[l] - boundary_load[n].part[l]) *
                               grid->block[block].inverse_k.part[l];
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            lanes_add(1,
                      scale * wall_inward(wall) * grid->settings.height * grid->p.lift[wall][0][n],
                      &residual, &pressure[wall]);
    }
}

typedef struct {
    const Lanes *wall;
    Lanes *state;
    double flux;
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
        if (variable == VARIABLE_P && task->wall) {
            const Lanes *ends = task->wall + block * WALL_COUNT;
            implicit_lift(
                solver, block,
                (Lanes[]){ends[WALL_LOWER], solver->lid_return
                                                ? implicit_lid_velocity(solver, block, task->flux)
                                                : ends[WALL_UPPER]},
                column);
        }
        for (Wall side = WALL_LOWER;
             task->wall && solver->settings.flow.sliding && side < solver_walls(solver); side++) {
            Lanes rotated[VARIABLE_COUNT];
            wall_rotated(grid, block, side, task->wall, rotated);
            implicit_lift_sliding(basis, side, &rotated[variable], column);
        }
        factor_solve(implicit_factor(solver, block, variable, 0), boundary_load, column);
        memcpy(coefficients, column, basis->size * sizeof *column);
        if (variable == VARIABLE_P && grid->block[block].has_mean)
            *state_mean_v_place(coefficients) = task->flux;
    }
}

void implicit_project(const Solver *solver, const Lanes *wall, Lanes *state) {
    solver_for_blocks(solver, project_block,
                      &(Projection){wall, state, implicit_mean_flux(solver, wall)});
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
    solver_for_blocks(solver, weigh_block, &(Projection){.state = state});
    implicit_project(solver, NULL, state);
}
