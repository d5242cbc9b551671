/* Lids and suction: their conditions, their mass balance, and the pressure and wall models under
 * them. */
#include "core/observe/layer.h"
#include "core/spectral/polynomial.h"
#include "core/terms/wall_model/inputs.h"
#include "tests/support/fields.h"
#include "tests/support/models.h"

static void blow(void *pattern, const Lanes *state, double time, double next, Lanes *wall) {
    (void)state, (void)time, (void)next;
    wall[WALL_LOWER] = *(const Lanes *)pattern;
}

/* With suction of this mean, over the first harmonic of the box. */
static Lanes *sucked_flow(const Solver *solver, double mean, double energy, double end) {
    Lanes pattern = {.mode = {mean, -0.4 * I * mean}};
    Lanes *state = noisy_state(solver, 1, energy);
    run_flow(solver, state, (Timeline){.end = end, .dt = 0.1, .jumps[JUMP_FLOW] = {true, 0}},
             (WallDrive){blow, &pattern});
    return state;
}

/* With u given, w is given too, so only waves without z are free of vorticity, and the mean is not.
 */
TEST(a_lid_has_its_velocity_and_no_vorticity) {
    for (Example example = LID_V; example <= LID_U; example++) {
        const Solver *solver = example_solver(example, 192, 41, example == LID_V ? 4 : 1);
        const Field field = field_of(solver, sucked_flow(solver, -0.002, 1e-4, 2));
        const double *uy = field_derivative(&field, COMPONENT_U, AXIS_Y),
                     *vx = field_derivative(&field, COMPONENT_V, AXIS_X);
        const double *wy = field_derivative(&field, COMPONENT_W, AXIS_Y),
                     *vz = field_derivative(&field, COMPONENT_V, AXIS_Z);
        for (size_t n = field.size - field.area; n < field.size; n++) {
            const double x = 60.0 * (double)(n % 192) / 192, bump = exp(-square((x - 20) / 7));
            const size_t first = field.size - field.area;
            assert_near(uy[n] - vx[n], example == LID_V ? 0 : uy[first] - vx[first], 1e-10);
            if (example == LID_V)
                assert_near(wy[n], vz[n], 1e-6); /* the similarity flow's own slope is left */
            if (x < 38 && example == LID_U)
                assert_near(field.component[COMPONENT_U][n], 1 - 0.05 * bump, 1e-6);
            else if (x < 38)
                assert_near(field.component[COMPONENT_V][n],
                            laminar_normal_speed(&solver->laminar, x, 8) + 0.03 * bump, 2e-5);
        }
    }
}

TEST(what_the_wall_takes_passes_every_height) {
    for (Example example = SUCTION_LAYER; example <= LID_U; example++) {
        const Solver *solver = example_solver(example, 48, 25, 4);
        const Field field = field_of(solver, sucked_flow(solver, -0.002, 1e-4, 1));
        for (size_t first = 0; first < field.size; first += field.area) {
            double mean = 0;
            for (size_t n = 0; n < field.area; n++)
                mean += field.component[COMPONENT_V][first + n] / (double)field.area;
            assert_near(mean, -0.002 - solver->settings.flow.suction, 1e-15);
        }
    }
}

