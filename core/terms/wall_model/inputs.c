#include "core/terms/wall_model/inputs.h"

#include "core/spectral/polynomial.h"
#include "core/state/pressure.h"

/* Structures near a wall lean forward by 13 degrees (Piomelli, Ferziger, Moin and Kim 1989). */
static const double LEANING = 13 * M_PI / 180;

/* The probes between which a varying height is interpolated. */
enum { LEVELS = 6 };

void wall_model_place_probes(Pool *pool, const Solver *solver, WallModel *model) {
    const SolverSettings *settings = &solver->settings;
    const size_t stations = model->stations;
    double low = INFINITY, high = 0, shares[LEVELS];
    model->heights = POOL_NEW(pool, stations, double);
    for (size_t s = 0; s < stations; s++) {
        const double x = settings->grid.lx * (double)s / (double)stations;
        model->heights[s] =
            settings->wall.heights.count > 0
                ? curve_periodic(&settings->wall.heights, &settings->fringe, settings->grid.lx, x)
                : settings->wall.height;
        low = fmin(low, model->heights[s]);
        high = fmax(high, model->heights[s]);
    }
    model->levels = high > low ? LEVELS : 1;
    model->probes = POOL_NEW(pool, model->levels, Probe);
    for (size_t m = 0; m < model->levels; m++)
        model->probes[m] =
            probe_new(pool, solver, low + (high - low) * (1 + chebyshev_point(LEVELS, m)) / 2);
    if (model->levels == 1)
        return;
    model->level_inputs = POOL_NEW(pool, INPUT_COUNT * model->points, double);
    model->shares = POOL_NEW(pool, LEVELS * stations, double);
    for (size_t s = 0; s < stations; s++) {
        chebyshev_interpolation(LEVELS, 2 * (model->heights[s] - low) / (high - low) - 1, shares);
        for (size_t m = 0; m < LEVELS; m++)
            model->shares[m * stations + s] = shares[m];
    }
}

double wall_model_mean(const WallModel *model, const double *values, size_t station) {
    double sum = 0;
    for (size_t i = station; i < model->points; i += model->stations)
        sum += values[i];
    return sum * (double)model->stations / (double)model->points;
}

/* Under a given free stream the control's mean pressure gradient is that of the LES. */
static bool measures_mean_gradient(const SolverSettings *settings) {
    return settings->wall.model == WALL_CONTROL && flow_has_given_stream(&settings->flow);
}

size_t wall_model_input_count(const SolverSettings *settings) {
    const WallModelKind model = settings->wall.model;
    if (model == WALL_HICKEL_VELOCITY)
        return INPUT_COUNT;
    return model == WALL_PRESSURE_GRADIENT || model == WALL_DUPRAT || model == WALL_HICKEL ||
                   measures_mean_gradient(settings)
               ? INPUT_CONVECTION
               : INPUT_PRESSURE;
}

