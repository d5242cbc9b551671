#include "adjoint/terms/term.h"
#include "adjoint/terms/wall_model/estimate.h"
#include "adjoint/terms/wall_model/inputs.h"
#include "adjoint/terms/wall_model/law.h"

/* The points g, g + groups, .. of a wall share a law. With d the mean of their inputs' changes,
 * component a of the stress changes by ratio[a] du[a] + (slope[a] . d), the latter times u[a] if
 * the stress is in proportion to that. */
typedef struct {
    double ratio[2], slope[2][LAW_INPUTS];
    bool proportional;
} WallGain;

static size_t group_count(const Solver *solver) {
    const WallModel *model = solver_wall_model(solver);
    return wall_model_scales_mean(solver->settings.wall.model) ? model->stations : model->points;
}

static WallGain law_gain(const Solver *solver, const WallLawInput *input) {
    const WallModelKind kind = solver->settings.wall.model;
    const WallLawSlopes law = wall_law_slopes(wall_model_law(&solver->settings.wall), input);
    const double speed = hypot(input->velocity[0], input->velocity[1]),
                 stress = hypot(law.stress[0], law.stress[1]),
                 viscous = input->viscosity / input->height;
    WallGain gain = {0};
    if (!wall_model_scales_mean(kind) || solver->settings.wall.plain == PLAIN_UNIFORM) {
        memcpy(gain.slope, law.slope, sizeof gain.slope);
        return gain;
    }
    gain = (WallGain){{viscous, viscous}, .proportional = true};
    for (size_t a = 0; a < (kind == WALL_SCHUMANN ? 1 : 2) && speed > 0 && stress > 0; a++) {
        gain.ratio[a] = stress / speed;
        for (size_t k = 0; k < LAW_INPUTS; k++)
            gain.slope[a][k] = (law.stress[0] * law.slope[0][k] + law.stress[1] * law.slope[1][k]) /
                                   (stress * speed) -
                               (k < 2 ? stress * input->velocity[k] / (speed * speed * speed) : 0);
    }
    return gain;
}

static double gain_factor(const WallModel *model, const WallGain *gain, size_t value) {
    return gain->proportional ? model->flow.inputs[value] : 1;
}

/* From the change of the inputs to that of the model's planes of stress. */
static void group_tangent(const WallModel *model, const WallGain *gain, size_t groups,
                          size_t group) {
    const size_t points = model->points;
    const double *inputs = model->change.inputs;
    double mean[LAW_INPUTS] = {0};
    for (size_t k = 0; k < LAW_INPUTS; k++)
        for (size_t i = k * points + group; i < (k + 1) * points; i += groups)
            mean[k] += inputs[i] * (double)groups / (double)points;
    for (size_t a = 0; a < 2; a++)
        for (size_t i = a * points + group; i < (a + 1) * points; i += groups)
            model->stress[i] = gain->ratio[a] * inputs[i] +
                               gain_factor(model, gain, i) * dot(LAW_INPUTS, gain->slope[a], mean);
}

static void group_transpose(const WallModel *model, const WallGain *gain, size_t groups,
                            size_t group) {
    const size_t points = model->points;
    double work[2] = {0, 0};
    for (size_t a = 0; a < 2; a++)
        for (size_t i = a * points + group; i < (a + 1) * points; i += groups)
            work[a] +=
                model->stress[i] * gain_factor(model, gain, i) * (double)groups / (double)points;
    for (size_t k = 0; k < LAW_INPUTS; k++)
        for (size_t i = k * points + group; i < (k + 1) * points; i += groups)
            model->change.inputs[i] = (k < 2 ? gain->ratio[k] * model->stress[i] : 0) +
                                      work[0] * gain->slope[0][k] + work[1] * gain->slope[1][k];
}

typedef void GroupMap(const WallModel *model, const WallGain *gain, size_t groups, size_t group);

/* The ranks share out the laws at each point, and then sum what the map has written. */
static void map_groups(const Solver *solver, const Lanes *state, GroupMap *map, double *written,
                       size_t count) {
    const WallModel *model = solver_wall_model(solver);
    const WallModelKind kind = solver->settings.wall.model;
    const size_t groups = group_count(solver);
    const Share own = team_share(groups, team_rank(), team_size());
    const double friction = model->scales.friction;
    memset(written, 0, count * sizeof *written);
    if (wall_model_scales_mean(kind)) {
        for (size_t group = 0; group < groups; group++) {
            const WallLawInput input = wall_model_mean_input(solver, state, group);
            const WallGain gain = law_gain(solver, &input);
            map(model, &gain, groups, group);
        }
        return;
    }
#pragma omp parallel for num_threads((int)solver->grid.threads)
    for (size_t group = own.first; group < own.first + own.count; group++) {
        const WallLawInput input = wall_model_point_input(solver, group);
        const WallGain gain = kind == WALL_FEEDBACK ? (WallGain){.ratio = {friction, friction}}
                                                    : law_gain(solver, &input);
        map(model, &gain, groups, group);
    }
    team_sum(written, count);
}

