#include <omp.h>

#include "core/terms/list.h"
#include "tests/support/problems.h"

static Evaluation check_same_bits(Problem *problem, const Evaluation *expected) {
    const Evaluation at = evaluate_at(problem, random_control(problem, 1, 0.02));
    const size_t size = problem->size;
    assert_above(largest_difference(size, at.gradient, NULL), 1e-6);
    if (expected) {
        assert_memory_equal(&at.value, &expected->value, sizeof at.value);
        assert_memory_equal(at.gradient, expected->gradient, size * sizeof *at.gradient);
    }
    return at;
}

static void check_schedules(ProblemSettings settings) {
    /* r n - C(s + r, s + 1) advances, for n = 24 steps, s snapshots and r = 23, 4, 2, 1 repeats. */
    const size_t snapshots[] = {1, 3, 10, 24}, advances[] = {276, 61, 36, 23};
    Problem *problem = problem_from(settings);
    const Evaluation expected = check_same_bits(problem, NULL);
    assert_true(problem->trajectory.plan.every_stage);
    assert_int_equal(problem->trajectory.advances, 24);
    for (size_t n = 0; n < COUNT(snapshots); n++) {
        const size_t count = snapshots[n], in_memory[] = {count, count / 2, 0};
        for (size_t m = 0; m < COUNT(in_memory); m++) {
            const double memory = (double)in_memory[m] *
                                  (double)(state_extent(&settings.solver->grid) * sizeof(Lanes));
            settings.store = (StoreSettings){count, memory, 1e9, scratch_folder()};
            problem = problem_from(settings);
            check_same_bits(problem, &expected);
            assert_int_equal(problem->trajectory.plan.on_disk, count - in_memory[m]);
            assert_int_equal(problem->trajectory.advances, advances[n]);
        }
    }
    check_same_bits(problem, &expected);
    double value = 0;
    assert_ok(problem_functional(problem).evaluate(problem, expected.x, &value, NULL));
    assert_memory_equal(&value, &expected.value, sizeof value);
}

TEST(no_schedule_changes_a_bit_in_a_channel) {
    check_schedules(example_problem(example_solver(CHANNEL, 8, 17, 6)));
}

TEST(no_schedule_changes_a_bit_in_a_forced_layer) {
    check_schedules(layer_problem(SPATIAL_ASYMPTOTIC));
}

TEST(threads_change_no_bit) {
    const int usual = omp_get_max_threads();
    Evaluation expected;
    const Lanes *expected_state = NULL;
    for (int threads = 1; threads <= 2; threads++) {
        omp_set_num_threads(threads);
        const Solver *solver = example_solver(CHANNEL, 18, 33, 16);
        omp_set_num_threads(usual);
        assert_int_equal(solver->grid.threads, threads);
        ProblemSettings settings = example_problem(solver);
        settings.objective.density.window =
            energy_window(scratch_pool(), &solver->settings.grid, 1, 4);

        expected = check_same_bits(problem_from(settings), threads > 1 ? &expected : NULL);
        Lanes *state = copy_of(solver, settings.initial);
        run_flow(solver, state, (Timeline){.end = 0.5, .dt = 1, .cfl = 0.5}, (WallDrive){0});
        if (expected_state)
            assert_memory_equal(state, expected_state, state_size(&solver->grid) * sizeof *state);
        expected_state = state;
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_schedule_changes_a_bit_in_a_channel),
        cmocka_unit_test(no_schedule_changes_a_bit_in_a_forced_layer),
        cmocka_unit_test(threads_change_no_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