/* V U' - nu U'' is the same at every height, on both sides of the switch to the series. */
TEST(laminar_flows_with_suction_solve_their_equation) {
    static const double suctions[] = {1e-9, 4e-4, -4.9e-3, 5.1e-3, 0.05};
    for (size_t n = 0; n < 4 * COUNT(suctions); n++) {
        SolverSettings settings = example_settings(n % 2 ? COUETTE : CHANNEL, 1, 65, 1);
        const bool apart = n % 4 >= 2;
        settings.flow.suction = suctions[n / 4];
        settings.flow.couette_bulk = apart ? 0.3 : 0;
        settings.flow.driving = apart ? DRIVING_FLOW_RATE : DRIVING_PRESSURE_GRADIENT;
        const Solver *solver = solver_from(&settings);
        double first = 0, residual = 0, rate = 0, speed = 0;
        base_residual(&solver->base, settings.flow.viscosity, COMPONENT_U, -1, 1, &first);
        for (int j = -4; j <= 4; j++) {
            base_residual(&solver->base, settings.flow.viscosity, COMPONENT_U, j / 4.0, 1,
                          &residual);
            assert_near(residual, first, 1e-10);
        }
        for (int y = -1; y <= 1; y += 2) {
            base_sample(&solver->base, COMPONENT_U, (Derivative){0, 0}, y, 1, &speed);
            assert_near(speed, n % 2 ? y : 0, 1e-13);
        }
        base_flow_rate(&solver->base, 1, &rate);
        if (apart)
            assert_near(rate / 2, n % 2 ? 0.3 : 2.0 / 3, 1e-13);
        else
            assert_near(first, n % 2 ? 0 : -2 * settings.flow.viscosity, 1e-10);
    }
}

/* On a wall without slip dp/dx = nu u'' - v u', which owes nothing to the Poisson equation. A
 * periodic pressure has no mean gradient. */
TEST(the_wall_pressure_balances_the_viscous_stress) {
    enum { NX = 128 };
    for (Example example = LID_V; example <= LID_U; example++) {
        const Solver *solver = example_solver(example, NX, 49, 1);
        const Lanes *state = sucked_flow(solver, -0.001, 0, 40);
        const LayerGrowth layer =
            layer_growth(scratch_pool(), solver, layer_mean(scratch_pool(), solver, state));
        Field field = field_of(solver, state);
        double *slope = field.component[COMPONENT_U] =
            field_derivative(&field, COMPONENT_U, AXIS_Y);
        const double *curvature = field_derivative(&field, COMPONENT_U, AXIS_Y);
        double gradient[NX], mean = 0, rise = 0, largest = 0;
        for (size_t i = 0; i < NX; i++)
            mean += (gradient[i] = solver->settings.flow.viscosity * curvature[i] -
                                   field.component[COMPONENT_V][i] * slope[i]) /
                    NX;
        for (size_t i = 1; i < NX * 2 / 3; i++) {
            rise += 60.0 / NX * (gradient[i - 1] + gradient[i] - 2 * mean);
            assert_near(layer.pressure[i] - layer.pressure[0], rise,
                        example == LID_V ? 2e-4 : 1e-3);
            largest = fmax(largest, fabs(rise));
        }
        assert_above(largest, 0.02);
    }
}

static const double *inputs_of(const SolverSettings *settings) {
    const Solver *solver = solver_from(settings);
    turbulent_state(solver, 1e-4);
    return solver_wall_model(solver)->flow.inputs;
}

TEST(a_growing_height_reads_each_station_at_its_own) {
    enum { NX = 60, NZ = 4 };
    static const double ends[] = {0, 60}, heights[] = {0.8, 2};
    SolverSettings settings = wall_settings(LID_V, WALL_HICKEL_VELOCITY, NX, 33, NZ);
    settings.wall.heights = (Curve){2, ends, heights};
    const double *growing = inputs_of(&settings);
    settings.wall.heights = (Curve){0};
    for (size_t i = 5; i < 40; i += 15) {
        settings.wall.height = 0.8 + 0.02 * (double)i;
        const double *fixed = inputs_of(&settings);
        for (size_t row = 0; row < (size_t)INPUT_COUNT * NZ; row++)
            assert_near(growing[row * NX + i], fixed[row * NX + i],
                        (row / NZ < INPUT_PRESSURE ? 1e-3 : 1e-2) *
                            largest_difference(NX, fixed + row * NX, NULL));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lid_has_its_velocity_and_no_vorticity),
        cmocka_unit_test(what_the_wall_takes_passes_every_height),
        cmocka_unit_test(laminar_flows_with_suction_solve_their_equation),
        cmocka_unit_test(the_wall_pressure_balances_the_viscous_stress),
        cmocka_unit_test(a_growing_height_reads_each_station_at_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
