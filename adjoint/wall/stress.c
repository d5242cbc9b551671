#include "adjoint/wall/stress.h"

#include "core/velocity.h"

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
