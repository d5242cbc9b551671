#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "control/optimizer/optimizer.h"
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

/* A random quadratic with its least value, 0, at a point of the unit cube or near it. */
typedef struct {
    Functional functional;
    size_t seed, outside;
    size_t calls, spoilt_call; /* which has a value but no gradient */
} Bowl;

static Status evaluate_bowl(void *context, const double *x, double *value, double *gradient) {
    Bowl *bowl = context;
    const Functional *box = &bowl->functional;
    *value = 0;
    for (size_t i = 0; i < box->size; i++) {
        const double weight = 5.5 + 4.5 * random_uniform(bowl->seed, 2 * i);
        const double error =
            x[i] + (i > 0 ? 0.3 * x[i - 1] : 0) - random_uniform(bowl->seed, 2 * i + 1);
        *value += weight * square(error);
        gradient[i] = 2 * weight * error;
        if (i > 0)
            gradient[i - 1] += 0.6 * weight * error;
        bowl->outside += box->lower && !(box->lower[i] <= x[i] && x[i] <= box->upper[i]);
    }
    if (++bowl->calls == bowl->spoilt_call)
        gradient[0] = NAN;
    return STATUS_OK;
}

static Status descend_bowl(Bowl *bowl, bool bounded, double tolerance, OptimizerReport *report) {
    static const double lower[] = {-0.3, -0.3, -0.3, -0.3, -0.3, -0.3},
                        upper[] = {0.7, 0.7, 0.7, 0.7, 0.7, 0.7};
    bowl->functional = (Functional){1 + bowl->seed % 6, bounded ? lower : NULL,
                                    bounded ? upper : NULL, evaluate_bowl, bowl};
    const OptimizerSettings settings = {.iterations = 500, .history = 8, .tolerance = tolerance};
    return optimizer_run(&bowl->functional, &settings, (double[6]){0}, report);
}

TEST(no_trial_leaves_the_bounds_by_a_bit) {
    OptimizerReport report;
    for (size_t seed = 0; seed < 300; seed++) {
        Bowl bowl = {.seed = seed};
        assert_ok(descend_bowl(&bowl, true, 1e-6, &report));
        assert_int_equal(bowl.outside, 0);
    }
}

TEST(a_value_without_a_gradient_is_no_value) {
    OptimizerReport report;
    assert_fails(descend_bowl(&(Bowl){.seed = 5, .spoilt_call = 1}, false, 1e-6, &report),
                 STATUS_NUMERICAL, "first guess");
    for (size_t call = 2; call < 6; call++) {
        assert_ok(descend_bowl(&(Bowl){.seed = 5, .spoilt_call = call}, false, 1e-6, &report));
        assert_int_equal(report.reason, STOP_CONVERGED);
        assert_int_equal(report.failures, 1);
    }
}

/* In a process of its own, since Fortran's output is flushed only at the end. Without the test of
 * round-off, most of these searches make L-BFGS-B print. */
TEST(a_search_down_to_round_off_is_quiet) {
    enum { SEARCHES = 100 };
    int ends[2], ending = 0;
    assert_int_equal(pipe(ends), 0);
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        dup2(ends[1], STDOUT_FILENO);
        OptimizerReport report;
        for (size_t seed = 0; seed < SEARCHES; seed++)
            if (descend_bowl(&(Bowl){.seed = seed}, false, 0, &report) != STATUS_OK ||
                report.gradient_norm > 1e-13 * report.first_gradient_norm)
                exit(1);
        exit(0);
    }
    close(ends[1]);
    size_t lines = 0;
    for (char byte = 0; read(ends[0], &byte, 1) == 1;)
        lines += byte == '\n';
    close(ends[0]);
    assert_int_equal(waitpid(child, &ending, 0), child);
    assert_int_equal(ending, 0);
    assert_int_equal(lines, 0);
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
            search_keep(search, &(Archive){transfer, &tape, true});
        }
        valley.stop_after = valley.calls + 1;
        status = search_run(search);
        tape.used = 0, tape.restoring = false;
        search_keep(search, &(Archive){transfer, &tape, false});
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
        cmocka_unit_test(no_trial_leaves_the_bounds_by_a_bit),
        cmocka_unit_test(a_value_without_a_gradient_is_no_value),
        cmocka_unit_test(a_search_down_to_round_off_is_quiet),
        cmocka_unit_test(a_restored_search_repeats_the_unbroken_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