/* Leaves the inputs that the law had on this wall in the model's flow. */
static void recall_inputs(const Solver *solver, Wall wall, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    wall_model_inputs(solver, wall, state);
    if (solver->settings.wall.filter > 0)
        memcpy(model->flow.inputs, wall_model_filtered(solver, wall, state),
               wall_model_input_count(&solver->settings) * model->points * sizeof(double));
}

static bool is_start(const Solver *solver, const Lanes *state) {
    return *state_memory(state, solver_wall_model(solver)->last_step) == 0;
}

/* The state as the update found it: at the start no stress had been applied. */
static const Lanes *before_update(Pool *pool, const Solver *solver, const Lanes *state) {
    if (!is_start(solver, state))
        return state;
    Lanes *copy = state_new(pool, &solver->grid);
    state_copy(&solver->grid, state, copy);
    lanes_clear(wall_size(&solver->grid), wall_stress_array(solver, copy, STRESS_APPLIED));
    return copy;
}

static void model_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                          Lanes *change) {
    const WallModel *model = solver_wall_model(solver);
    wall_model_sense(solver, state);
    wall_model_sense_tangent(solver, fluxes, state, change);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        recall_inputs(solver, wall, state);
        wall_model_inputs_tangent(solver, wall, state, change);
        map_groups(solver, state, group_tangent, model->stress, 2 * model->points);
        for (size_t a = 0; a < 2; a++) {
            memcpy(model->plane.values, model->stress + a * model->points,
                   model->points * sizeof(double));
            wall_from_plane(&model->plane, wall,
                            wall_part(&solver->grid,
                                      wall_stress_array(solver, change, STRESS_MODEL),
                                      (WallPart)(PART_X + a)));
        }
    }
}

static void model_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                            Lanes *sensitivity) {
    const WallModel *model = solver_wall_model(solver);
    const Grid *grid = &solver->grid;
    wall_model_sense(solver, state);
    if (wall_model_input_count(&solver->settings) > INPUT_PRESSURE)
        lanes_clear(grid->own.count * grid->settings.ny, model->change.pressure);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        recall_inputs(solver, wall, state);
        for (size_t a = 0; a < 2; a++) {
            wall_to_plane(&model->plane, wall,
                          wall_part(grid, wall_stress_array(solver, sensitivity, STRESS_MODEL),
                                    (WallPart)(PART_X + a)));
            memcpy(model->stress + a * model->points, model->plane.values,
                   model->points * sizeof(double));
        }
        map_groups(solver, state, group_transpose, model->change.inputs,
                   LAW_INPUTS * model->points);
        wall_model_inputs_transpose(solver, wall, state, sensitivity);
    }
    wall_model_sense_transpose(solver, fluxes, state, sensitivity);
}

static const Estimate *estimate_after(const Solver *solver, const Lanes *state) {
    return solver->settings.wall.model == WALL_LSE && !is_start(solver, state)
               ? solver_wall_model(solver)->chooser.context
               : NULL;
}

static void wall_model_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                               Lanes *change) {
    SCRATCH_POOL(pool);
    const size_t size = wall_size(&solver->grid);
    const Estimate *estimate = estimate_after(solver, state);
    Lanes *stress = wall_stress_array(solver, change, STRESS_MODEL);
    Lanes *chosen = wall_stress_array(solver, change, STRESS_CHOSEN);
    Lanes *applied = wall_stress_array(solver, change, STRESS_APPLIED);
    lanes_clear(size, stress);
    if (is_start(solver, state))
        lanes_clear(size, applied);
    if (solver->settings.wall.model != WALL_PRESCRIBED)
        model_tangent(solver, fluxes, before_update(&pool, solver, state), change);
    if (is_start(solver, state))
        lanes_add(size, 1, stress, applied);
    if (estimate) {
        estimate_tangent(estimate, change, chosen);
        lanes_add(size, 1, chosen, stress);
    }
}

static void wall_model_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                                 Lanes *sensitivity) {
    SCRATCH_POOL(pool);
    const size_t size = wall_size(&solver->grid);
    const Estimate *estimate = estimate_after(solver, state);
    Lanes *stress = wall_stress_array(solver, sensitivity, STRESS_MODEL);
    Lanes *chosen = wall_stress_array(solver, sensitivity, STRESS_CHOSEN);
    Lanes *applied = wall_stress_array(solver, sensitivity, STRESS_APPLIED);
    if (estimate) {
        lanes_add(size, 1, stress, chosen);
        estimate_transpose(estimate, chosen, sensitivity);
        lanes_clear(size, chosen);
    }
    if (is_start(solver, state))
        lanes_add(size, 1, applied, stress);
    if (solver->settings.wall.model != WALL_PRESCRIBED)
        model_transpose(solver, fluxes, before_update(&pool, solver, state), sensitivity);
    if (is_start(solver, state))
        lanes_clear(size, applied);
    lanes_clear(size, stress);
}

/* The control-based model's stress is itself a gradient, whose derivative would take a second-order
 * adjoint. */
static bool holds(const Solver *solver) {
    return solver->settings.wall.model != WALL_CONTROL;
}

const TermDerivative WALL_MODEL_DERIVATIVE = {holds, .update_tangent = wall_model_tangent,
                                              .update_transpose = wall_model_transpose};
