#include "adjoint/boundary/stress.h"

#include "adjoint/spectral/factor.h"
#include "core/state/velocity.h"
#include "core/step/implicit.h"

void wall_stress_load_transpose(const Solver *solver, size_t block, Variable variable, double scale,
                                const Lanes *column, Lanes *stress) {
    const Grid *grid = &solver->grid;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes rotated[VARIABLE_COUNT] = {0};
        for (size_t n = 0; n < grid->settings.ny; n++)
            lanes_add(1, -scale * solver->stress->shape[variable][wall][n], &column[n],
                      &rotated[variable]);
        velocity_rotate(&grid->block[block], 1, 1, &rotated[VARIABLE_P], &rotated[VARIABLE_Q]);
        lanes_add(1, 1, &rotated[VARIABLE_P],
                  wall_part(grid, stress, PART_X) + block * WALL_COUNT + wall);
        lanes_add(1, 1, &rotated[VARIABLE_Q],
                  wall_part(grid, stress, PART_Z) + block * WALL_COUNT + wall);
    }
}

typedef struct {
    const Step *step;
    size_t stage;
    const Lanes *in;
    Lanes *wall;
} Stressing;

static void add_stress_block_transpose(const Solver *solver, size_t block, const void *context) {
    const Stressing *task = context;
    Lanes *column = solver_work(solver)->column, boundary_load[BASIS_MAX_BOUNDARY];
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        const Basis *basis = variable_basis(&solver->grid, variable);
        memcpy(column, task->in + state_offset(&solver->grid, block, variable),
               basis->size * sizeof *column);
        factor_solve_transpose(implicit_factor(solver, block, variable,
                                               stage_diffusion(solver, task->step, task->stage)),
                               boundary_load, column);
        memcpy(column, boundary_load, basis->boundary * sizeof *column);
        wall_stress_load_transpose(solver, block, variable, stage_length(task->step, task->stage),
                                   column, task->wall);
    }
}

void stage_add_stress_transpose(const Solver *solver, const Step *step, size_t stage,
                                const Lanes *sensitivity, Lanes *wall) {
    solver_for_blocks(solver, add_stress_block_transpose,
                      &(Stressing){step, stage, sensitivity, wall});
}
