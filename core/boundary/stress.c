#include "core/boundary/stress.h"

#include "core/boundary/probe.h"
#include "core/spectral/polynomial.h"
#include "core/state/velocity.h"
#include "core/step/implicit.h"

/* In thicknesses: the shape is below round-off from there on. */
static const double REACH = 6;

/* The velocity along the wall is p' or q. The weights are scaled to sum to 1 exactly. */
static double *shape_new(Pool *pool, const Basis *basis, Wall wall, double thickness) {
    SCRATCH_POOL(scratch);
    const size_t count = basis->size + 32;
    double *shape = POOL_NEW(pool, basis->size, double), total = 0;
    double *points = POOL_NEW(&scratch, count, double),
           *weights = POOL_NEW(&scratch, count, double);
    double *values = POOL_NEW(&scratch, basis->size, double);
    const double reach = fmin(REACH * thickness, basis->height);
    gauss_quadrature(count, points, weights);
    for (size_t g = 0; g < count; g++) {
        points[g] = reach * (1 + points[g]) / 2;
        total += weights[g] *= thickness > 0 ? exp(-square(points[g] / thickness)) : 1;
    }
    for (size_t g = 0; g < count; g++) {
        basis_values(basis, basis->order - 1,
                     wall_inward(wall) * (2 * points[g] / basis->height - 1), values);
        for (size_t n = 0; n < basis->size; n++)
            shape[n] += weights[g] / total * values[n] / basis->height;
    }
    return shape;
}

static void *wall_stress_new(Pool *pool, Solver *solver) {
    if (!solver->settings.flow.slip)
        return NULL;
    SCRATCH_POOL(scratch);
    Grid *grid = &solver->grid;
    grid->wall_parts = PART_COUNT;
    WallStress *stress = POOL_NEW(pool, 1, WallStress);
    const Lanes *slope = probe_new(&scratch, solver, 0).base[1];
    stress->laminar = wall_new(pool, grid);
    for (size_t n = 0; n < wall_size(grid); n++)
        lanes_add(1, wall_inward((Wall)(n % WALL_COUNT)) * solver->settings.flow.viscosity,
                  &slope[n], &stress->laminar[n]);
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++)
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
            stress->shape[variable][wall] = shape_new(pool, variable_basis(grid, variable), wall,
                                                      solver->settings.wall.thickness);
    stress->memory =
        state_reserve(grid, (StatePart){"wall.stress", BY_BLOCK, (size_t)STRESS_ARRAYS * PART_COUNT,
                                        grid->count.blocks, (size_t)WALL_COUNT * LANE_COUNT,
                                        .differentiated = true});
    return stress;
}

/* Adds scale times the force of a stress to a block's column of one variable. */
static void wall_stress_load(const Solver *solver, size_t block, Variable variable, double scale,
                             const Lanes *stress, Lanes *column) {
    const Grid *grid = &solver->grid;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        const double *shape = solver_stress(solver)->shape[variable][wall];
        Lanes rotated[VARIABLE_COUNT];
        wall_rotated(grid, block, wall, stress, rotated);
        for (size_t n = 0; n < grid->settings.ny; n++)
            lanes_add(1, -scale * shape[n], &rotated[variable], &column[n]);
    }
}

/* The base flow's own equation has taken its laminar stress at the wall itself, so that is given
 * back. */
static void return_laminar(const Solver *solver, size_t block, Variable variable, double scale,
                           const Lanes *state, Lanes *column) {
    const Grid *grid = &solver->grid;
    const Basis *basis = variable_basis(grid, variable);
    (void)state;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        Lanes rotated[VARIABLE_COUNT];
        wall_rotated(grid, block, wall, solver_stress(solver)->laminar, rotated);
        for (size_t n = 0; n < basis->boundary; n++)
            lanes_add(1, scale * basis->end[wall][basis->order - 1][n] / basis->height,
                      &rotated[variable], &column[n]);
    }
}

void wall_stress_mean(const Solver *solver, const Lanes *stress, Wall wall, size_t stations,
                      double *mean) {
    const Lanes *along_x = wall_part(&solver->grid, stress, PART_X);
    size_t block = 0;
    if (stations == 1) {
        *mean =
            grid_find(&solver->grid, 0, 0, &block) ? along_x[block * WALL_COUNT + wall].at[0] : 0;
        team_sum(mean, 1);
        return;
    }
    SCRATCH_POOL(pool);
    WallPlane line = wall_plane_new(&pool, &solver->grid, stations, 1);
    line.with_mean = true;
    wall_to_plane(&line, wall, along_x);
    memcpy(mean, line.values, stations * sizeof *mean);
}

double wall_stress_remainder(const WallSettings *settings, double distance) {
    return settings->thickness > 0 ? erfc(distance / settings->thickness) : 0;
}

static void hold_stress(const Solver *solver, const Lanes *wall, Lanes *state) {
    Lanes *applied = wall_stress_array(solver, state, STRESS_APPLIED);
    memcpy(applied, wall_stress_array(solver, state, STRESS_MODEL),
           wall_size(&solver->grid) * sizeof *applied);
    lanes_add(wall_size(&solver->grid), 1, wall, applied);
}

static void load_stress(const Solver *solver, size_t block, Variable variable, double length,
                        const Lanes *state, Lanes *column) {
    wall_stress_load(solver, block, variable, length,
                     wall_stress_array(solver, state, STRESS_APPLIED), column);
}

static void *with_wall_stress(Pool *pool, Solver *solver) {
    (void)pool;
    return solver_stress(solver);
}

/* The wall model's stress plus that of the step's wall array, in place of the base flow's. */
const Term WALL_STRESS_TERM = {"wall stress", wall_stress_new, .hold = hold_stress,
                               .load = load_stress};
const Term LAMINAR_STRESS_TERM = {"laminar stress", with_wall_stress, .load = return_laminar};

typedef struct {
    const Step *step;
    size_t stage;
    Lanes *out;
} Stressing;

static void add_stress_block(const Solver *solver, size_t block, const void *context) {
    const Stressing *task = context;
    const size_t ny = solver->settings.grid.ny;
    Lanes *column = solver_work(solver)->column, boundary_load[BASIS_MAX_BOUNDARY];
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
        lanes_clear(ny, column);
        wall_stress_load(solver, block, variable, stage_length(solver, task->step, task->stage),
                         task->step->wall, column);
        factor_split(variable_basis(&solver->grid, variable), column, boundary_load);
        factor_solve(implicit_factor(solver, block, variable,
                                     stage_diffusion(solver, task->step, task->stage)),
                     boundary_load, column);
        lanes_add(ny, 1, column, task->out + state_offset(&solver->grid, block, variable));
    }
}

void stage_add_stress(const Solver *solver, const Step *step, size_t stage, Lanes *state) {
    solver_for_blocks(solver, add_stress_block, &(Stressing){step, stage, state});
}
