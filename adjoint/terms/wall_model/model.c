#include "adjoint/terms/wall_model/model.h"

#include "adjoint/boundary/probe.h"
#include "adjoint/terms/term.h"

/* A step in ln(stress), in which ln U is so nearly linear that the difference is good to 1e-12. */
static const double EXPONENT_STEP = 1e-3;

bool wall_model_has_transpose(WallModelKind model) {
    return model == WALL_PRESCRIBED || model == WALL_SCHUMANN || model == WALL_SHIFTED ||
           model == WALL_FEEDBACK || model == WALL_EQUILIBRIUM;
}

/* d ln(stress) / d ln U, from the law's explicit U(stress), with the quadrature that it is solved
 * with. */
static double stress_exponent(WallLaw law, const WallLawInput *input, double stress) {
    static const double steps[] = {-2, -1, 1, 2};
    double u[4][2];
    for (size_t n = 0; n < 4; n++)
        wall_law_velocity(law, input, (double[]){stress * exp(steps[n] * EXPONENT_STEP), 0},
                          input->height, u[n]);
    return 12 * EXPONENT_STEP / (8 * log(u[2][0] / u[1][0]) - log(u[3][0] / u[0][0]));
}

/* Leaves the state's velocity on a wall in the model's inputs. The points g, g + groups, .. of a
 * wall share a law; it returns the count of groups. */
static size_t wall_model_linearise(const Solver *solver, Wall wall, const Lanes *state) {
    const WallModel *model = solver_wall_model(solver);
    wall_model_sense(solver, state);
    for (size_t a = 0; a < 2; a++) {
        wall_to_plane(&model->plane, wall,
                      wall_part(&solver->grid, model->velocity, (WallPart)(PART_X + a)));
        memcpy(model->inputs + a * model->points, model->plane.values,
               model->points * sizeof(double));
    }
    return solver->settings.wall.model == WALL_EQUILIBRIUM ? model->points : model->stations;
}

/* With U a group's mean velocity, component a of the stress changes by ratio[a] du[a] +
 * u[a] (slope[a] . dU). */
typedef struct {
    double ratio[2], slope[2][2];
} WallGain;

static WallGain wall_model_gain(const Solver *solver, size_t groups, size_t group) {
    const WallModel *model = solver_wall_model(solver);
    const WallModelKind kind = solver->settings.wall.model;
    if (kind == WALL_FEEDBACK)
        return (WallGain){.ratio = {model->scales.friction, model->scales.friction}};
    WallLawInput input = {.viscosity = solver->settings.flow.viscosity,
                          .height = model->probes->height};
    for (size_t a = 0; a < 2; a++)
        for (size_t i = group; i < model->points; i += groups)
            input.velocity[a] +=
                model->inputs[a * model->points + i] * (double)groups / (double)model->points;
    const double speed = hypot(input.velocity[0], input.velocity[1]),
                 viscous = input.viscosity / input.height;
    WallGain gain = {.ratio = {viscous, viscous}};
    if (speed == 0)
        return gain;
    const WallLaw law = kind == WALL_EQUILIBRIUM ? WALL_LAW_EQUILIBRIUM : WALL_LAW_LOG;
    const WallLawResult mean = wall_law_solve(law, &input, NULL);
    const double stress = hypot(mean.stress[0], mean.stress[1]);
    const double growth = (stress_exponent(law, &input, stress) - 1) * stress / speed;
    for (size_t a = 0; a < (kind == WALL_SCHUMANN ? 1 : 2); a++) {
        gain.ratio[a] = stress / speed;
        for (size_t b = 0; b < 2; b++)
            gain.slope[a][b] = growth * input.velocity[b] / square(speed);
    }
    return gain;
}

/* In the model's planes of stress, from a change of the velocity to that of the stress. */
static void group_tangent(const Solver *solver, size_t groups, size_t group) {
    const WallModel *model = solver_wall_model(solver);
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

/* In the model's planes of stress, from the sensitivity to the stress to that to the velocity. */
static void group_transpose(const Solver *solver, size_t groups, size_t group) {
    const WallModel *model = solver_wall_model(solver);
    const WallGain gain = wall_model_gain(solver, groups, group);
    const size_t points = model->points;
    double work[2] = {0, 0};
    for (size_t a = 0; a < 2; a++)
        for (size_t i = a * points + group; i < (a + 1) * points; i += groups)
            work[a] += model->stress[i] * model->inputs[i] * (double)groups / (double)points;
    for (size_t b = 0; b < 2; b++)
        for (size_t i = b * points + group; i < (b + 1) * points; i += groups)
            model->stress[i] = gain.ratio[b] * model->stress[i] + work[0] * gain.slope[0][b] +
                               work[1] * gain.slope[1][b];
}

/* Takes the x and z parts of a wall array through the planes, where map works on each group. */
static void map_groups(const Solver *solver, const Lanes *state,
                       void (*map)(const Solver *, size_t groups, size_t group), const Lanes *from,
                       Lanes *to) {
    const WallModel *model = solver_wall_model(solver);
    const Grid *grid = &solver->grid;
    const size_t bytes = model->points * sizeof(double);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        const size_t groups = wall_model_linearise(solver, wall, state);
        for (size_t a = 0; a < 2; a++) {
            wall_to_plane(&model->plane, wall, wall_part(grid, from, (WallPart)(PART_X + a)));
            memcpy(model->stress + a * model->points, model->plane.values, bytes);
        }
#pragma omp parallel for num_threads((int)grid->threads)
        for (size_t group = 0; group < groups; group++)
            map(solver, groups, group);
        for (size_t a = 0; a < 2; a++) {
            memcpy(model->plane.values, model->stress + a * model->points, bytes);
            wall_from_plane(&model->plane, wall, wall_part(grid, to, (WallPart)(PART_X + a)));
        }
    }
}

/* These models do not use the array for derivatives, so it serves for the velocity. */
static void wall_model_tangent(const Solver *solver, const Lanes *state, Lanes *change) {
    const WallModel *model = solver_wall_model(solver);
    Lanes *stress = wall_stress_array(solver, change, STRESS_MODEL);
    lanes_clear(wall_size(&solver->grid), stress);
    if (solver->settings.wall.model == WALL_PRESCRIBED)
        return;
    Probe probe = *model->probes;
    probe.base[0] = stress; /* a change has no base flow */
    probe_read(solver, &probe, 0, change, model->derivative);
    wall_model_shift(solver, 1, model->derivative);
    map_groups(solver, state, group_tangent, model->derivative, stress);
}

static void wall_model_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity) {
    const WallModel *model = solver_wall_model(solver);
    Lanes *stress = wall_stress_array(solver, sensitivity, STRESS_MODEL);
    if (solver->settings.wall.model != WALL_PRESCRIBED) {
        map_groups(solver, state, group_transpose, stress, model->derivative);
        wall_model_shift(solver, -1, model->derivative);
        probe_read_transpose(solver, model->probes, 0, model->derivative, sensitivity);
    }
    lanes_clear(wall_size(&solver->grid), stress);
}

static bool holds(const Solver *solver) {
    const WallSettings *wall = &solver->settings.wall;
    return wall->model == WALL_PRESCRIBED ||
           (wall_model_has_transpose(wall->model) && wall->filter == 0);
}

const TermDerivative WALL_MODEL_DERIVATIVE = {holds, .update_tangent = wall_model_tangent,
                                              .update_transpose = wall_model_transpose};
