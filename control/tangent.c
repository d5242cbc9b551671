/* A stage is quadratic in its state, carry and wall velocity, so a central difference of any size
 * is its exact derivative. The tangent is thus the forward code itself, and shares no line with
 * the adjoint. Only an eddy viscosity and a wall model are no polynomials, and are linearised here;
 * the second with the adjoint's gains, which finite differences check. */
#include "control/tangent.h"

#include <float.h>

#include "adjoint/terms/wall_model/model.h"
#include "core/terms/les/subgrid.h"

typedef struct {
    Lanes *state, *carry, *wall;
} Point;

typedef struct {
    const Solver *solver;
    Point base, change, trial;
} Tangent;

static Point point_new(Pool *pool, const Grid *grid) {
    return (Point){state_new(pool, grid), state_new(pool, grid), wall_new(pool, grid)};
}

static void combine(size_t count, double a, const Lanes *x, double b, const Lanes *y, Lanes *out) {
    for (size_t n = 0; n < count; n++)
        FOR_LANES (l)
            out[n].part[l] = a * x[n].part[l] + b * y[n].part[l];
}

/* The model's exchange carries the shifted flow, then the base. */
static void strain_both(const Solver *solver, size_t block, const void *context) {
    const Lanes *const *states = context;
    const Les *les = solver->les;
    Rows rows = exchange_rows(&les->exchange, block, 2 * les->fluxes);
    for (size_t n = 0; n < 2; n++, rows.data += les->fluxes)
        flux_strain(solver, block, &les->planes.mesh.values, les->fluxes,
                    states[n] + state_offset(&solver->grid, block, VARIABLE_P), rows, NULL);
}

static void spread_both(const void *context, const Lanes *kx, double kz, const Lanes *from,
                        Lanes *to) {
    const Les *les = ((const Subgrid *)context)->les;
    subgrid_spread(context, kx, kz, from, to);
    flux_spread(FLUX_COUNT, kx, kz, from + les->fluxes, to + les->inputs);
}

static void linear_stress_chunk(void *context, const Chunk *chunk) {
    const Subgrid *subgrid = context;
    const Les *les = subgrid->les;
    const ChunkCoefficient coefficient = subgrid_coefficient(subgrid, chunk);
    Chunk about = *chunk;
    memcpy(about.field, chunk->field + les->inputs, PRODUCT_COUNT * sizeof *about.field);
    FOR_CHUNK(chunk, i, j) {
        const Tensor base = strain_load(les->base, &about, i, j), change = tensor_load(chunk, 0, i);
        const Vector size = strain_size(base);
        const Vector growth = tensor_work(strain_doubled(change), base) / (size + DBL_MIN);
        tensor_store(
            chunk, 0, i,
            tensor_scale(-coefficient.at[i * coefficient.stride + j],
                         strain_doubled(tensor_add(tensor_scale(size, change), growth, base))));
    }
    subgrid_add_polynomials(subgrid, chunk);
}

/* Replaces the subgrid term's fluxes with ones that have the same derivative at the base. */
static void linearise_subgrid(const Solver *solver, const Lanes *base, const Lanes *shifted) {
    const Les *les = solver->les;
    Subgrid subgrid = subgrid_begin(solver, base);
    solver_for_blocks(solver, strain_both, (const Lanes *[]){shifted, base});
    planes_apply(&les->planes, &les->exchange,
                 &(PlaneKernel){.inputs = les->inputs + PRODUCT_COUNT,
                                .outputs = les->outputs,
                                .before = {2 * les->fluxes, spread_both},
                                .after = {les->fluxes, subgrid_gather},
                                .apply = linear_stress_chunk,
                                .context = &subgrid});
}

/* Applies a stage to base + h change. The result is in out and the solver's carry. */
static void shifted_stage(const Tangent *tangent, Step step, size_t stage, double h, Lanes *out) {
    const Solver *solver = tangent->solver;
    const size_t size = state_size(&solver->grid);
    combine(size, 1, tangent->base.state, h, tangent->change.state, out);
    combine(size, 1, tangent->base.carry, h, tangent->change.carry, solver->carry);
    combine(wall_size(&solver->grid), 1, tangent->base.wall, h, tangent->change.wall,
            tangent->trial.wall);
    step.wall = tangent->trial.wall;
    state_copy_memory(&solver->grid, tangent->base.state, out);
    stage_explicit(solver, out, NULL);
    if (solver->les && h != 0)
        linearise_subgrid(solver, tangent->base.state, out);
    stage_advance(solver, &step, stage, out, out);
}

static double point_size(const Grid *grid, const Point *point) {
    return sqrt(state_dot(grid, point->state, point->state) +
                wall_dot(grid, point->wall, point->wall));
}

/* Round-off is least when the shift is as large as the state. */
static void tangent_stage(const Tangent *tangent, Step step, size_t stage) {
    const Solver *solver = tangent->solver;
    const Grid *grid = &solver->grid;
    const Point *base = &tangent->base, *change = &tangent->change, *trial = &tangent->trial;
    const double size = point_size(grid, change);
    const double h =
        size > 0 ? (point_size(grid, base) + 0.01 * solver->settings.flow.speed) / size : 1;
    shifted_stage(tangent, step, stage, h, trial->state);
    state_copy(grid, solver->carry, trial->carry);
    shifted_stage(tangent, step, stage, -h, change->state);
    combine(state_size(grid), 0.5 / h, trial->state, -0.5 / h, change->state, change->state);
    combine(state_size(grid), 0.5 / h, trial->carry, -0.5 / h, solver->carry, change->carry);
    shifted_stage(tangent, step, stage, 0, base->state);
    state_copy(grid, solver->carry, base->carry);
}

