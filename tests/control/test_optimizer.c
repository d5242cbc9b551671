#include "control/optimizer.h"
#include "core/support/numbers.h"
#include "tests/support/check.h"

/* scale times Rosenbrock's function of x / sqrt(scale), as an energy depends on a velocity. */
typedef struct {
    double scale;
    double reach;      /* there is no value further than this from the best point; 0 for no limit */
    bool silent;       /* that shows as a NaN, not as a status */
    double bias;       /* is added to the gradient */
    size_t stop_after; /* evaluations; 0 for never */
    const double *lower, *upper;
    size_t calls;
    double least, best[2];
    double x[2];
    OptimizerReport report;
} Valley;

static Status evaluate(void *context, const double *x, double *value, double *gradient) {
    Valley *valley = context;
    const double unit = sqrt(valley->scale), a = x[0] / unit, b = x[1] / unit;
    if (valley->calls++ == valley->stop_after && valley->stop_after > 0)
        return FAIL(STATUS_STOPPED, "stop");
    if (valley->calls > 1 && valley->reach > 0 &&
        hypot(x[0] - valley->best[0], x[1] - valley->best[1]) > valley->reach) {
        *value = gradient[0] = gradient[1] = NAN;
        return valley->silent ? STATUS_OK : FAIL(STATUS_NUMERICAL, "too far");
    }
    *value = valley->scale * (square(1 - a) + 100 * square(b - a * a));
    gradient[0] = unit * (2 * (a - 1) - 400 * a * (b - a * a) + valley->bias);
    gradient[1] = unit * 200 * (b - a * a);
    if (valley->calls == 1 || *value <= valley->least) {
        valley->least = *value;
        memcpy(valley->best, x, sizeof valley->best);
    }
    return STATUS_OK;
}

/* However the search ends, it must return the best point that it saw. */
static Valley descend(Valley valley, size_t iterations, Status expected, StopReason reason) {
    const Functional functional = {2, valley.lower, valley.upper, evaluate, &valley};
    const OptimizerSettings settings = {.iterations = iterations, .history = 8, .tolerance = 1e-9};
    valley.x[0] = -1.2 * sqrt(valley.scale);
    valley.x[1] = sqrt(valley.scale);
    assert_int_equal(optimizer_run(&functional, &settings, valley.x, &valley.report), expected);
    assert_int_equal(valley.report.reason, reason);
    assert_memory_equal(valley.x, valley.best, sizeof valley.x);
    assert_relative(valley.report.value, valley.least, 0);
    assert_relative(valley.report.first_value, 24.2 * valley.scale, 1e-14);
    assert_true(valley.report.value < valley.report.first_value);
    return valley;
}

static OptimizerReport check_minimum(Valley valley, double a, double b) {
    valley = descend(valley, 500, STATUS_OK, STOP_CONVERGED);
    assert_near(valley.x[0] / sqrt(valley.scale), a, 1e-6);
    assert_near(valley.x[1] / sqrt(valley.scale), b, 1e-6);
    assert_int_equal(valley.report.evaluations, valley.calls);
    return valley.report;
}

TEST(rosenbrock_takes_the_same_iterations_at_any_scale) {
    const size_t iterations = check_minimum((Valley){.scale = 1}, 1, 1).iterations;
    assert_in_range(iterations, 10, 60);
    assert_int_equal(check_minimum((Valley){.scale = 1e-14}, 1, 1).iterations, iterations);
    assert_int_equal(check_minimum((Valley){.scale = 1e6}, 1, 1).iterations, iterations);
}

TEST(bounds_hold_the_minimum_back) {
    const double lower[] = {-2, -2}, upper[] = {0.5, 2};
    check_minimum((Valley){.scale = 1, .lower = lower, .upper = upper}, 0.5, 0.25);
}

TEST(trial_points_without_a_value_shorten_the_step) {
    for (size_t silent = 0; silent <= 1; silent++)
        assert_true(
            check_minimum((Valley){.scale = 1, .reach = 0.1, .silent = silent}, 1, 1).failures > 0);
}

TEST(a_wrong_gradient_is_not_called_converged) {
    descend((Valley){.scale = 1, .bias = 5}, 500, STATUS_OK, STOP_NO_PROGRESS);
}

TEST(the_iteration_limit_is_not_called_converged) {
    const Valley valley = descend((Valley){.scale = 1}, 5, STATUS_OK, STOP_ITERATION_LIMIT);
    assert_int_equal(valley.report.iterations, 5);
}

TEST(an_interruption_keeps_the_best_point) {
    for (size_t calls = 3; calls < 30; calls++)
        descend((Valley){.scale = 1, .stop_after = calls}, 500, STATUS_STOPPED, STOP_INTERRUPTED);
}

/* Keeps the arrays one after the other. */
typedef struct {
    double values[2048];
    size_t used;
    bool restoring;
} Tape;

static void transfer(void *context, const KeptArray *array) {
    Tape *tape = context;
    double *place = tape->values + tape->used;
    tape->used += array->width;
    assert_true(tape->used <= sizeof tape->values / sizeof *tape->values);
    memcpy(tape->restoring ? array->values : place, tape->restoring ? place : array->values,
           array->width * sizeof(double));
}

/* Each evaluation is interrupted once, and a new search takes over. */
TEST(a_restored_search_repeats_the_unbroken_one) {
    const double lower[] = {-2, -2}, upper[] = {0.5, 2};
    const Valley start = {.scale = 1, .reach = 0.1, .lower = lower, .upper = upper, .x = {-1.2, 1}};
    const Valley whole = descend(start, 500, STATUS_OK, STOP_CONVERGED);
    const OptimizerSettings settings = {.iterations = 500, .history = 8, .tolerance = 1e-9};
    Valley valley = start;
    const Functional functional = {2, lower, upper, evaluate, &valley};
    static Tape tape;
    size_t searches = 0;
    for (Status status = STATUS_STOPPED; status == STATUS_STOPPED; searches++) {
        Pool pool = {0};
        Search *search = search_new(&pool, &functional, &settings, valley.x, &valley.report);
        tape.used = 0, tape.restoring = true;
        if (searches > 0) {
            valley.x[0] = valley.x[1] = NAN;
            search_keep(search, &(Keeper){transfer, &tape, true});
        }
        valley.stop_after = valley.calls + 1;
        status = search_run(search);
        tape.used = 0, tape.restoring = false;
        search_keep(search, &(Keeper){transfer, &tape, false});
        pool_release(&pool);
    }
    assert_int_equal(searches, whole.report.evaluations);
    assert_int_equal(valley.report.iterations, whole.report.iterations);
    assert_int_equal(valley.report.failures, whole.report.failures);
    assert_memory_equal(valley.x, whole.x, sizeof valley.x);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rosenbrock_takes_the_same_iterations_at_any_scale),
        cmocka_unit_test(bounds_hold_the_minimum_back),
        cmocka_unit_test(trial_points_without_a_value_shorten_the_step),
        cmocka_unit_test(a_wrong_gradient_is_not_called_converged),
        cmocka_unit_test(the_iteration_limit_is_not_called_converged),
        cmocka_unit_test(an_interruption_keeps_the_best_point),
        cmocka_unit_test(a_restored_search_repeats_the_unbroken_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
