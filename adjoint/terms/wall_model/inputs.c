#include "adjoint/terms/wall_model/inputs.h"

#include "adjoint/boundary/probe.h"
#include "adjoint/state/pressure.h"

static size_t input_values(const Solver *solver) {
    return wall_model_input_count(&solver->settings) * solver_wall_model(solver)->points;
}

static bool reads_pressure(const Solver *solver) {
    return wall_model_input_count(&solver->settings) > INPUT_PRESSURE;
}

void wall_model_sense_tangent(const Solver *solver, FluxTangent *fluxes, const Lanes *state,
                              const Lanes *change) {
    if (reads_pressure(solver))
        pressure_find_tangent(solver, fluxes, state, change,
                              solver_wall_model(solver)->change.pressure);
}

void wall_model_sense_transpose(const Solver *solver, FluxTranspose *fluxes, const Lanes *state,
                                Lanes *sensitivity) {
    if (reads_pressure(solver))
        pressure_find_transpose(solver, fluxes, state, solver_wall_model(solver)->change.pressure,
                                sensitivity);
}

static double mean_gradient_tangent(const Solver *solver, const Lanes *change) {
    double stress[WALL_COUNT] = {0};
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver) && wall_model_balances_stress(solver);
         wall++)
        wall_stress_mean(solver, wall_stress_array(solver, change, STRESS_APPLIED), wall, 1,
                         &stress[wall]);
    return -(stress[WALL_LOWER] + stress[WALL_UPPER]) / solver->settings.grid.height;
}

static void mean_gradient_transpose(const Solver *solver, double gradient, Lanes *sensitivity) {
    Lanes *along_x =
        wall_part(&solver->grid, wall_stress_array(solver, sensitivity, STRESS_APPLIED), PART_X);
    size_t block = 0;
    if (!wall_model_balances_stress(solver) || !grid_find(&solver->grid, 0, 0, &block))
        return;
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++)
        along_x[block * WALL_COUNT + wall].at[0] -= gradient / solver->settings.grid.height;
}

static size_t reading_count(const InputTerm *term) {
    return term->readings[1].array == READ_NOTHING ? 1 : 2;
}

void wall_model_inputs_tangent(const Solver *solver, Wall wall, const Lanes *state, Lanes *change) {
    const WallModel *model = solver_wall_model(solver);
    const double gradient = mean_gradient_tangent(solver, change);
    double *inputs = model->change.inputs;
    for (size_t i = 0; i < INPUT_COUNT * model->points; i++)
        inputs[i] = i / model->points == INPUT_PRESSURE ? gradient : 0;
    for (size_t level = 0; level < model->levels; level++) {
        if (model->levels > 1)
            wall_model_sense_level(solver, level, state, &model->flow);
        wall_model_sense_level(solver, level, change, &model->change);
        FOR_INPUT_TERMS(term, solver)
        for (size_t r = 0; r < reading_count(term); r++) {
            wall_model_weigh(solver, wall, level, term->scale, term->readings[1 - r]);
            wall_model_read(solver, wall, &model->change, term->readings[r]);
            for (size_t i = 0; i < model->points; i++)
                inputs[term->input * model->points + i] +=
                    model->factor[i] * model->plane.values[i];
        }
    }
    if (solver->settings.wall.filter == 0)
        return;
    double *filtered = wall_model_filtered(solver, wall, change);
    const double share = wall_model_filter_share(solver, state);
    for (size_t i = 0; i < input_values(solver); i++)
        inputs[i] = filtered[i] += share * (inputs[i] - filtered[i]);
}

/* The filtered inputs of a state pair through their plain sum. */
static void filter_transpose(const Solver *solver, Wall wall, const Lanes *state,
                             Lanes *sensitivity) {
    const WallModel *model = solver_wall_model(solver);
    double *filtered = wall_model_filtered(solver, wall, sensitivity),
           *inputs = model->change.inputs;
    const double share = wall_model_filter_share(solver, state);
    for (size_t i = 0; i < input_values(solver); i++) {
        const double sum = filtered[i] + inputs[i] / (double)model->points;
        inputs[i] = share * sum * (double)model->points;
        filtered[i] = (1 - share) * sum;
    }
}

/* From the values of the model's plane. A derivative is minus its own transpose. */
static void read_transpose(const Solver *solver, Wall wall, WallReading reading) {
    const WallModel *model = solver_wall_model(solver);
    const size_t size = wall_part_size(&solver->grid);
    const bool plain = reading.derivative == READ_PLAIN;
    lanes_clear(size, model->derivative);
    wall_from_plane(&model->plane, wall, model->derivative);
    if (!plain)
        wall_differentiate(&solver->grid,
                           reading.derivative == READ_ALONG_X ? COMPONENT_U : COMPONENT_W,
                           model->derivative, model->derivative);
    lanes_add(size, plain ? 1 : -1, model->derivative,
              wall_reading_part(&solver->grid, &model->change, reading));
}

static void sense_level_transpose(const Solver *solver, size_t level, Wall wall,
                                  Lanes *sensitivity) {
    const WallModel *model = solver_wall_model(solver);
    const WallFlow *flow = &model->change;
    const Probe *probe = &model->probes[level];
    const size_t ny = solver->settings.grid.ny;
    for (size_t block = 0; reads_pressure(solver) && block < solver->grid.own.count; block++)
        for (size_t n = 0; n < ny; n++)
            lanes_add(1, probe->q[wall][0][n], &flow->slope[block * WALL_COUNT + wall],
                      &flow->pressure[block * ny + n]);
    lanes_clear(wall_part_size(&solver->grid), flow->slope);
    if (wall_model_input_count(&solver->settings) > INPUT_CONVECTION)
        probe_read_transpose(solver, probe, 1, flow->slope, sensitivity);
    wall_model_shift(solver, -1, flow->velocity);
    probe_read_transpose(solver, probe, 0, flow->velocity, sensitivity);
}

void wall_model_inputs_transpose(const Solver *solver, Wall wall, const Lanes *state,
                                 Lanes *sensitivity) {
    const WallModel *model = solver_wall_model(solver);
    const double *inputs = model->change.inputs;
    double gradient = 0;
    if (solver->settings.wall.filter > 0)
        filter_transpose(solver, wall, state, sensitivity);
    for (size_t i = 0; i < model->points; i++)
        gradient += inputs[INPUT_PRESSURE * model->points + i] / (double)model->points;
    mean_gradient_transpose(solver, gradient, sensitivity);
    for (size_t level = 0; level < model->levels; level++) {
        if (model->levels > 1)
            wall_model_sense_level(solver, level, state, &model->flow);
        lanes_clear(wall_size(&solver->grid), model->change.velocity);
        lanes_clear(wall_size(&solver->grid), model->change.slope);
        FOR_INPUT_TERMS(term, solver)
        for (size_t r = 0; r < reading_count(term); r++) {
            wall_model_weigh(solver, wall, level, term->scale, term->readings[1 - r]);
            for (size_t i = 0; i < model->points; i++)
                model->plane.values[i] = model->factor[i] * inputs[term->input * model->points + i];
            read_transpose(solver, wall, term->readings[r]);
        }
        sense_level_transpose(solver, level, wall, sensitivity);
    }
}
