/* Each wall model's stress against its formula, on planes that are cut from the field. */
#include "core/state/pressure.h"
#include "core/statistics/fit.h"
#include "tests/support/fields.h"
#include "tests/support/models.h"

enum { NX = 9, NY = 17, NZ = 7, AREA = NX * NZ };
static const double HEIGHT = 0.2, VISCOSITY = 5e-5;

typedef struct {
    const Solver *solver;
    Lanes *state;
    Field field;
    Wall wall;
} Trial;

static Trial trial_with(SolverSettings settings, Wall wall) {
    Trial trial = {.solver = solver_from(&settings), .wall = wall};
    trial.state = turbulent_state(trial.solver, 1e-3);
    trial.field = field_of(trial.solver, trial.state);
    return trial;
}

static Trial trial_of(WallModelKind model, Wall wall) {
    return trial_with(wall_settings(CHANNEL, model, NX, NY, NZ), wall);
}

static double *cut(const Trial *trial, const double *values) {
    return field_slice(&trial->field, values, wall_inward(trial->wall) * (HEIGHT - 1));
}

static double *stress_of(const Trial *trial, WallPart part) {
    const WallPlane *plane = &solver_wall_model(trial->solver)->plane;
    wall_to_plane(plane, trial->wall,
                  wall_part(&trial->solver->grid,
                            wall_stress_array(trial->solver, trial->state, STRESS_MODEL), part));
    return memcpy(NEW(AREA, double), plane->values, AREA * sizeof(double));
}

static double mean_of(const double *values) {
    double sum = 0;
    for (size_t i = 0; i < AREA; i++)
        sum += values[i] / AREA;
    return sum;
}

static void assert_log_law(double speed, double stress) {
    assert_relative(speed / sqrt(stress), 2.41 * log(HEIGHT * sqrt(stress) / VISCOSITY) + 5.2,
                    1e-9);
}

TEST(schumann_follows_the_velocity_and_the_log_law) {
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        const Trial trial = trial_of(WALL_SCHUMANN, wall);
        const double *u = cut(&trial, trial.field.component[COMPONENT_U]),
                     *w = cut(&trial, trial.field.component[COMPONENT_W]);
        const double *along = stress_of(&trial, PART_X), *across = stress_of(&trial, PART_Z);
        assert_log_law(mean_of(u), mean_of(along));
        for (size_t i = 0; i < AREA; i++) {
            assert_relative(along[i], mean_of(along) * u[i] / mean_of(u), 1e-12);
            assert_near(across[i], VISCOSITY * w[i] / HEIGHT, 1e-17);
        }
    }
}

/* The box is so long that the shift is one point. */
TEST(the_shifted_model_looks_downstream) {
    SolverSettings settings = wall_settings(CHANNEL, WALL_SHIFTED, NX, NY, NZ);
    settings.grid.lx = NX * HEIGHT / tan(13 * M_PI / 180);
    const Trial trial = trial_with(settings, WALL_UPPER);
    const double *u = cut(&trial, trial.field.component[COMPONENT_U]),
                 *w = cut(&trial, trial.field.component[COMPONENT_W]);
    const double *along = stress_of(&trial, PART_X), *across = stress_of(&trial, PART_Z);
    assert_log_law(mean_of(u), mean_of(along));
    for (size_t i = 0; i < AREA; i++) {
        const size_t next = i - i % NX + (i + 1) % NX;
        assert_relative(along[i], mean_of(along) * u[next] / mean_of(u), 1e-12);
        assert_near(across[i], mean_of(along) * w[next] / mean_of(u), 1e-15);
    }
}

TEST(the_feedback_model_has_unit_gain) {
    const Trial trial = trial_of(WALL_FEEDBACK, WALL_LOWER);
    const double *u = cut(&trial, trial.field.component[COMPONENT_U]),
                 *along = stress_of(&trial, PART_X);
    const double friction = solver_wall_model(trial.solver)->scales.friction;
    const double wanted = friction * (2.41 * log(HEIGHT * friction / VISCOSITY) + 5.2);
    for (size_t i = 0; i < AREA; i++)
        assert_near(along[i], friction * (u[i] - wanted) + square(friction), 1e-15);
}

/* P as a field, in the place of u. */
static Field pressure_field(const Trial *trial) {
    const Grid *grid = &trial->solver->grid;
    Lanes *pressure = NEW(grid->own.count * NY, Lanes);
    pressure_find(trial->solver, trial->state, NULL, pressure);
    Field field = field_of(trial->solver, trial->state);
    const WallPlane *plane = &solver_wall_model(trial->solver)->plane;
    for (size_t j = 0; j < NY; j++) {
        double basis[NY];
        Lanes *modes = zero_wall(trial->solver);
        basis_values(&grid->q, 0, trial->solver->plain.mesh.y[j], basis);
        for (size_t n = 0; n < grid->own.count * NY; n++)
            lanes_add(1, basis[n % NY], &pressure[n], &modes[n / NY * WALL_COUNT]);
        wall_to_plane(plane, WALL_LOWER, modes);
        memcpy(field.component[COMPONENT_U] + j * AREA, plane->values, AREA * sizeof(double));
    }
    return field;
}

