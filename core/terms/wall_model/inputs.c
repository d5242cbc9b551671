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

bool wall_model_balances_stress(const Solver *solver) {
    const FlowSettings *flow = &solver->settings.flow;
    return !kind_is_layer(flow->kind) && flow->driving == DRIVING_FLOW_RATE;
}

double wall_model_mean_gradient(const Solver *solver, const Lanes *state, size_t station) {
    const FlowSettings *flow = &solver->settings.flow;
    const GridSettings *grid = &solver->settings.grid;
    const WallModel *model = solver_wall_model(solver);
    if (flow_has_given_stream(flow))
        return wall_model_mean(model, model->flow.inputs + INPUT_PRESSURE * model->points, station);
    if (flow->kind == FLOW_SUCTION_LAYER)
        return 0;
    if (flow->kind == FLOW_BOUNDARY_LAYER) {
        const double x = grid->lx * (double)station / (double)grid->nx;
        return -flow->m * square(laminar_edge_speed(&solver->laminar, x)) /
               (solver->laminar.x0 + x);
    }
    const Lanes *balanced = wall_model_balances_stress(solver)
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

/* The pressure is p = P - v^2, and the convection (u . grad) u. */
/* clang-format off */
#define VELOCITY(part, derivative) {READ_VELOCITY, PART_##part, READ_##derivative}
#define SLOPE(part, derivative) {READ_SLOPE, PART_##part, READ_##derivative}
const InputTerm INPUT_TERMS[] = {
    {INPUT_VELOCITY, 1, {VELOCITY(X, PLAIN)}},
    {INPUT_VELOCITY + 1, 1, {VELOCITY(Z, PLAIN)}},
    {INPUT_PRESSURE, 1, {SLOPE(NORMAL, ALONG_X)}},
    {INPUT_PRESSURE, -2, {VELOCITY(NORMAL, ALONG_X), VELOCITY(NORMAL, PLAIN)}},
    {INPUT_PRESSURE + 1, 1, {SLOPE(NORMAL, ALONG_Z)}},
    {INPUT_PRESSURE + 1, -2, {VELOCITY(NORMAL, ALONG_Z), VELOCITY(NORMAL, PLAIN)}},
    {INPUT_CONVECTION, 1, {VELOCITY(X, ALONG_X), VELOCITY(X, PLAIN)}},
    {INPUT_CONVECTION, 1, {SLOPE(X, PLAIN), VELOCITY(NORMAL, PLAIN)}},
    {INPUT_CONVECTION, 1, {VELOCITY(X, ALONG_Z), VELOCITY(Z, PLAIN)}},
    {INPUT_CONVECTION + 1, 1, {VELOCITY(Z, ALONG_X), VELOCITY(X, PLAIN)}},
    {INPUT_CONVECTION + 1, 1, {SLOPE(Z, PLAIN), VELOCITY(NORMAL, PLAIN)}},
    {INPUT_CONVECTION + 1, 1, {VELOCITY(Z, ALONG_Z), VELOCITY(Z, PLAIN)}},
    {.input = INPUT_COUNT}};
/* clang-format on */

static void sense_pressure(const Solver *solver, const Probe *probe, const WallFlow *flow) {
    const size_t ny = solver->settings.grid.ny;
    lanes_clear(wall_part_size(&solver->grid), flow->slope);
    for (size_t block = 0; block < solver->grid.own.count; block++)
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
            for (size_t n = 0; n < ny; n++)
                lanes_add(1, probe->q[wall][0][n], &flow->pressure[block * ny + n],
                          &flow->slope[block * WALL_COUNT + wall]);
}

void wall_model_sense_level(const Solver *solver, size_t level, const Lanes *state,
                            const WallFlow *flow) {
    const WallModel *model = solver_wall_model(solver);
    const Probe *probe = &model->probes[level];
    const size_t count = wall_model_input_count(&solver->settings);
    for (size_t slope = 0; slope <= (count > INPUT_CONVECTION); slope++)
        (flow == &model->change ? probe_read_change : probe_read)(
            solver, probe, slope, state, slope ? flow->slope : flow->velocity);
    wall_model_shift(solver, 1, flow->velocity);
    if (count > INPUT_PRESSURE)
        sense_pressure(solver, probe, flow);
}

void wall_model_sense(const Solver *solver, const Lanes *state) {
    if (wall_model_input_count(&solver->settings) > INPUT_PRESSURE)
        pressure_find(solver, state, NULL, solver_wall_model(solver)->flow.pressure);
}

void wall_model_read(const Solver *solver, Wall wall, const WallFlow *flow, WallReading reading) {
    const WallModel *model = solver_wall_model(solver);
    const Lanes *part = wall_reading_part(&solver->grid, flow, reading);
    if (reading.derivative != READ_PLAIN)
        wall_differentiate(&solver->grid,
                           reading.derivative == READ_ALONG_X ? COMPONENT_U : COMPONENT_W, part,
                           model->derivative);
    wall_to_plane(&model->plane, wall, reading.derivative != READ_PLAIN ? model->derivative : part);
}

void wall_model_weigh(const Solver *solver, Wall wall, size_t level, double scale,
                      WallReading reading) {
    const WallModel *model = solver_wall_model(solver);
    if (reading.array != READ_NOTHING)
        wall_model_read(solver, wall, &model->flow, reading);
    for (size_t i = 0; i < model->points; i++)
        model->factor[i] =
            scale * (reading.array != READ_NOTHING ? model->plane.values[i] : 1) *
            (model->levels > 1 ? model->shares[level * model->stations + i % model->stations] : 1);
}

/* Under a given free stream P has the mean gradient already. */
static void start_inputs(const Solver *solver, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const size_t count = wall_model_input_count(&solver->settings);
    memset(model->flow.inputs, 0, count * model->points * sizeof(double));
    if (count == INPUT_PRESSURE || flow_has_given_stream(&solver->settings.flow))
        return;
    for (size_t s = 0; s < model->stations; s++) {
        const double mean = wall_model_mean_gradient(solver, state, s);
        for (size_t i = s; i < model->points; i += model->stations)
            model->flow.inputs[INPUT_PRESSURE * model->points + i] = mean;
    }
}

/* One level serves both walls. Several belong to a growing layer, which has one; they leave the
 * interpolated velocity along it in the flow's array. */
void wall_model_inputs(const Solver *solver, Wall wall, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const WallFlow *flow = &model->flow;
    start_inputs(solver, state);
    for (size_t level = 0; level < model->levels; level++) {
        if (wall == WALL_LOWER)
            wall_model_sense_level(solver, level, state, flow);
        FOR_INPUT_TERMS(term, solver) {
            wall_model_weigh(solver, wall, level, term->scale, term->readings[1]);
            wall_model_read(solver, wall, flow, term->readings[0]);
            for (size_t i = 0; i < model->points; i++)
                flow->inputs[term->input * model->points + i] +=
                    model->factor[i] * model->plane.values[i];
        }
    }
    for (size_t a = 0; model->levels > 1 && a < 2; a++) {
        memcpy(model->plane.values, flow->inputs + a * model->points,
               model->points * sizeof(double));
        wall_from_plane(&model->plane, wall,
                        wall_part(&solver->grid, flow->velocity, (WallPart)(PART_X + a)));
    }
}

double *wall_model_filtered(const Solver *solver, Wall wall, const Lanes *state) {
    return wall_model_failures(solver, state) + 1 +
           wall * wall_model_input_count(&solver->settings) * solver_wall_model(solver)->points;
}

double wall_model_filter_share(const Solver *solver, const Lanes *state) {
    const double dt = *state_memory(state, solver_wall_model(solver)->last_step);
    return dt > 0 ? -expm1(-dt / solver->settings.wall.filter) : 1;
}

void wall_model_filter(const Solver *solver, Wall wall, Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    if (solver->settings.wall.filter == 0)
        return;
    double *filtered = wall_model_filtered(solver, wall, state), *inputs = model->flow.inputs;
    const double share = wall_model_filter_share(solver, state);
    const size_t first = measures_mean_gradient(&solver->settings) ? INPUT_PRESSURE : 0;
    for (size_t i = first * model->points;
         i < wall_model_input_count(&solver->settings) * model->points; i++)
        inputs[i] = filtered[i] += share * (inputs[i] - filtered[i]);
}
