/* The library as a guest in its caller's process: errors, memory, threads and listeners. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/library.h"

TEST(mistakes_come_back_as_statuses) {
    Shearwater *flow = NULL, *run = open_case("channel.ini control.kind=none", SHEARWATER_RUN);
    assert_fails(try_open("absent.ini", SHEARWATER_RUN, &flow), STATUS_RESOURCE, "absent.ini");
    assert_fails(try_open("channel.ini grid.nk=3", SHEARWATER_RUN, &flow), STATUS_BAD_INPUT,
                 "grid.nk");
    assert_fails(try_open("channel.ini grid.nx=65536 grid.nz=65536", SHEARWATER_RUN, &flow),
                 STATUS_RESOURCE, "memory");
    assert_null(flow);
    assert_fails(shearwater_step(NULL), STATUS_BAD_INPUT, "NULL");
    assert_fails(shearwater_get_velocity(run, NULL), STATUS_BAD_INPUT, "NULL");
    assert_fails(shearwater_first_guess(run, NULL, NULL, NULL), STATUS_BAD_INPUT,
                 "SHEARWATER_OPTIMIZE");
    assert_fails(shearwater_set_feedback(run, oppose, NULL), STATUS_BAD_INPUT, "control.kind");
    double *velocity = NEW((size_t)3 * POINTS);
    velocity[5] = NAN;
    assert_fails(shearwater_set_velocity(run, velocity), STATUS_BAD_INPUT, "non-finite");
    flow = open_case("channel.ini time.end=100 time.dt=5", SHEARWATER_RUN);
    while (shearwater_step(flow) == SHEARWATER_OK)
        continue;
    assert_contains(shearwater_error(), "blew up");
    struct sigaction action;
    sigaction(SIGINT, NULL, &action);
    assert_true(action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN);
}

/* The pool is the library's too. */
static int exhaust(void *context, double time, const double *velocity, double *wall) {
    (void)context, (void)time, (void)velocity, (void)wall;
    return POOL_NEW(&(Pool){0}, SIZE_MAX, double) != NULL;
}

TEST(lack_of_memory_does_not_end_the_process) {
    Shearwater *flow = open_case("channel.ini", SHEARWATER_RUN);
    assert_ok(shearwater_set_feedback(flow, exhaust, NULL));
    assert_fails(shearwater_step(flow), STATUS_RESOURCE, "out of memory");
    assert_fails(shearwater_step(flow), STATUS_RESOURCE, "close the case");
    assert_relative(energy(open_case("channel.ini", SHEARWATER_RUN)), 1e-3, 1e-12);
}

TEST(callers_threads_may_each_have_a_case) {
    enum { THREADS = 3 };
    const char *path = scratch_path("channel.ini");
    double values[THREADS] = {0};
#pragma omp parallel for num_threads(THREADS)
    for (int t = 0; t < THREADS; t++) {
        Shearwater *flow = NULL;
        shearwater_open(path, (const char *[]){"optimizer.iterations=1", NULL}, SHEARWATER_OPTIMIZE,
                        &flow);
        double *control = calloc(shearwater_control_size(flow) + 1, sizeof *control);
        shearwater_set_objective(flow, uneven, &(size_t){POINTS});
        shearwater_optimize(flow, control, &values[t]);
        shearwater_close(flow);
        free(control);
    }
    assert_above(fabs(values[0]), 1);
    for (int t = 1; t < THREADS; t++)
        assert_near(values[t], values[0], 0);
}

/* If this hangs, the library has a critical section without a name. */
TEST(gains_can_be_made_inside_a_critical_section_of_the_caller) {
    Shearwater *flow = NULL;
    ShearwaterStatus status = SHEARWATER_OK;
    alarm(120);
#pragma omp critical
    status = try_open("channel.ini feedback.kind=riccati", SHEARWATER_RUN, &flow);
    alarm(0);
    assert_ok(status);
}

static int decline(void *context, const char *line, double fraction) {
    (void)context;
    return strstr(line, "gradient") && fraction <= 1;
}

static void note_warning(void *heard, const char *text) {
    *(bool *)heard |= strstr(text, "stability.alpha") != NULL;
}

TEST(a_listener_hears_warnings_and_can_stop_an_evaluation) {
    bool heard = false;
    double value = 0;
    shearwater_set_listener(decline, note_warning, &heard);
    Shearwater *flow = open_case("channel.ini stability.alpha=2", SHEARWATER_OPTIMIZE);
    double *control = NEW(shearwater_control_size(flow)),
           *gradient = NEW(shearwater_control_size(flow));
    const ShearwaterStatus status = shearwater_evaluate(flow, control, &value, gradient);
    shearwater_set_listener(NULL, NULL, NULL);
    assert_true(heard);
    assert_int_equal(status, SHEARWATER_STOPPED);
    assert_true(value_at(flow, control, gradient) > 0);
}

static void keep_warning(void *kept, const char *text) {
    if (strstr(text, "_every"))
        *(const char **)kept = TEXT("%s", text);
}

TEST(output_without_a_folder_asks_for_one) {
    const char *const keys[] = {"fields_every", "restart_every", "animation_every"};
    for (size_t n = 0; n < sizeof keys / sizeof *keys; n++) {
        const char *warning = "";
        shearwater_set_listener(NULL, keep_warning, &warning);
        open_case(TEXT("channel.ini output.%s=1", keys[n]), SHEARWATER_RUN);
        shearwater_set_listener(NULL, NULL, NULL);
        assert_contains(warning, keys[n]);
        assert_contains(warning, "with a folder");
    }
}

int main(void) {
    setenv("XDG_CACHE_HOME", scratch_path("cache"), 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_come_back_as_statuses),
        cmocka_unit_test(lack_of_memory_does_not_end_the_process),
        cmocka_unit_test(callers_threads_may_each_have_a_case),
        cmocka_unit_test(gains_can_be_made_inside_a_critical_section_of_the_caller),
        cmocka_unit_test(a_listener_hears_warnings_and_can_stop_an_evaluation),
        cmocka_unit_test(output_without_a_folder_asks_for_one),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
