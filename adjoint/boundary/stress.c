#include "adjoint/boundary/stress.h"

#include "adjoint/spectral/factor.h"
#include "adjoint/terms/term.h"
#include "core/state/velocity.h"
#include "core/step/implicit.h"

static void wall_stress_load_transpose(const Solver *solver, size_t block, Variable variable,
                                       double scale, const Lanes *column, Lanes *stress) {
    const Grid *grid = &solver->grid;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes rotated[VARIABLE_COUNT] = {0};
        for (size_t n = 0; n < grid->settings.ny; n++)
            lanes_add(1, -scale * solver_stress(solver)->shape[variable][wall][n], &column[n],
                      &rotated[variable]);
        velocity_rotate(&grid->block[block], 1, 1, &rotated[VARIABLE_P], &rotated[VARIABLE_Q]);
        lanes_add(1, 1, &rotated[VARIABLE_P],
                  wall_part(grid, stress, PART_X) + block * WALL_COUNT + wall);
        lanes_add(1, 1, &rotated[VARIABLE_Q],
                  wall_part(grid, stress, PART_Z) + block * WALL_COUNT + wall);
    }
}

static void load_stress_transpose(const Solver *solver, size_t block, Variable variable,
                                  double length, const Lanes *column, Lanes *sensitivity) {
    wall_stress_load_transpose(solver, block, variable, length, column,
                               wall_stress_array(solver, sensitivity, STRESS_APPLIED));
}

static void hold_stress_transpose(const Solver *solver, Lanes *sensitivity, Lanes *wall) {
    const size_t size = wall_size(&solver->grid);
    Lanes *applied = wall_stress_array(solver, sensitivity, STRESS_APPLIED);
    lanes_add(size, 1, applied, wall);
    lanes_add(size, 1, applied, wall_stress_array(solver, sensitivity, STRESS_MODEL));
    lanes_clear(size, applied);
}

const TermDerivative WALL_STRESS_DERIVATIVE = {.load_transpose = load_stress_transpose,
                                               .hold_transpose = hold_stress_transpose};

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
        wall_stress_load_transpose(solver, block, variable,
                                   stage_length(solver, task->step, task->stage), column,
                                   task->wall);
    }
}

void stage_add_stress_transpose(const Solver *solver, const Step *step, size_t stage,
                                const Lanes *sensitivity, Lanes *wall) {
    solver_for_blocks(solver, add_stress_block_transpose,
                      &(Stressing){step, stage, sensitivity, wall});
}
