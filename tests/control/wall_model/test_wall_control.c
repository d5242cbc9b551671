/* The one-step wall control: its gradient against finite differences, and what it chooses. */
#include "control/wall_model/wall_control.h"
#include "core/flow/disturbance.h"
#include "tests/support/models.h"

typedef struct {
    Solver *solver;
    WallControl *control;
    Lanes *state;
} Posed;

static Posed posed(Example example, WallControlSettings steering, double dt) {
    static const double ends[] = {0, 60}, heights[] = {0.7, 1.6};
    SolverSettings settings =
        wall_settings(example, WALL_CONTROL, example >= SPATIAL_ASYMPTOTIC ? 18 : 8, 21, 6);
    if (example == LID_V)
        settings.wall.heights = (Curve){2, ends, heights};
    /* The cheap predictor leaves the subgrid model out, so the two agree only without it. */
    settings.les.constant = dt < 0.01 ? 0 : 0.1;
    Posed made = {.solver = solver_from(&settings)};
    steering.cost.window = 1.5;
    made.control = wall_control_attach(scratch_pool(), made.solver, &steering);
    made.state = turbulent_state(made.solver, 2e-3);
    wall_control_pose(made.control, made.state, 0, dt);
    return made;
}

/* Only the modes that the control may choose: those of a gradient. */
static Lanes *random_stress(const Posed *problem, const Lanes *gradient, uint64_t seed) {
    const Grid *grid = &problem->solver->grid;
    Lanes *stress = zero_wall(problem->solver);
    for (WallPart part = PART_X; part < PART_COUNT; part++)
        memcpy(wall_part(grid, stress, part), random_modes(grid, WALL_COUNT, seed + part, 1e-3),
               wall_part_size(grid) * sizeof(Lanes));
    for (size_t n = 0; n < wall_size(grid) * BLOCK_MODES; n++)
        stress[n / BLOCK_MODES].mode[n % BLOCK_MODES] *=
            gradient[n / BLOCK_MODES].mode[n % BLOCK_MODES] != 0;
    return stress;
}

static void check_gradient(Example example, WallControlSettings steering) {
    const Posed problem = posed(example, steering, 0.4);
    const Grid *grid = &problem.solver->grid;
    Lanes *gradient = zero_wall(problem.solver);
    wall_control_evaluate(problem.control, zero_wall(problem.solver), gradient);
    const Lanes *at = random_stress(&problem, gradient, 1),
                *direction = random_stress(&problem, gradient, 5);
    wall_control_evaluate(problem.control, at, gradient);
    double slope = 0;
    static const double weights[] = {2.0 / 3, -1.0 / 12};
    /* Under the lid the cost is 1e7 times its slope, and a shorter step would leave round-off. */
    const double h = example == LID_V ? 0.08 : 0.02;
    for (size_t n = 0; n < 4; n++) {
        const double sign = n % 2 ? -1 : 1;
        Lanes *shifted = lanes_copy(wall_size(grid), at);
        lanes_add(wall_size(grid), sign * h * (n < 2 ? 1 : 2), direction, shifted);
        slope += sign * weights[n / 2] * wall_control_evaluate(problem.control, shifted, NULL) / h;
    }
    assert_relative(wall_dot(grid, gradient, direction), slope, 1e-7);
}

TEST(the_gradient_is_right_for_each_cost_and_predictor) {
    for (size_t n = 0; n < 8; n++)
        check_gradient(CHANNEL,
                       (WallControlSettings){{n / 2, n % 3 ? WALL_TARGET_RANS : WALL_TARGET_LOG_LAW,
                                              n == 1 ? REGION_CHANNEL : REGION_NEAR_WALL},
                                             n % 2,
                                             1e-6,
                                             1});
}

TEST(the_gradient_is_right_in_the_other_flows) {
    static const Example examples[] = {COUETTE, PARALLEL_ASYMPTOTIC, SPATIAL_NEUMANN, LID_V};
    for (size_t n = 0; n < 2 * COUNT(examples); n++)
        check_gradient(examples[n / 2], (WallControlSettings){{COST_MEAN}, n % 2, 1e-6, 1});
    check_gradient(LID_V, (WallControlSettings){{COST_L2}, PREDICTOR_FULL, 1e-6, 1});
}

static Lanes *choice(Predictor predictor, double dt, const Grid **grid) {
    const Posed problem = posed(CHANNEL, (WallControlSettings){{COST_MEAN}, predictor, 100, 1}, dt);
    step_update_models(problem.solver, 0, dt, problem.state);
    *grid = &problem.solver->grid;
    return wall_stress_array(problem.solver, problem.state, STRESS_CHOSEN);
}

TEST(the_cheap_choice_tends_to_the_full_one_and_keeps_its_size) {
    const Grid *grid = NULL;
    const Lanes *full = choice(PREDICTOR_FULL, 0.002, &grid);
    Lanes *difference = choice(PREDICTOR_REDUCED, 0.004, &grid);
    lanes_add(wall_size(grid), -1, full, difference);
    assert_below(sqrt(wall_dot(grid, difference, difference) / wall_dot(grid, full, full)), 0.02);
}

TEST(the_choice_lowers_the_cost_of_the_step) {
    const Posed problem =
        posed(CHANNEL, (WallControlSettings){{COST_MEAN}, PREDICTOR_FULL, 10, 2}, 0.1);
    const Grid *grid = &problem.solver->grid;
    Lanes *chosen = copy_of(problem.solver, problem.state), *first = zero_wall(problem.solver),
          *last = zero_wall(problem.solver);
    step_update_models(problem.solver, 0, 0.1, chosen);
    wall_control_pose(problem.control, problem.state, 0, 0.1);
    const double before = wall_control_evaluate(problem.control, zero_wall(problem.solver), first);
    assert_below(wall_control_evaluate(problem.control,
                                       wall_stress_array(problem.solver, chosen, STRESS_CHOSEN),
                                       last),
                 before);
    assert_below(wall_dot(grid, last, last), 1e-2 * wall_dot(grid, first, first));
}

/* The force goes as sin(2 t), so over a short step it acts at t = pi/4 and hardly at t = 0. */
TEST(the_predictor_has_the_forces_of_its_own_time) {
    const Posed problem =
        posed(CHANNEL, (WallControlSettings){{COST_L2}, PREDICTOR_FULL, 1, 1}, 0.01);
    const Lanes *none = zero_wall(problem.solver);
    const double unforced = wall_control_evaluate(problem.control, none, NULL);
    disturbance_add_forcing(scratch_pool(), problem.solver, &(SourceSettings){0.1, 1, 1, 1, 2, 0});
    double change[2];
    for (size_t n = 0; n < 2; n++) {
        wall_control_pose(problem.control, problem.state, (double)n * M_PI / 4, 0.01);
        change[n] = wall_control_evaluate(problem.control, none, NULL) - unforced;
    }
    assert_relative(change[0] / change[1], 0.01, 0.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gradient_is_right_for_each_cost_and_predictor),
        cmocka_unit_test(the_gradient_is_right_in_the_other_flows),
        cmocka_unit_test(the_cheap_choice_tends_to_the_full_one_and_keeps_its_size),
        cmocka_unit_test(the_choice_lowers_the_cost_of_the_step),
        cmocka_unit_test(the_predictor_has_the_forces_of_its_own_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
