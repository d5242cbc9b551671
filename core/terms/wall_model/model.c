/* Equations are those of Moin, Templeton and Wang (2006). */
#include "core/terms/wall_model/model.h"

#include "core/terms/wall_model/inputs.h"

static size_t memory_values(const SolverSettings *settings) {
    const size_t inputs = settings->wall.filter > 0 ? wall_model_input_count(settings) : 0;
    return 1 + flow_walls(&settings->flow) * inputs * settings->grid.nx * settings->grid.nz;
}

static WallFlow wall_flow_new(Pool *pool, const Solver *solver) {
    const Grid *grid = &solver->grid;
    const bool with_pressure = wall_model_input_count(&solver->settings) > INPUT_PRESSURE;
    return (WallFlow){
        wall_new(pool, grid), wall_new(pool, grid),
        POOL_ROOM(pool, with_pressure ? grid->own.count * grid->settings.ny : 0, Lanes),
        POOL_NEW(pool, INPUT_COUNT * grid->settings.nx * grid->settings.nz, double)};
}

static void *wall_model_new(Pool *pool, Solver *solver) {
    const SolverSettings *settings = &solver->settings;
    if (!settings->flow.slip)
        return NULL;
    Grid *grid = &solver->grid;
    const size_t points = settings->grid.nx * settings->grid.nz;
    WallModel *model = POOL_NEW(pool, 1, WallModel);
    *model =
        (WallModel){.scales = turbulent_scales(&settings->flow),
                    .plane = wall_plane_new(pool, grid, settings->grid.nx, settings->grid.nz),
                    .stations = solver_stations(settings),
                    .points = points,
                    .flow = wall_flow_new(pool, solver),
                    .change = settings->with_adjoint ? wall_flow_new(pool, solver) : (WallFlow){0},
                    .stress = POOL_NEW(pool, 2 * points + 1, double),
                    .factor = POOL_NEW(pool, points, double),
                    .derivative = wall_new(pool, grid)};
    model->memory =
        state_reserve(grid, (StatePart){"wall.model", ON_EVERY_RANK, 1, 1, memory_values(settings),
                                        .differentiated = settings->wall.filter > 0});
    model->last_step = state_reserve(
        grid, (StatePart){"wall.last_step", ON_EVERY_RANK, 1, 1, 1, .optional = true});
    model->plane.with_mean = true;
    wall_model_place_probes(pool, solver, model);
    return model;
}

bool wall_model_scales_mean(WallModelKind kind) {
    return kind == WALL_SCHUMANN || kind == WALL_SHIFTED || kind == WALL_LSE ||
           kind == WALL_CONTROL;
}

WallLaw wall_model_law(const WallSettings *settings) {
    static const WallLaw laws[] = {[WALL_SCHUMANN] = WALL_LAW_LOG,
                                   [WALL_SHIFTED] = WALL_LAW_LOG,
                                   [WALL_EQUILIBRIUM] = WALL_LAW_EQUILIBRIUM,
                                   [WALL_PRESSURE_GRADIENT] = WALL_LAW_PRESSURE_GRADIENT,
                                   [WALL_DUPRAT] = WALL_LAW_DUPRAT,
                                   [WALL_HICKEL] = WALL_LAW_HICKEL,
                                   [WALL_LSE] = WALL_LAW_PRESSURE_GRADIENT,
                                   [WALL_CONTROL] = WALL_LAW_PRESSURE_GRADIENT,
                                   [WALL_HICKEL_VELOCITY] = WALL_LAW_HICKEL_VELOCITY};
    return settings->law == MEAN_LAW_LOG ? WALL_LAW_LOG : laws[settings->model];
}

WallLawInput wall_model_point_input(const Solver *solver, size_t point) {
    const WallModel *model = solver_wall_model(solver);
    const double *in = model->flow.inputs + point;
    WallLawInput input = {.viscosity = solver->settings.flow.viscosity,
                          .height = wall_model_height(model, point),
                          .hickel_height = solver->settings.wall.hickel_height};
    for (size_t a = 0; a < 2; a++) {
        input.velocity[a] = in[(INPUT_VELOCITY + a) * model->points];
        input.pressure_gradient[a] = in[(INPUT_PRESSURE + a) * model->points];
        input.convection[a] = in[(INPUT_CONVECTION + a) * model->points];
    }
    return input;
}

WallLawInput wall_model_mean_input(const Solver *solver, const Lanes *state, size_t station) {
    const WallModel *model = solver_wall_model(solver);
    return (WallLawInput){
        .viscosity = solver->settings.flow.viscosity,
        .height = model->heights[station],
        .velocity = {wall_model_mean(model, model->flow.inputs, station),
                     wall_model_mean(model, model->flow.inputs + model->points, station)},
        .pressure_gradient = {wall_model_mean_gradient(solver, state, station)}};
}

/* The stress follows the velocity, and its mean is a law's for the mean velocity: equations 1.5,
 * 1.6, 1.10 and 1.11, and section 5.3. */