static WallLawInput *inputs_of(const Trial *trial, double mean_gradient) {
    const Field pressure = pressure_field(trial);
    WallLawInput *inputs = NEW(AREA, WallLawInput);
    const double *velocity[COMPONENT_COUNT];
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        velocity[c] = cut(trial, trial->field.component[c]);
    for (size_t a = 0; a < 2; a++) {
        const double *p = cut(trial, field_derivative(&pressure, COMPONENT_U, 2 * a));
        const double *v = cut(trial, field_derivative(&trial->field, COMPONENT_V, 2 * a));
        for (size_t b = 0; b < COMPONENT_COUNT; b++) {
            const double *slope = cut(trial, field_derivative(&trial->field, 2 * a, b));
            for (size_t i = 0; i < AREA; i++)
                inputs[i].convection[a] += velocity[b][i] * slope[i];
        }
        for (size_t i = 0; i < AREA; i++) {
            inputs[i].viscosity = VISCOSITY;
            inputs[i].height = HEIGHT;
            inputs[i].velocity[a] = velocity[2 * a][i];
            inputs[i].pressure_gradient[a] =
                p[i] - 2 * velocity[COMPONENT_V][i] * v[i] + (a == 0 ? mean_gradient : 0);
        }
    }
    return inputs;
}

TEST(the_ode_models_get_the_flow_at_the_matching_height) {
    static const WallModelKind models[] = {WALL_EQUILIBRIUM, WALL_PRESSURE_GRADIENT, WALL_DUPRAT,
                                           WALL_HICKEL, WALL_HICKEL_VELOCITY};
    for (size_t n = 0; n < COUNT(models); n++) {
        Trial trial = trial_of(models[n], WALL_UPPER);
        double gradient = -mean_of(stress_of(&trial, PART_X)) / 2;
        trial.wall = WALL_LOWER;
        gradient -= mean_of(stress_of(&trial, PART_X)) / 2;
        trial.wall = n % WALL_COUNT;
        const WallLawInput *inputs = inputs_of(&trial, gradient);
        step_update_models(trial.solver, 0, 0.1, trial.state);
        const double *along = stress_of(&trial, PART_X), *across = stress_of(&trial, PART_Z);
        for (size_t i = 0; i < AREA; i++) {
            const WallLawResult result = wall_law_solve(WALL_LAW_EQUILIBRIUM + n, &inputs[i], NULL);
            assert_near(along[i], result.stress[0], 1e-9);
            assert_near(across[i], result.stress[1], 1e-9);
        }
        assert_near(*wall_model_failures(trial.solver, trial.state), 0, 0);
    }
}

/* The feedback model is linear, so its stress is filtered as its input is. */
TEST(filtered_inputs_relax_over_their_time) {
    SolverSettings settings = wall_settings(CHANNEL, WALL_FEEDBACK, NX, NY, NZ);
    settings.wall.filter = 2;
    const Trial trial = trial_with(settings, WALL_UPPER);
    const double before = stress_of(&trial, PART_Z)[3];
    lanes_clear(state_size(&trial.solver->grid), trial.state);
    for (size_t step = 0; step < 4; step++)
        step_update_models(trial.solver, 0, 0.5, trial.state);
    assert_relative(stress_of(&trial, PART_Z)[3], before * exp(-1), 1e-12);
}

TEST(a_solve_that_fails_is_counted_and_gives_no_nan) {
    const Trial trial = trial_of(WALL_DUPRAT, WALL_LOWER);
    trial.state[NY + 2].at[0] = NAN;
    step_update_models(trial.solver, 0, 0.1, trial.state);
    assert_near(*wall_model_failures(trial.solver, trial.state), 2 * AREA, 0);
    assert_true(isfinite(mean_of(stress_of(&trial, PART_X))));
}

/* A control that is itself an estimate: stress_x = 0.3 u_tau du/dx on the second plane. */
TEST(the_fit_recovers_a_linear_control_and_its_correlation) {
    SolverSettings settings = wall_settings(CHANNEL, WALL_LSE, NX, NY, NZ);
    Solver *solver = solver_from(&settings);
    const Grid *grid = &solver->grid;
    Estimate *given = estimate_new(scratch_pool(), solver);
    WallControlStatistics *statistics = wall_control_statistics_new(scratch_pool(), solver);
    const size_t kernel = PART_COUNT + PART_X;
    for (size_t n = 0; n < grid->own.count * BLOCK_MODES; n++)
        estimate_part(given, given->kernels, kernel)[n / BLOCK_MODES * WALL_COUNT]
            .mode[n % BLOCK_MODES] =
            0.3 * I * grid->block[n / BLOCK_MODES].kx.at[2 * (n % BLOCK_MODES)];
    estimate_attach(given, solver);
    for (uint64_t seed = 1; seed < 30; seed++) {
        Lanes *state = random_state(solver, seed, 1e-4);
        step_update_models(solver, 0, 0.1, state);
        wall_control_statistics_sample(statistics, 1, state);
    }
    assert_near(wall_control_fit(statistics), 1, 1e-3);
    Lanes *fresh = random_state(solver, 30, 1e-4), *error = zero_wall(solver);
    step_update_models(solver, 0, 0.1, fresh);
    estimate_attach(statistics->estimate, solver);
    solver_wall_model(solver)->chooser.choose(statistics->estimate, fresh, 0, 0.1, error);
    const Lanes *control = wall_stress_array(solver, fresh, STRESS_CHOSEN);
    lanes_add(wall_size(grid), -1, control, error);
    assert_below(wall_dot(grid, error, error), 1e-4 * wall_dot(grid, control, control));
    assert_near(wall_control_correlation(statistics, CORRELATED_COUNT - 1, PART_X), 1, 1e-10);
    assert_below(wall_control_correlation(statistics, 3, PART_X), 0.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(schumann_follows_the_velocity_and_the_log_law),
        cmocka_unit_test(the_shifted_model_looks_downstream),
        cmocka_unit_test(the_feedback_model_has_unit_gain),
        cmocka_unit_test(the_ode_models_get_the_flow_at_the_matching_height),
        cmocka_unit_test(filtered_inputs_relax_over_their_time),
        cmocka_unit_test(a_solve_that_fails_is_counted_and_gives_no_nan),
        cmocka_unit_test(the_fit_recovers_a_linear_control_and_its_correlation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