double wall_model_mean_gradient(const Solver *solver, const Lanes *state, size_t station) {
    const FlowSettings *flow = &solver->settings.flow;
    const GridSettings *grid = &solver->settings.grid;
    const WallModel *model = solver_wall_model(solver);
    if (flow_has_given_stream(flow))
        return wall_model_mean(model, model->inputs + INPUT_PRESSURE * model->points, station);
    if (flow->kind == FLOW_SUCTION_LAYER)
        return 0;
    if (flow->kind == FLOW_BOUNDARY_LAYER) {
        const double x = grid->lx * (double)station / (double)grid->nx;
        return -flow->m * square(laminar_edge_speed(&solver->laminar, x)) /
               (solver->laminar.x0 + x);
    }
    const Lanes *balanced = flow->driving == DRIVING_FLOW_RATE
                                ? wall_stress_array(solver, state, STRESS_APPLIED)
                                : solver_stress(solver)->laminar;
    double stress[WALL_COUNT] = {0};
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
        wall_stress_mean(solver, balanced, wall, 1, &stress[wall]);
    return flow_carried_momentum(flow) - (stress[WALL_LOWER] + stress[WALL_UPPER]) / grid->height;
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
static void sense_pressure(const Solver *solver, const Probe *probe) {
    const WallModel *model = solver_wall_model(solver);
    const size_t ny = solver->settings.grid.ny;
    lanes_clear(wall_part_size(&solver->grid), model->slope);
    for (size_t block = 0; block < solver->grid.own.count; block++)
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
            for (size_t n = 0; n < ny; n++)
                lanes_add(1, probe->q[wall][0][n], &model->pressure[block * ny + n],
                          &model->slope[block * WALL_COUNT + wall]);
}

static void sense_level(const Solver *solver, const Probe *probe, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const size_t count = wall_model_input_count(&solver->settings);
    probe_read(solver, probe, 0, state, model->velocity);
    wall_model_shift(solver, 1, model->velocity);
    if (count > INPUT_CONVECTION)
        probe_read(solver, probe, 1, state, model->slope);
    if (count > INPUT_PRESSURE)
        sense_pressure(solver, probe);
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

void wall_model_sense(const Solver *solver, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    if (wall_model_input_count(&solver->settings) > INPUT_PRESSURE)
        pressure_find(solver, state, NULL, model->pressure);
    sense_level(solver, model->probes, state);
}

/* p = P - v^2, and (u . grad) u. Under a given free stream P has the mean gradient already. */
static void add_gradients(const Solver *solver, Wall wall, const Lanes *state, size_t count,
                          double *inputs) {
    const WallModel *model = solver_wall_model(solver);
    const Grid *grid = &solver->grid;
    const size_t points = model->points;
    double *v = model->stress; /* free until the model is solved */
    memset(v, 0, points * sizeof *v);
    add_plane(model, wall, model->velocity, 1, NULL, v);
    for (size_t s = 0; s < model->stations && !flow_has_given_stream(&solver->settings.flow); s++) {
        const double mean = wall_model_mean_gradient(solver, state, s);
        for (size_t i = s; i < points; i += model->stations)
            inputs[INPUT_PRESSURE * points + i] = mean;
    }
    for (size_t a = 0; a < 2; a++) {
        double *pressure = inputs + (INPUT_PRESSURE + a) * points;
        double *convection = inputs + (INPUT_CONVECTION + a) * points;
        add_derivative(solver, wall, a, model->slope, 1, NULL, pressure);
        add_derivative(solver, wall, a, model->velocity, -2, v, pressure);
        if (count <= INPUT_CONVECTION)
            continue;
        add_plane(model, wall, wall_part(grid, model->slope, (WallPart)(PART_X + a)), 1, v,
                  convection);
        for (size_t b = 0; b < 2; b++)
            add_derivative(solver, wall, b,
                           wall_part(grid, model->velocity, (WallPart)(PART_X + a)), 1,
                           inputs + b * points, convection);
    }
}

static void level_inputs(const Solver *solver, Wall wall, const Lanes *state, double *inputs) {
    const WallModel *model = solver_wall_model(solver);
    const size_t count = wall_model_input_count(&solver->settings);
    memset(inputs, 0, count * model->points * sizeof(double));
    for (size_t a = 0; a < 2; a++)
        add_plane(model, wall, wall_part(&solver->grid, model->velocity, (WallPart)(PART_X + a)), 1,
                  NULL, inputs + a * model->points);
    if (count > INPUT_PRESSURE)
        add_gradients(solver, wall, state, count, inputs);
}

/* For a growing layer, which has one wall. Leaves the velocity along it in the model's array too.
 */
static void interpolate_inputs(const Solver *solver, const Lanes *state, size_t size) {
    const WallModel *model = solver_wall_model(solver);
    memset(model->inputs, 0, size * sizeof(double));
    for (size_t m = 0; m < model->levels; m++) {
        if (m > 0)
            sense_level(solver, &model->probes[m], state);
        level_inputs(solver, WALL_LOWER, state, model->level_inputs);
        for (size_t row = 0; row < size; row += model->stations)
            for (size_t s = 0; s < model->stations; s++)
                model->inputs[row + s] +=
                    model->shares[m * model->stations + s] * model->level_inputs[row + s];
    }
    for (size_t a = 0; a < 2; a++) {
        memcpy(model->plane.values, model->inputs + a * model->points,
               model->points * sizeof(double));
        wall_from_plane(&model->plane, WALL_LOWER,
                        wall_part(&solver->grid, model->velocity, (WallPart)(PART_X + a)));
    }
}

void wall_model_inputs(const Solver *solver, Wall wall, double dt, Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const WallSettings *settings = &solver->settings.wall;
    const size_t size = wall_model_input_count(&solver->settings) * model->points;
    if (model->levels > 1)
        interpolate_inputs(solver, state, size);
    else
        level_inputs(solver, wall, state, model->inputs);
    if (settings->filter == 0)
        return;
    double *filtered = wall_model_failures(solver, state) + 1 + wall * size;
    const double share = dt > 0 ? -expm1(-dt / settings->filter) : 1;
    const size_t first =
        measures_mean_gradient(&solver->settings) ? INPUT_PRESSURE * model->points : 0;
    for (size_t i = first; i < size; i++)
        model->inputs[i] = filtered[i] += share * (model->inputs[i] - filtered[i]);
}