static void scale_mean_stress(const Solver *solver, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const WallModelKind kind = solver->settings.wall.model;
    const size_t points = model->points;
    const bool uniform = solver->settings.wall.plain == PLAIN_UNIFORM;
    for (size_t s = 0; s < model->stations; s++) {
        const WallLawInput input = wall_model_mean_input(solver, state, s);
        const WallLawResult mean =
            wall_law_solve(wall_model_law(&solver->settings.wall), &input, NULL);
        const double speed = hypot(input.velocity[0], input.velocity[1]),
                     viscous = input.viscosity / input.height;
        const double ratio = speed > 0 ? hypot(mean.stress[0], mean.stress[1]) / speed : viscous;
        for (size_t i = s; i < points; i += model->stations) {
            model->stress[i] = uniform ? mean.stress[0] : ratio * model->flow.inputs[i];
            model->stress[points + i] = uniform ? mean.stress[1]
                                                : (kind == WALL_SCHUMANN ? viscous : ratio) *
                                                      model->flow.inputs[points + i];
        }
        model->stress[2 * points] += !mean.converged;
    }
}

/* Equation 1.15, about the expected friction and its log law. */
static void feed_back(const Solver *solver, Wall wall) {
    const WallModel *model = solver_wall_model(solver);
    const FlowSettings *flow = &solver->settings.flow;
    const double friction = model->scales.friction;
    const double direction[2] = {flow->kind == FLOW_COUETTE ? wall_inward(wall) : 1,
                                 flow->crossflow};
    for (size_t s = 0; s < model->stations; s++) {
        const double wanted =
            friction * wall_law_log_velocity(model->heights[s] * friction / flow->viscosity);
        for (size_t i = s; i < 2 * model->points; i += model->stations)
            model->stress[i] = friction * (model->flow.inputs[i] +
                                           direction[i / model->points] * (friction - wanted));
    }
}

/* An ODE at each point, from the last stress. The ranks share the points out. */
static void solve_everywhere(const Solver *solver, Wall wall, const Lanes *last) {
    const WallModel *model = solver_wall_model(solver);
    const size_t points = model->points;
    const Share own = team_share(points, team_rank(), team_size());
    double *stress = model->stress;
    size_t failures = 0;
    for (size_t a = 0; a < 2; a++) {
        wall_to_plane(&model->plane, wall, wall_part(&solver->grid, last, (WallPart)(PART_X + a)));
        memset(stress + a * points, 0, points * sizeof *stress);
        memcpy(stress + a * points + own.first, model->plane.values + own.first,
               own.count * sizeof *stress);
    }
#pragma omp parallel for reduction(+ : failures) num_threads((int)solver->grid.threads)
    for (size_t i = own.first; i < own.first + own.count; i++) {
        const WallLawInput input = wall_model_point_input(solver, i);
        const WallLawResult result = wall_law_solve(wall_model_law(&solver->settings.wall), &input,
                                                    (double[]){stress[i], stress[points + i]});
        stress[i] = result.stress[0];
        stress[points + i] = result.stress[1];
        failures += !result.converged;
    }
    stress[2 * points] = (double)failures;
    team_sum(stress, 2 * points + 1);
}

static void model_wall(const Solver *solver, Wall wall, Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    const WallModelKind kind = solver->settings.wall.model;
    Lanes *stress = wall_stress_array(solver, state, STRESS_MODEL);
    wall_model_inputs(solver, wall, state);
    wall_model_filter(solver, wall, state);
    model->stress[2 * model->points] = 0;
    if (kind == WALL_FEEDBACK)
        feed_back(solver, wall);
    else if (wall_model_scales_mean(kind))
        scale_mean_stress(solver, state);
    else
        solve_everywhere(solver, wall, stress);
    *wall_model_failures(solver, state) += model->stress[2 * model->points];
    for (size_t a = 0; a < 2; a++) {
        memcpy(model->plane.values, model->stress + a * model->points,
               model->points * sizeof(double));
        wall_from_plane(&model->plane, wall,
                        wall_part(&solver->grid, stress, (WallPart)(PART_X + a)));
    }
}

/* A given stress has the direction of the laminar one. */
static void prescribe(const Solver *solver, Lanes *stress) {
    const Grid *grid = &solver->grid;
    const double given = solver->settings.wall.stress;
    size_t block = 0;
    memcpy(stress, solver_stress(solver)->laminar, wall_size(grid) * sizeof *stress);
    if (isnan(given))
        return;
    lanes_clear(wall_size(grid), stress);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver) && grid_find(grid, 0, 0, &block);
         wall++)
        wall_part(grid, stress, PART_X)[block * WALL_COUNT + wall].at[0] =
            solver->settings.flow.kind == FLOW_COUETTE ? wall_inward(wall) * given : given;
}

static void wall_model_update(const Solver *solver, double time, double dt, Lanes *state) {
    const StressChooser *chooser = &solver_wall_model(solver)->chooser;
    const size_t size = wall_size(&solver->grid);
    Lanes *stress = wall_stress_array(solver, state, STRESS_MODEL);
    Lanes *chosen = wall_stress_array(solver, state, STRESS_CHOSEN);
    *state_memory(state, solver_wall_model(solver)->last_step) = dt;
    if (solver->settings.wall.model == WALL_PRESCRIBED) {
        prescribe(solver, stress);
    } else {
        wall_model_sense(solver, state);
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
            model_wall(solver, wall, state);
    }
    if (dt == 0) {
        memcpy(wall_stress_array(solver, state, STRESS_APPLIED), stress, size * sizeof *stress);
    } else if (chooser->choose) {
        *wall_model_failures(solver, state) +=
            !chooser->choose(chooser->context, state, time, dt, chosen);
        lanes_add(size, 1, chosen, stress);
    }
}

/* It has only a memory: the stress for the next step, and its own filtered inputs. */
const Term WALL_MODEL_TERM = {"wall model", wall_model_new, .update = wall_model_update};
