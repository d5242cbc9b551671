#include "control/feedback/kernel.h"
#include "control/feedback/law.h"
#include "core/spectral/polynomial.h"
#include "tests/support/fields.h"
#include "tests/support/problems.h"

static const double HEIGHT = 0.15;

static FeedbackSettings opposition(const Solver *solver) {
    return (FeedbackSettings){.height = HEIGHT, .patch = whole_patch(solver), .end = 1e9};
}

static const Gains *gains_for(const Solver *solver, bool upper) {
    Gains *gains = gains_new(scratch_pool(), &solver->grid, &(GainSettings){{{true, upper}, 1}, 0});
    assert_ok(gains_compute(solver, (Monitor){0}, gains));
    return gains;
}

static Field after_a_step(const Solver *solver, const FeedbackSettings *settings, Lanes *state) {
    run_flow(solver, state, (Timeline){.end = 0.05, .dt = 1},
             feedback_drive(feedback_new(scratch_pool(), solver, settings)));
    return field_of(solver, state);
}

static const double *normal_velocity(const Field *field, double y) {
    return field_slice(field, field->component[COMPONENT_V], y);
}

TEST(opposition_gives_minus_v_at_the_sensing_plane) {
    const Solver *solver = example_solver(CHANNEL, 8, 17, 6);
    const FeedbackSettings settings = opposition(solver);
    Lanes *state = noisy_state(solver, 1, 5e-3);
    const Field before = field_of(solver, state), after = after_a_step(solver, &settings, state);
    for (int y = -1; y <= 1; y += 2) {
        const double *sensed = normal_velocity(&before, y * (1 - HEIGHT));
        const double *blown = normal_velocity(&after, y);
        assert_above(largest_difference(before.area, sensed, NULL), 1e-3);
        for (size_t n = 0; n < before.area; n++)
            assert_near(blown[n], -sensed[n], 1e-14);
    }
}

TEST(windowed_feedback_has_no_flux_and_stays_inside) {
    const Solver *solver = example_solver(CHANNEL, 18, 17, 4);
    FeedbackSettings settings = opposition(solver);
    settings.patch.x_start = 1;
    settings.patch.x_end = 4;
    settings.patch.wall[WALL_UPPER] = false;
    for (size_t variant = 0; variant < 3; variant++) {
        settings.patch.limit = variant == 1 ? 2e-3 : 0;
        settings.gains = variant == 2 ? gains_for(solver, false) : NULL;
        const Field field = after_a_step(solver, &settings, noisy_state(solver, 1, 5e-3));
        const double *v = normal_velocity(&field, -1);
        double flux = 0;
        for (size_t n = 0; n < field.area; n++) {
            const double x = 2 * M_PI * (double)(n % 18) / 18;
            flux += v[n];
            if (x < 1 || x > 4)
                assert_near(v[n], 0, 1e-15);
        }
        assert_near(flux, 0, 1e-14);
        assert_between(largest_difference(field.area, v, NULL), 1e-4, variant == 1 ? 2e-3 : 1);
        assert_below(largest_difference(field.area, normal_velocity(&field, 1), NULL), 1e-15);
    }
}

TEST(the_record_replays_the_run) {
    const Solver *solver = example_solver(CHANNEL, 8, 17, 6);
    const Timeline timeline = {.end = 1.5, .dt = 0.05};
    Lanes *uncontrolled = noisy_state(solver, 1, 5e-3);
    run_flow(solver, uncontrolled, timeline, (WallDrive){0});
    for (size_t riccati = 0; riccati <= 1; riccati++) {
        FeedbackSettings settings = opposition(solver);
        settings.gains = riccati ? gains_for(solver, true) : NULL;
        settings.start = 0.25;
        settings.end = 1;
        Feedback *feedback = feedback_new(scratch_pool(), solver, &settings);
        Lanes *state = noisy_state(solver, 1, 5e-3), *replay = copy_of(solver, state);
        run_flow(solver, state, timeline, feedback_drive(feedback));
        WallSeries record = *feedback_record(feedback);
        run_flow(solver, replay, timeline, series_drive(&record));
        assert_below(state_error(solver, replay, state), 1e-13);
        assert_above(state_error(solver, uncontrolled, state), 1e-3);
        /* The start, 15 steps, and the step that brings the wall to rest. */
        assert_int_equal(record.knots, 17);
    }
}

