/* The schemes' weights, the moving frame and the choice of the step. */
#include "core/flow/disturbance.h"
#include "tests/support/fields.h"

static const WallDrive NONE = {0};

/* One step of du/dt = z u, from 1. */
static double complex amplification(const Scheme *scheme, double complex z) {
    double complex u = 1, before = 0;
    for (const StageWeights *stage = scheme->stage; stage < scheme->stage + scheme->stages;
         stage++) {
        const double complex now = z * u;
        u += stage->gamma * now + stage->zeta * before;
        before = now;
    }
    return u;
}

/* du/dt = -2 t u^2 has the solution 1 / (1 + t^2). */
static double error_at_two(const Scheme *scheme, size_t steps) {
    const double dt = 2 / (double)steps;
    double u = 1, before = 0;
    for (size_t n = 0; n < steps; n++)
        for (const StageWeights *stage = scheme->stage; stage < scheme->stage + scheme->stages;
             stage++) {
            const double now = -2 * ((double)n + stage->start) * dt * u * u;
            u += dt * (stage->gamma * now + stage->zeta * before);
            before = now;
        }
    return fabs(u - 0.2);
}

TEST(each_scheme_has_third_order_and_its_stated_limits) {
    for (const Scheme *scheme = SCHEMES; scheme < SCHEMES + COUNT(SCHEMES); scheme++) {
        assert_near(log2(error_at_two(scheme, 400) / error_at_two(scheme, 800)), 3, 0.1);
        assert_relative(1 - square(cabs(amplification(scheme, 0.02 * I))),
                        scheme->loss * pow(0.02, 4), 1e-3);
        for (double angle = 0; angle < M_PI / 2; angle += 0.01)
            for (double r = 0; r < 0.97; r += 0.01)
                assert_below(
                    cabs(amplification(scheme, r * (I * scheme->advection_limit * cos(angle) -
                                                    scheme->damping_limit * sin(angle)))),
                    1 + 1e-12);
        assert_below(cabs(amplification(scheme, I * scheme->advection_limit)), 1 + 1e-12);
        assert_above(cabs(amplification(scheme, 1.005 * I * scheme->advection_limit)), 1);
        assert_above(cabs(amplification(scheme, -1.005 * scheme->damping_limit)), 1);
    }
}

static Solver *moving(SolverSettings settings, double frame) {
    settings.scheme = SCHEME_FIVE_STAGE;
    settings.frame = frame;
    return solver_from(&settings);
}

static void blow(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    const Solver *solver = context;
    (void)state, (void)time;
    lanes_add(wall_size(&solver->grid), sin(2 * next), random_wall(solver, 2, 0.005), wall);
}

static Lanes *forced_flow(Solver *solver, double dt) {
    Lanes *state = noisy_state(solver, 1, 2e-3);
    run_flow(solver, state, (Timeline){.end = 1, .dt = dt}, (WallDrive){blow, solver});
    return state;
}

/* The walls' velocity and stress, and the force, stand still in the laboratory. */
TEST(a_moving_frame_converges_to_the_laboratorys_flow) {
    for (int slip = 0; slip < 2; slip++) {
        SolverSettings settings = example_settings(slip ? CHANNEL : PARALLEL_ASYMPTOTIC, 8, 17, 4);
        settings.flow.slip = slip;
        settings.wall = (WallSettings){WALL_PRESCRIBED, .thickness = 0.1};
        Solver *resting = solver_from(&settings), *solver = moving(settings, 0.5);
        const SourceSettings force = {0.05, 3, 2, 1, 0, 1};
        disturbance_add_forcing(scratch_pool(), resting, &force);
        disturbance_add_forcing(scratch_pool(), solver, &force);
        const Lanes *exact = forced_flow(resting, 1 / 400.0);
        const double coarse = state_error(solver, forced_flow(solver, 1 / 20.0), exact);
        assert_between(log2(coarse / state_error(solver, forced_flow(solver, 1 / 40.0), exact)),
                       1.9, 3.1);
    }
}

/* With next to no viscosity, nothing but the scheme keeps the shortest waves from growing. */
static double growth_at(const Solver *solver, double cfl) {
    double rate = 0;
    stage_explicit(solver, zero_state(solver), &rate);
    const Timeline timeline = {.end = 30 * cfl / rate, .dt = cfl / rate};
    return run_flow(solver, noisy_state(solver, 1, 1e-200), timeline, NONE).energy / 1e-200;
}

TEST(the_limit_of_a_laminar_flow_is_safe_and_sharp) {
    const double frames[] = {0, 1.0 / 3, 0.5, 0.7};
    for (size_t n = 0; n < 4 * COUNT(frames); n++) {
        SolverSettings settings = example_settings(
            n % 4 < 2 ? CHANNEL : (n % 4 == 2 ? COUETTE : PARALLEL_ASYMPTOTIC), 16, 49, 1);
        settings.flow.viscosity = 1e-7;
        settings.grid.dealias_y = n % 4 == 1;
        const Solver *solver = moving(settings, frames[n / 4]);
        assert_below(growth_at(solver, 0.99), 1e4);
        assert_above(growth_at(solver, 1.15), 1e10);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_scheme_has_third_order_and_its_stated_limits),
        cmocka_unit_test(a_moving_frame_converges_to_the_laboratorys_flow),
        cmocka_unit_test(the_limit_of_a_laminar_flow_is_safe_and_sharp),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
