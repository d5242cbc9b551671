/* The power that drives a channel or Couette flow and all that its controls put in, less the
 * laminar flow's. By the balance of energy that is the dissipation D, plus the rate at which the
 * kinetic energy is stored. Each is a form F of the total velocity U + u, less that of U: F(u, u +
 * 2 U). */
#include "control/objectives/observable.h"
#include "core/step/implicit.h"
#include "core/support/numbers.h"

typedef struct {
    Lanes *base;    /* U in the basis of q, as a block with the mean mode has it */
    Lanes *product; /* of the form's matrix with a state */
} Room;

static void *make(Pool *pool, const Density *density) {
    const Solver *solver = density->solver;
    const size_t ny = solver->settings.grid.ny;
    Room *room = POOL_NEW(pool, 1, Room);
    double *values = POOL_NEW(pool, 2 * ny, double);
    *room = (Room){POOL_NEW(pool, ny, Lanes), state_new(pool, &solver->grid)};
    for (size_t j = 0; j < ny; j++)
        values[j] =
            laminar_at(&solver->laminar, 0, grid_height(&solver->settings.grid, ny, j)).u[0];
    basis_fit(&solver->grid.q, values, values + ny);
    for (size_t n = 0; n < ny; n++)
        room->base[n].at[0] = values[ny + n];
    return room;
}

typedef struct {
    const Room *room;
    const Lanes *state;
    double base; /* the multiple of U that is added to it */
    bool stored;
} Weighing;

static Form form_of(const Solver *solver, size_t block, Variable variable, bool stored) {
    const Block *modes = &solver->grid.block[block];
    Form form = implicit_form(modes, variable, stored ? 0 : 1);
    const Form mass = implicit_form(modes, variable, 0);
    if (!stored)
        lanes_add(BASIS_DERIVATIVES, -1, mass.weight, form.weight);
    lanes_scale(BASIS_DERIVATIVES,
                grid_volume(&solver->grid) * (stored ? 0.5 : solver->settings.flow.viscosity),
                form.weight);
    return form;
}

static void weigh_block(const Solver *solver, size_t block, const void *context) {
    const Weighing *task = context;
    const Grid *grid = &solver->grid;
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Form form = form_of(solver, block, variable, task->stored);
        const size_t offset = state_offset(grid, block, variable), ny = grid->settings.ny;
        Lanes *total = solver_work(solver)->column;
        memcpy(total, task->state + offset, ny * sizeof *total);
        if (variable == VARIABLE_Q && grid->block[block].has_mean)
            lanes_add(ny, task->base, task->room->base, total);
        for (size_t n = 0; n < ny; n++)
            task->room->product[offset + n] =
                banded_row(variable_basis(grid, variable), &form, n, total);
    }
}

static const Lanes *weigh(const Density *density, Instant at, double base) {
    const Room *room = density->room;
    solver_for_blocks(density->solver, weigh_block,
                      &(Weighing){room, at.state, base, !density->observable->stored});
    return room->product;
}

static double flow_dot(const Density *density, const Lanes *a, const Lanes *b) {
    const Grid *grid = &density->solver->grid;
    return blocks_dot(grid, state_offset(grid, 1, VARIABLE_P), a, b);
}

static double value(const Density *density, Instant at) {
    return flow_dot(density, at.state, weigh(density, at, 2));
}

static double tangent(const Density *density, Instant at, const Lanes *change) {
    return 2 * flow_dot(density, change, weigh(density, at, 1));
}

static void transpose(const Density *density, Instant at, double weight, Lanes *sensitivity) {
    lanes_add(state_size(&density->solver->grid), 2 * weight, weigh(density, at, 1), sensitivity);
}

static const Observable KINETIC_ENERGY = {make, value, tangent, transpose, NULL};
const Observable NET_POWER_OBSERVABLE = {make, value, tangent, transpose, &KINETIC_ENERGY};
