#include "control/wall_model/wall_control.h"

#include "adjoint/boundary/stress.h"
#include "adjoint/step/step.h"
#include "core/step/implicit.h"

/* In u_tau^2: a flow far from its target, as at the start, gets no larger an rms than this. */
static const double LARGEST_RMS = 4;

struct WallControl {
    const Solver *solver;
    Solver resolved; /* the same without the subgrid model */
    WallControlSettings settings;
    WallCost cost;
    const Lanes *state;
    double time, dt;
    double weight; /* of the penalty, for wall_dot */
    Lanes *stage[MOST_STAGES + 1], *sensitivity;
    Lanes *wall, *gradient;
};

/* The mean stress is not the control's to choose. */
static void keep_fluctuations(const WallControl *control, Lanes *stress) {
    const Grid *grid = &control->solver->grid;
    const bool spatial = flow_is_spatial(&control->solver->settings.flow);
    lanes_clear(wall_part_size(grid), stress);
    for (size_t n = wall_part_size(grid); n < wall_size(grid); n++) {
        const Block *modes = &grid->block[n % wall_part_size(grid) / WALL_COUNT];
        if (spatial && modes->harmonic_z == 0)
            stress[n] = (Lanes){0};
        else if (modes->has_mean)
            stress[n].mode[0] = 0;
    }
}

void wall_control_pose(WallControl *control, const Lanes *state, double time, double dt) {
    const Solver *solver = control->solver;
    const double friction = solver_wall_model(solver)->scales.friction;
    const double duration = dt * friction / solver->settings.wall.height;
    control->state = state;
    control->time = time;
    control->dt = dt;
    control->weight = control->settings.penalty *
                      pow(duration, control->settings.cost.kind == COST_L2 ? 1 : 2) /
                      (pow(friction, 4) * (double)solver_walls(solver));
    wall_cost_aim(&control->cost, state);
}

/* A trial step keeps the walls' blowing as it is. */
static Step trial_step(const WallControl *control, double dt, double share,
                       const Lanes *fluctuations) {
    const Grid *grid = &control->solver->grid;
    lanes_clear(wall_size(grid), control->wall);
    lanes_add(wall_size(grid), share, fluctuations, control->wall);
    implicit_walls(control->solver, control->state, control->wall);
    return (Step){.time = control->time, .dt = dt, .wall = control->wall, .trial = true};
}

static double predict_fully(WallControl *control, const Lanes *fluctuations, Lanes *gradient) {
    const Solver *solver = control->solver;
    const Step step = trial_step(control, control->dt, 1, fluctuations);
    Lanes *const *stage = control->stage;
    state_copy(&solver->grid, control->state, stage[0]);
    for (size_t s = 0; s < solver->scheme.stages; s++)
        stage_apply(solver, &step, s, stage[s], stage[s + 1]);
    const double value = wall_cost_of(&control->cost, stage[solver->scheme.stages],
                                      gradient ? control->sensitivity : NULL);
    for (size_t s = solver->scheme.stages; gradient && s-- > 0;)
        stage_transpose(solver, &step, s, stage[s], control->sensitivity, gradient, NULL);
    return value;
}

/* The first stage is an Euler step over its share of dt. Each of the two takes half of phi. The
 * search needs no value, and at phi = 0 no half step. */
static double predict_cheaply(WallControl *control, const Lanes *fluctuations, bool valued,
                              Lanes *gradient) {
    const Grid *grid = &control->solver->grid;
    const Step step = trial_step(control, control->dt / control->solver->scheme.stage[0].gamma, 0.5,
                                 fluctuations);
    const Lanes *middle = control->state;
    double value = wall_cost_of(&control->cost, control->state, control->sensitivity);
    if (valued) {
        state_copy(grid, control->state, control->stage[0]);
        stage_add_stress(control->solver, &step, 0, control->stage[0]);
        middle = control->stage[0];
        stage_apply(&control->resolved, &step, 0, middle, control->stage[1]);
        lanes_add(state_size(grid), -1, control->state, control->stage[1]);
        value += state_dot(grid, control->sensitivity, control->stage[1]);
    }
    if (!gradient)
        return value;
    lanes_clear(state_size(grid), control->solver->carry); /* no later stage uses the terms */
    stage_transpose(&control->resolved, &step, 0, middle, control->sensitivity, gradient, NULL);
    stage_add_stress_transpose(control->solver, &step, 0, control->sensitivity, gradient);
    lanes_scale(wall_size(grid), 0.5, gradient);
    return value;
}

static double evaluate(WallControl *control, const Lanes *fluctuations, bool valued,
                       Lanes *gradient) {
    const Grid *grid = &control->solver->grid;
    lanes_clear(state_extent(grid), control->sensitivity);
    if (gradient)
        lanes_clear(wall_size(grid), gradient);
    const double cost = control->settings.predictor == PREDICTOR_FULL
                            ? predict_fully(control, fluctuations, gradient)
                            : predict_cheaply(control, fluctuations, valued, gradient);
    if (gradient) {
        lanes_add(wall_size(grid), control->weight, fluctuations, gradient);
        keep_fluctuations(control, gradient);
    }
    return cost + control->weight / 2 * wall_dot(grid, fluctuations, fluctuations);
}

double wall_control_evaluate(WallControl *control, const Lanes *fluctuations, Lanes *gradient) {
    return evaluate(control, fluctuations, true, gradient);
}

/* In u_tau^2. */
static double stress_rms(const Solver *solver, const Lanes *stress) {
    return sqrt(wall_dot(&solver->grid, stress, stress) / (double)solver_walls(solver)) /
           square(solver_wall_model(solver)->scales.friction);
}

/* The penalty is nearly all of the Hessian, so steepest descent with its inverse is Newton's
 * method. It stops as in equation 4.28 of the report. */
static bool choose(void *context, const Lanes *state, double time, double dt, Lanes *fluctuations) {
    WallControl *control = context;
    const Solver *solver = control->solver;
    const size_t size = wall_size(&solver->grid);
    Lanes *next = control->gradient;
    wall_control_pose(control, state, time, dt);
    lanes_clear(size, fluctuations);
    for (size_t n = 0; n < control->settings.iterations; n++) {
        evaluate(control, fluctuations, n > 0, next);
        lanes_scale(size, -1 / control->weight, next);
        lanes_add(size, 1, fluctuations, next);
        const double rms = stress_rms(solver, next);
        if (rms > LARGEST_RMS)
            lanes_scale(size, LARGEST_RMS / rms, next);
        lanes_add(size, -1, next, fluctuations);
        const double change = stress_rms(solver, fluctuations);
        memcpy(fluctuations, next, size * sizeof *next);
        if (square(change) < control->settings.tolerance)
            return true;
    }
    return control->settings.tolerance == 0;
}

WallControl *wall_control_attach(Pool *pool, Solver *solver, const WallControlSettings *settings) {
    const Grid *grid = &solver->grid;
    WallControl *control = POOL_NEW(pool, 1, WallControl);
    *control = (WallControl){.solver = solver,
                             .resolved = *solver,
                             .settings = *settings,
                             .cost = wall_cost_new(pool, solver, &settings->cost),
                             .sensitivity = state_new(pool, grid),
                             .wall = wall_new(pool, grid),
                             .gradient = wall_new(pool, grid)};
    control->resolved.terms[TERM_SUBGRID] = NULL;
    for (size_t s = 0; s <= solver->scheme.stages; s++)
        control->stage[s] = state_new(pool, grid);
    solver_wall_model(solver)->chooser = (StressChooser){choose, control};
    return control;
}
