#include "core/terms/wall_model/inputs.h"

#include "core/state/pressure.h"

/* Structures near a wall lean forward by 13 degrees (Piomelli, Ferziger, Moin and Kim 1989). */
static const double LEANING = 13 * M_PI / 180;

size_t wall_model_input_count(WallModelKind model) {
    if (model == WALL_HICKEL_VELOCITY)
        return INPUT_COUNT;
    return model == WALL_PRESSURE_GRADIENT || model == WALL_DUPRAT || model == WALL_HICKEL
               ? INPUT_CONVECTION
               : INPUT_PRESSURE;
}

double wall_model_mean_gradient(const Solver *solver, const Lanes *state, size_t station) {
    const FlowSettings *flow = &solver->settings.flow;
    const GridSettings *grid = &solver->settings.grid;
    if (flow->kind == FLOW_BOUNDARY_LAYER) {
        const double x = grid->lx * (double)station / (double)grid->nx;
        return -flow->m * square(laminar_edge_speed(&solver->laminar, x)) /
               (solver->laminar.x0 + x);
    }
    const Lanes *balanced = flow->driving == DRIVING_FLOW_RATE
                                ? wall_stress_array(solver, state, STRESS_APPLIED)
                                : solver_stress(solver)->laminar;
    double stress[WALL_COUNT];
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        wall_stress_mean(solver, balanced, wall, 1, &stress[wall]);
    return -(stress[WALL_LOWER] + stress[WALL_UPPER]) / grid->height;
}

/* Downstream is towards -x on Couette's upper wall. */
void wall_model_shift(const Solver *solver, double sense, Lanes *velocity) {
    if (solver->settings.wall.model != WALL_SHIFTED)
        return;
    const Grid *grid = &solver->grid;
    const double shift = sense * solver->settings.wall.height / tan(LEANING);
    for (size_t n = 0; n < wall_size(grid); n++) {
        const bool reversed =
            solver->settings.flow.kind == FLOW_COUETTE && n % WALL_COUNT == WALL_UPPER;
        const Block *modes = &grid->block[n % wall_part_size(grid) / WALL_COUNT];
        for (size_t lane = 0; lane < BLOCK_MODES; lane++)
            velocity[n].mode[lane] *=
                cexp(I * modes->kx.at[2 * lane] * (reversed ? -shift : shift));
    }
}

/* Puts the pressure at the height in the normal part of the slope, which no model uses. */
static void sense_pressure(const Solver *solver, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const size_t ny = solver->settings.grid.ny;
    pressure_find(solver, state, NULL, model->pressure);
    lanes_clear(wall_part_size(&solver->grid), model->slope);
    for (size_t block = 0; block < solver->grid.own.count; block++)
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
            for (size_t n = 0; n < ny; n++)
                lanes_add(1, model->probe.q[wall][0][n], &model->pressure[block * ny + n],
                          &model->slope[block * WALL_COUNT + wall]);
}

void wall_model_sense(const Solver *solver, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const size_t count = wall_model_input_count(solver->settings.wall.model);
    probe_read(solver, &model->probe, 0, state, model->velocity);
    wall_model_shift(solver, 1, model->velocity);
    if (count > INPUT_CONVECTION)
        probe_read(solver, &model->probe, 1, state, model->slope);
    if (count > INPUT_PRESSURE)
        sense_pressure(solver, state);
}

/* sum += scale * factor * the plane of a part; a NULL factor is 1. */
static void add_plane(const WallModel *model, Wall wall, const Lanes *part, double scale,
                      const double *factor, double *sum) {
    wall_to_plane(&model->plane, wall, part);
    for (size_t i = 0; i < model->points; i++)
        sum[i] += scale * (factor ? factor[i] : 1) * model->plane.values[i];
}

static void add_derivative(const Solver *solver, Wall wall, size_t axis, const Lanes *part,
                           double scale, const double *factor, double *sum) {
    const WallModel *model = solver_wall_model(solver);
    wall_differentiate(&solver->grid, axis == 0 ? COMPONENT_U : COMPONENT_W, part,
                       model->derivative);
    add_plane(model, wall, model->derivative, scale, factor, sum);
}

/* p = P - v^2, and (u . grad) u. */
static void add_gradients(const Solver *solver, Wall wall, const Lanes *state, size_t count) {
    const WallModel *model = solver_wall_model(solver);
    const Grid *grid = &solver->grid;
    const size_t points = model->points;
    double *v = model->stress; /* free until the model is solved */
    memset(v, 0, points * sizeof *v);
    add_plane(model, wall, model->velocity, 1, NULL, v);
    for (size_t s = 0; s < model->stations; s++) {
        const double mean = wall_model_mean_gradient(solver, state, s);
        for (size_t i = s; i < points; i += model->stations)
            model->inputs[INPUT_PRESSURE * points + i] = mean;
    }
    for (size_t a = 0; a < 2; a++) {
        double *pressure = model->inputs + (INPUT_PRESSURE + a) * points;
        double *convection = model->inputs + (INPUT_CONVECTION + a) * points;
        add_derivative(solver, wall, a, model->slope, 1, NULL, pressure);
        add_derivative(solver, wall, a, model->velocity, -2, v, pressure);
        if (count <= INPUT_CONVECTION)
            continue;
        add_plane(model, wall, wall_part(grid, model->slope, (WallPart)(PART_X + a)), 1, v,
                  convection);
        for (size_t b = 0; b < 2; b++)
            add_derivative(solver, wall, b,
                           wall_part(grid, model->velocity, (WallPart)(PART_X + a)), 1,
                           model->inputs + b * points, convection);
    }
}

void wall_model_inputs(const Solver *solver, Wall wall, double dt, Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const WallSettings *settings = &solver->settings.wall;
    const size_t count = wall_model_input_count(settings->model), size = count * model->points;
    memset(model->inputs, 0, size * sizeof(double));
    for (size_t a = 0; a < 2; a++)
        add_plane(model, wall, wall_part(&solver->grid, model->velocity, (WallPart)(PART_X + a)), 1,
                  NULL, model->inputs + a * model->points);
    if (count > INPUT_PRESSURE)
        add_gradients(solver, wall, state, count);
    if (settings->filter == 0)
        return;
    double *filtered = wall_model_failures(solver, state) + 1 + wall * size;
    const double share = dt > 0 ? -expm1(-dt / settings->filter) : 1;
    for (size_t i = 0; i < size; i++)
        model->inputs[i] = filtered[i] += share * (model->inputs[i] - filtered[i]);
}