/* In the model's planes of stress, from a change of the velocity to that of the stress. */
static void linearise_group(const Solver *solver, size_t groups, size_t group) {
    const WallModel *model = solver->wall_model;
    const WallGain gain = wall_model_gain(solver, groups, group);
    const size_t points = model->points;
    double mean[2] = {0, 0};
    for (size_t a = 0; a < 2; a++)
        for (size_t i = a * points + group; i < (a + 1) * points; i += groups)
            mean[a] += model->stress[i] * (double)groups / (double)points;
    for (size_t a = 0; a < 2; a++)
        for (size_t i = a * points + group; i < (a + 1) * points; i += groups)
            model->stress[i] =
                gain.ratio[a] * model->stress[i] + model->inputs[i] * dot(2, gain.slope[a], mean);
}

/* Adds the change of the wall model's stress to that of the step's. */
static void linearise_wall_model(const Tangent *tangent) {
    const Solver *solver = tangent->solver;
    const WallModel *model = solver->wall_model;
    const Grid *grid = &solver->grid;
    if (!model || solver->settings.wall.model == WALL_PRESCRIBED)
        return;
    Pool pool = {0};
    const size_t bytes = model->points * sizeof(double);
    Lanes *change = wall_new(&pool, grid);
    Probe probe = model->probe;
    probe.base[0] = wall_new(&pool, grid);
    probe_read(solver, &probe, 0, tangent->change.state, change);
    wall_model_shift(solver, 1, change);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        const size_t groups = wall_model_linearise(solver, wall, tangent->base.state);
        for (size_t a = 0; a < 2; a++) {
            wall_to_plane(&model->plane, wall, wall_part(grid, change, (WallPart)(PART_X + a)));
            memcpy(model->stress + a * model->points, model->plane.values, bytes);
        }
        for (size_t group = 0; group < groups; group++)
            linearise_group(solver, groups, group);
        for (size_t a = 0; a < 2; a++) {
            memcpy(model->plane.values, model->stress + a * model->points, bytes);
            wall_from_plane(&model->plane, wall, wall_part(grid, change, (WallPart)(PART_X + a)));
        }
    }
    lanes_clear(wall_part_size(grid), change);
    lanes_add(wall_size(grid), 1, change, tangent->change.wall);
    pool_release(&pool);
}

static Status measure(Pool *pool, Problem *problem, const double *direction, double *error) {
    const Trajectory *trajectory = &problem->trajectory;
    const Solver *solver = trajectory->march.solver;
    const Grid *grid = &solver->grid;
    const Tangent tangent = {solver, point_new(pool, grid), point_new(pool, grid),
                             point_new(pool, grid)};
    WallSeries change = series_new(pool, grid, problem->control.knots, problem->control.times);
    variables_to_direction(&problem->variables, direction, &change);
    state_copy(grid, trajectory->march.state, tangent.base.state);
    if (problem->disturbance.size > 0)
        initial_variables_to_direction(&problem->disturbance, direction + problem->variables.size,
                                       tangent.change.state);
    double forward = 0, scale = 0;
    double backward = state_dot(grid, tangent.change.state, trajectory->sensitivity);
    for (size_t n = 0; n < trajectory->steps; n++) {
        const Step step = trajectory_step(trajectory, n);
        memcpy(tangent.base.wall, step.wall, wall_size(grid) * sizeof(Lanes));
        lanes_clear(wall_size(grid), tangent.change.wall);
        series_add(&change, trajectory->times[n], tangent.change.wall);
        lanes_clear(wall_part_size(grid), tangent.change.wall);
        series_add(&change, trajectory->times[n + 1], tangent.change.wall);
        lanes_scale(wall_size(grid) - wall_part_size(grid), 0.5,
                    wall_part(grid, tangent.change.wall, PART_X));
        linearise_wall_model(&tangent);
        for (size_t stage = 0; stage < STAGE_COUNT; stage++)
            tangent_stage(&tangent, step, stage);
        lanes_clear(state_size(grid), tangent.trial.state);
        objective_density_transpose(solver, &problem->objective, tangent.base.state,
                                    problem->weights[n + 1], tangent.trial.state);
        const double term = state_dot(grid, tangent.change.state, tangent.trial.state);
        forward += term;
        scale += fabs(term);
        TRY(monitor_poll(trajectory->monitor, (double)(n + 1) / (double)trajectory->steps));
    }
    for (size_t k = 0; k < change.knots; k++)
        backward += wall_dot(grid, series_knot(&change, k), series_knot(&problem->sensitivity, k));
    *error = fabs(forward - backward) / scale;
    return STATUS_OK;
}

Status tangent_transpose_error(Problem *problem, const double *direction, double *error) {
    Pool pool = {0};
    const Status status = measure(&pool, problem, direction, error);
    pool_release(&pool);
    return status;
}
