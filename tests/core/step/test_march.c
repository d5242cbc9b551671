#include <errno.h>
#include <stdlib.h>

#include "control/feedback/law.h"
#include "tests/support/problems.h"

static size_t allocations;

/* Takes the place of the pools' allocator. Being hidden, it leaves the shared libraries alone. */
__asm__(".hidden posix_memalign");
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int posix_memalign(void **memory, size_t alignment, size_t size) {
    allocations++;
    *memory = aligned_alloc(alignment, ceil_divide(size, alignment) * alignment);
    return *memory ? 0 : ENOMEM;
}

TEST(a_step_allocates_nothing) {
    const ProblemSettings settings = layer_problem(SPATIAL_ASYMPTOTIC);
    Feedback *feedback =
        feedback_new(scratch_pool(), settings.solver,
                     &(FeedbackSettings){.height = 0.5, .patch = settings.control.patch, .end = 1});
    March march = march_new(scratch_pool(), settings.solver, &settings.timeline,
                            feedback_drive(feedback), copy_of(settings.solver, settings.initial));
    Problem *problem = problem_from(settings);
    const size_t before = allocations;
    assert_true(before > 0);
    while (!march_done(&march))
        assert_ok(march_step(&march));
    assert_ok(trajectory_forward_and_back(&problem->trajectory));
    assert_int_equal(allocations, before);
}

TEST(steps_fall_on_the_marks) {
    Timeline timeline = {.start = 1, .end = 2, .dt = 0.2};
    timeline_add_marks(scratch_pool(), &timeline, 4, (double[]){1.7, 5, 1.3, 1});
    timeline_add_marks(scratch_pool(), &timeline, 3, (double[]){1.3 + 1e-14, 2, -1});
    assert_int_equal(timeline.mark_count, 2);
    const double expected[] = {1, 1.15, 1.3, 1.5, 1.7, 1.85, 2};
    size_t steps = 0;
    const double *times = timeline_times(scratch_pool(), &timeline, &steps);
    assert_int_equal(steps + 1, COUNT(expected));
    assert_below(largest_difference(COUNT(expected), times, expected), 1e-15);
    assert_true(times[2] == 1.3 && times[4] == 1.7 && times[6] == 2);
}

TEST(round_off_adds_no_step) {
    size_t steps = 0;
    timeline_times(scratch_pool(), &(Timeline){.end = 1000, .dt = 0.01}, &steps);
    assert_int_equal(steps, 100000);
}

/* Laminar flow carries harmonic 3 at speed 1, and RK3 is stable up to sqrt(3). */
TEST(the_cfl_number_sets_the_step) {
    const Solver *solver = example_solver(CHANNEL, 8, 17, 6);
    const March march = run_flow(solver, zero_state(solver),
                                 (Timeline){.end = 10, .dt = 10, .cfl = 0.5}, (WallDrive){0});
    assert_relative(march.rate, sqrt(3), 1e-13);
    assert_int_equal(march.steps, 35);
    assert_near(march.energy, 0, 0);
}

TEST(a_blow_up_is_reported_with_a_cure) {
    const Solver *solver = example_solver(CHANNEL, 8, 17, 6);
    Lanes *state = noisy_state(solver, 1, 1e-2);
    const Timeline timeline = {.end = 500, .dt = 5};
    March march = march_new(scratch_pool(), solver, &timeline, (WallDrive){0}, state);
    Status status = STATUS_OK;
    while (status == STATUS_OK && !march_done(&march))
        status = march_step(&march);
    assert_fails(status, STATUS_NUMERICAL, "lower time.dt");
    assert_below(march.time, 100);
    assert_fails(march_check(&march, 7, NAN), STATUS_NUMERICAL, "blew up at time 7");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_allocates_nothing),
        cmocka_unit_test(steps_fall_on_the_marks),
        cmocka_unit_test(round_off_adds_no_step),
        cmocka_unit_test(the_cfl_number_sets_the_step),
        cmocka_unit_test(a_blow_up_is_reported_with_a_cure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