/* The drive sees a fixed state times the time, so each knot shows when it was taken. */
TEST(a_full_record_thins_evenly) {
    enum { STEPS = 10003, STRIDE = 4 };
    const Solver *solver = example_solver(CHANNEL, 4, 9, 1);
    const Grid *grid = &solver->grid;
    const FeedbackSettings settings = opposition(solver);
    Feedback *feedback = feedback_new(scratch_pool(), solver, &settings);
    const WallDrive drive = feedback_drive(feedback);
    const Lanes *growth = noisy_state(solver, 1, 1);
    Lanes *state = zero_state(solver), *first = zero_wall(solver), *ignored = zero_wall(solver);
    for (size_t n = 0; n < STEPS; n++) {
        lanes_add(state_size(grid), 1, growth, state);
        drive.add(drive.context, state, (double)n, (double)(n + 1), n == 0 ? first : ignored);
    }
    const WallSeries *record = feedback_record(feedback);
    assert_int_equal(record->knots, ceil_divide(STEPS, STRIDE) + 1);
    for (size_t k = 0; k < record->knots; k++) {
        assert_near(record->times[k], (double)size_min(k * STRIDE, STEPS), 0);
        assert_relative(blocks_dot(grid, WALL_COUNT, series_knot(record, k), first) /
                            blocks_dot(grid, WALL_COUNT, first, first),
                        record->times[k], 1e-10);
    }
}

static double *kernel_of(const Solver *solver, const Lanes *gain, Variable variable) {
    const Grid *grid = &solver->grid;
    const size_t row = grid->count.modes_x * VARIABLE_COUNT * grid->settings.ny;
    double complex *gains = NEW(grid->count.modes_z * row, double complex);
    for (size_t z = 0; z < grid->count.modes_z; z++)
        memcpy(gains + z * row,
               state_row(scratch_pool(), grid, row_harmonic(&grid->count, z), gain),
               row * sizeof *gains);
    double *kernel = NEW(grid->settings.nx * grid->settings.ny * grid->settings.nz, double);
    feedback_kernel(&grid->settings, &solver->settings.flow, GAINS_CONTROLLER, variable, gains,
                    kernel);
    return kernel;
}

static double integral_of_product(const Field *field, const double *a, const double *b) {
    const GridSettings *grid = &field->grid;
    double *y = NEW(grid->ny, double), *weights = NEW(grid->ny, double), sum = 0;
    gauss_quadrature(grid->ny, y, weights);
    for (size_t j = 0; j < grid->ny; j++)
        y[j] = grid->bottom + grid->height * (1 + y[j]) / 2;
    for (size_t j = 0; j < grid->ny; j++)
        sum +=
            weights[j] * dot(field->area, field_slice(field, a, y[j]), field_slice(field, b, y[j]));
    return sum * grid->lx * grid->height * grid->lz / (double)field->area;
}

static void check_kernels(const Solver *solver) {
    const Gains *gains = gains_for(solver, solver_walls(solver) > 1);
    const Lanes *state = noisy_state(solver, 1, 5e-3);
    const Field field = field_of(solver, state);
    Lanes *rate = zero_wall(solver);
    gains_apply(solver, gains, state, NULL, rate);
    for (Wall side = WALL_LOWER; side < solver_walls(solver); side++) {
        const double *on_v = kernel_of(solver, gains->row[side], VARIABLE_P);
        const double *on_eta = kernel_of(solver, gains->row[side], VARIABLE_Q);
        const double convolved =
            integral_of_product(&field, on_v, field.component[COMPONENT_V]) +
            integral_of_product(&field, on_eta, field_derivative(&field, COMPONENT_U, AXIS_Z)) -
            integral_of_product(&field, on_eta, field_derivative(&field, COMPONENT_W, AXIS_X));
        assert_near(convolved / wall_values(solver, side, rate)[0], 1, 1e-10);
    }
}

TEST(the_kernels_give_what_the_gains_give) {
    check_kernels(example_solver(CHANNEL, 8, 17, 6));
    check_kernels(example_solver(PARALLEL_ASYMPTOTIC, 6, 33, 4));
    check_kernels(example_solver(PARALLEL_NEUMANN, 6, 33, 4));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(opposition_gives_minus_v_at_the_sensing_plane),
        cmocka_unit_test(windowed_feedback_has_no_flux_and_stays_inside),
        cmocka_unit_test(the_record_replays_the_run),
        cmocka_unit_test(a_full_record_thins_evenly),
        cmocka_unit_test(the_kernels_give_what_the_gains_give),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
