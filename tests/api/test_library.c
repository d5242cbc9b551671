/* The public interface against the program, finite differences and exact values. */
#include "include/shearwater.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/cases.h"
#include "tests/support/program.h"

enum { NX = 8, NY = 17, NZ = 6, POINTS = NX * NY * NZ }; /* of channel.ini */
#define NEW(count) POOL_NEW(scratch_pool(), count, double)

static void close_case(void *flow) {
    shearwater_close(flow);
}

/* The line is a case and its settings. */
static const char **words_of(const char *line) {
    const char **words = POOL_NEW(scratch_pool(), 16, const char *);
    char *rest = NULL;
    words[0] = strtok_r(TEXT("%s", line), " ", &rest);
    for (size_t i = 1; words[i - 1]; i++)
        words[i] = strtok_r(NULL, " ", &rest);
    return words;
}

static ShearwaterStatus try_open(const char *line, ShearwaterUse use, Shearwater **flow) {
    const char **words = words_of(line);
    const ShearwaterStatus status = shearwater_open(scratch_path(words[0]), words + 1, use, flow);
    pool_defer(scratch_pool(), close_case, *flow);
    return status;
}

static Shearwater *open_case(const char *line, ShearwaterUse use) {
    Shearwater *flow = NULL;
    assert_ok(try_open(line, use, &flow));
    return flow;
}

static double energy(Shearwater *flow) {
    double value = NAN;
    assert_ok(shearwater_energy(flow, &value));
    return value;
}

static double final_energy(Shearwater *flow) {
    while (!shearwater_done(flow))
        assert_ok(shearwater_step(flow));
    return energy(flow);
}

static double value_at(Shearwater *flow, const double *control, double *gradient) {
    double value = NAN;
    assert_ok(shearwater_evaluate(flow, control, &value, gradient));
    return value;
}

TEST(stepping_equals_the_run_command) {
    const char *const cases[] = {"swept.ini",
                                 "channel.ini feedback.kind=riccati",
                                 "channel.ini feedback.kind=lqg feedback.penalty=auto time.end=0.5",
                                 "actuators.ini",
                                 "channel.ini time.cfl=0.3 feedback.kind=opposition",
                                 "channel.ini les.model=dynamic les.averaging=lagrangian"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Outcome run = SUCCEED("run", "run %s --force", cases[i]);
        Shearwater *flow = open_case(cases[i], SHEARWATER_RUN);
        assert_relative(final_energy(flow), result(run, "energy_final"), 1e-10);
        assert_near(shearwater_time(flow), result(run, "time"), 0);
        const Values w = variable(run, "field.nc", "w");
        double *velocity = NEW(3 * w.count);
        assert_ok(shearwater_get_velocity(flow, velocity));
        assert_below(variable_difference(w, (Values){w.count, velocity + 2 * w.count}), 1e-12);
        assert_fails(shearwater_step(flow), STATUS_BAD_INPUT, "time.end");
    }
}

TEST(a_replaced_flow_keeps_its_models) {
    const char *const models[] = {"les.model=smagorinsky",
                                  "les.model=dynamic les.averaging=lagrangian",
                                  "les.model=smagorinsky wall.model=schumann"};
    for (size_t n = 0; n < 2 * sizeof models / sizeof *models; n++) {
        const char *line = TEXT("channel.ini %s", models[n / 2]);
        Shearwater *source = open_case(line, SHEARWATER_RUN);
        Shearwater *flow = open_case(TEXT("%s initial.kind=noise", line), SHEARWATER_RUN);
        double *velocity = NEW((size_t)3 * POINTS);
        assert_ok(shearwater_get_velocity(source, velocity));
        assert_ok(shearwater_write_field(source, scratch_path("model.nc")));
        assert_ok(n % 2 ? shearwater_set_velocity(flow, velocity)
                        : shearwater_read_field(flow, scratch_path("model.nc")));
        assert_relative(final_energy(flow), final_energy(source), 1e-9);
    }
}

TEST(fields_pass_through_arrays_and_files) {
    Shearwater *source = open_case("channel.ini", SHEARWATER_RUN);
    double *velocity = NEW((size_t)3 * POINTS);
    assert_ok(shearwater_get_velocity(source, velocity));
    assert_ok(shearwater_write_field(source, scratch_path("start.nc")));
    const double expected = final_energy(source);
    for (int from_file = 0; from_file < 2; from_file++) {
        Shearwater *flow = open_case("channel.ini initial.energy=0", SHEARWATER_RUN);
        assert_ok(from_file ? shearwater_read_field(flow, scratch_path("start.nc"))
                            : shearwater_set_velocity(flow, velocity));
        assert_fails(shearwater_read_field(flow, "absent.nc"), STATUS_RESOURCE, "absent.nc");
        assert_relative(energy(flow), 1e-3, 1e-12);
        assert_relative(final_energy(flow), expected, 1e-11);
    }
    Shearwater *problem = open_case("channel.ini initial.energy=0", SHEARWATER_OPTIMIZE);
    assert_ok(shearwater_set_velocity(problem, velocity));
    assert_relative(value_at(problem, NEW(shearwater_control_size(problem)), NULL),
                    result(SUCCEED("free", "run channel.ini"), "objective"), 1e-11);
}

/* Opposition control that senses at the fourth point from each wall. */
static int oppose(void *context, double time, const double *velocity, double *wall) {
    const double *stop = context;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < (size_t)NZ * NX; i++)
            wall[side * NZ * NX + i] =
                -velocity[POINTS + (i / NX * NY + (side ? NY - 4 : 3)) * NX + i % NX];
    return time > *stop;
}

TEST(own_feedback_equals_the_built_in_law) {
    const char *const windows[] = {"", "control.walls=upper control.start=0.5 control.end=1.5 "
                                       "control.x_end=4 control.limit=0.002"};
    for (size_t i = 0; i < 2; i++) {
        const Outcome run = SUCCEED(
            "law", "run channel.ini feedback.kind=opposition feedback.height=%.17g %s --force",
            1 - cos(3 * M_PI / (NY - 1)), windows[i]);
        Shearwater *flow = open_case(TEXT("channel.ini %s", windows[i]), SHEARWATER_RUN);
        double stop = 0.99;
        assert_ok(shearwater_set_feedback(flow, oppose, &stop));
        while (shearwater_step(flow) == SHEARWATER_OK)
            continue;
        assert_contains(shearwater_error(), "returned 1 at time 1");
        stop = INFINITY;
        assert_relative(final_energy(flow), result(run, "energy_final"), 1e-11);
    }
}

TEST(optimum_equals_that_of_the_optimize_command) {
    const char *const cases[] = {
        "swept.ini time.cfl=0.5", "channel.ini control.limit=0.01",
        "channel.ini control.kind=initial",
        "wall.ini les.model=smagorinsky wall.model=schumann control.kind=stress "
        "control.interval=0.05 objective.kind=mean_profile"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *line = TEXT("%s optimizer.iterations=2", cases[i]);
        const double expected =
            result(SUCCEED("best", "optimize %s --force", line), "objective_final");
        Shearwater *flow = open_case(line, SHEARWATER_OPTIMIZE);
        const size_t size = shearwater_control_size(flow);
        double *control = NEW(size), *upper = NEW(size), value = NAN;
        assert_ok(shearwater_first_guess(flow, control, NULL, upper));
        assert_int_equal(isfinite(upper[0]) != 0, i == 1);
        assert_ok(shearwater_optimize(flow, control, &value));
        assert_relative(value, i == 2 ? -expected : expected, 1e-8);
        assert_ok(shearwater_write_control(flow, control, scratch_path("own.nc")));
        if (i > 0)
            assert_relative(
                result(SUCCEED("replay", "run %s control.file=own.nc --force", line), "objective"),
                expected, 1e-8);
    }
}

/* Nonlinear, and different at each time, point and component. */
static int uneven(void *context, double time, const double *velocity, double *value,
                  double *gradient) {
    for (size_t i = 0; i < *(const size_t *)context; i++) {
        const double weight = (1 + time) * random_uniform(7, i);
        *value += weight * exp(velocity[i]);
        if (gradient)
            gradient[i] += weight * exp(velocity[i]);
    }
    return 0;
}

TEST(own_objective_has_the_gradient_of_finite_differences) {
    const char *const cases[] = {"channel.ini control.start=0.5 adjoint.snapshots=3",
                                 "channel.ini grid.nx=19 grid.ny=12 objective.kind=terminal_energy",
                                 "channel.ini control.kind=initial grid.nz=1", "swept.ini"};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        Shearwater *flow = open_case(cases[n], SHEARWATER_OPTIMIZE);
        size_t count = 3;
        for (int axis = 0; axis < 3; axis++)
            count *= shearwater_axis(flow, axis, NULL, NULL);
        assert_ok(shearwater_set_objective(flow, uneven, &count));
        const size_t size = shearwater_control_size(flow);
        double *control = NEW(size), *gradient = NEW(size), *moved = NEW(size), difference = 0;
        assert_ok(shearwater_first_guess(flow, control, NULL, NULL));
        value_at(flow, control, gradient);
        const double norm = sqrt(dot(size, gradient, gradient)), step = 3e-6 / norm;
        for (int sign = -1; sign <= 1; sign += 2) {
            for (size_t i = 0; i < size; i++)
                moved[i] = control[i] + sign * step * gradient[i];
            difference += sign * value_at(flow, moved, NULL) / (2 * step);
        }
        assert_relative(difference, norm * norm, 1e-6);
    }
}

/* The integral of t y^2 over the box. It may not step its own case. */
static int moment(void *context, double time, const double *velocity, double *value,
                  double *gradient) {
    double y[NY], dx[NX], dy[NY], dz[NZ];
    (void)velocity;
    shearwater_axis(context, 0, NULL, dx);
    shearwater_axis(context, 1, y, dy);
    shearwater_axis(context, 2, NULL, dz);
    for (size_t j = 0; j < NY; j++)
        *value += time * y[j] * y[j] * dy[j] * NX * dx[0] * NZ * dz[0];
    return gradient || shearwater_energy(context, &(double){0}) != SHEARWATER_BAD_INPUT;
}

TEST(own_objective_is_integrated_over_time_and_can_stop) {
    Shearwater *flow =
        open_case("channel.ini control.start=1 objective.start=0.5", SHEARWATER_OPTIMIZE);
    const size_t size = shearwater_control_size(flow);
    const double own = value_at(flow, NEW(size), NULL);
    assert_ok(shearwater_set_objective(flow, moment, flow));
    assert_fails(shearwater_evaluate(flow, NEW(size), &(double){0}, NEW(size)), STATUS_STOPPED,
                 "the objective returned 1");
    assert_relative(value_at(flow, NEW(size), NULL), (4 - 0.25) / 2 * 8 * M_PI * M_PI / 3, 1e-13);
    assert_ok(shearwater_set_objective(flow, NULL, NULL));
    assert_near(value_at(flow, NEW(size), NULL), own, 0);
}

/* The caller closes it. */
static Shearwater *open_in(const char *folder, const char *line, ShearwaterUse use,
                           ShearwaterFolderUse folder_use) {
    const char **words = words_of(line);
    Shearwater *flow = NULL;
    assert_ok(shearwater_open_folder(scratch_path(words[0]), words + 1, use, scratch_path(folder),
                                     folder_use, &flow));
    return flow;
}

static double result_of(Shearwater *flow, const char *key) {
    double value = NAN;
    assert_ok(shearwater_result(flow, key, &value));
    return value;
}

TEST(a_run_that_is_closed_and_resumed_leaves_the_folder_of_the_command) {
    const struct {
        ShearwaterUse use;
        const char *line, *table;
    } cases[] = {{SHEARWATER_RUN, "turbulent.ini statistics.start=0 feedback.kind=opposition",
                  "profile.csv"},
                 {SHEARWATER_RUN, "swept.ini feedback.kind=riccati", "streamwise.csv"},
                 {SHEARWATER_RUN, "swept.ini feedback.kind=lqg", "estimation.csv"},
                 {SHEARWATER_OPTIMIZE,
                  "channel.ini optimizer.horizon=0.8 optimizer.iterations=2 control.interval=0.2",
                  "horizons.csv"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome whole =
            SUCCEED("whole", "%s %s --force", cases[n].use == SHEARWATER_RUN ? "run" : "optimize",
                    cases[n].line);
        Shearwater *flow = open_in("own", cases[n].line, cases[n].use, SHEARWATER_FORCE);
        for (size_t step = 0; step < 11; step++)
            assert_ok(shearwater_step(flow));
        const double time = shearwater_time(flow);
        shearwater_close(flow);
        assert_contains(scratch_read(scratch_path("own/summary.json")), "stopped");
        flow = open_in("own", cases[n].line, cases[n].use, SHEARWATER_RESUME);
        assert_near(shearwater_time(flow), time, 0);
        assert_near(final_energy(flow), result(whole, "energy_final"), 0);
        assert_near(result_of(flow, "re_tau"), result(whole, "re_tau"), 0);
        assert_near(result_of(flow, "resolution_y"), result(whole, "resolution_y"), 0);
        assert_same_file((Outcome){.folder = "own"}, whole, "history.csv");
        assert_same_file((Outcome){.folder = "own"}, whole, cases[n].table);
        assert_contains(scratch_read(scratch_path("own/summary.json")), "done");
        shearwater_close(flow);
    }
}

TEST(the_command_goes_on_from_what_the_library_saved) {
    Shearwater *flow = open_in("saved", "channel.ini", SHEARWATER_RUN, SHEARWATER_FRESH),
               *second = NULL;
    assert_ok(shearwater_step(flow));
    assert_ok(shearwater_save(flow));
    assert_near(variable((Outcome){.folder = "saved"}, "field.nc", "time").at[0],
                shearwater_time(flow), 0);
    assert_near(result_of(flow, "steps"), 1, 0);
    assert_fails(shearwater_result(flow, "resolved", &(double){0}), STATUS_BAD_INPUT, "resolved");
    shearwater_close(flow);
    assert_fails(shearwater_open_folder(scratch_path("channel.ini"), NULL, SHEARWATER_RUN,
                                        scratch_path("saved"), SHEARWATER_FRESH, &second),
                 STATUS_BAD_INPUT, "saved");
    const Outcome resumed = SUCCEED("saved", "run channel.ini --resume");
    assert_contains(resumed.err, "resuming");
    flow = open_case("channel.ini", SHEARWATER_RUN);
    assert_fails(shearwater_save(flow), STATUS_BAD_INPUT, "shearwater_open_folder");
    final_energy(flow);
    assert_near(result_of(flow, "objective"), result(resumed, "objective"), 0);
    assert_int_equal(result_of(flow, "resolved"),
                     strcmp(summary_text(resumed.summary, "resolved"), "yes") == 0);
}

TEST(own_feedback_is_resumed_and_its_record_replays) {
    const double expected = final_energy(open_case("channel.ini", SHEARWATER_RUN));
    double stop = 0.99, found = NAN;
    for (size_t part = 0; part < 2; part++, stop = INFINITY) {
        Shearwater *flow = open_in("law_in", "channel.ini", SHEARWATER_RUN, SHEARWATER_RESUME);
        assert_ok(shearwater_set_feedback(flow, oppose, &stop));
        while (!shearwater_done(flow) && shearwater_step(flow) == SHEARWATER_OK)
            continue;
        found = energy(flow);
        shearwater_close(flow);
    }
    assert_above(fabs(found / expected - 1), 1e-3);
    assert_relative(result(SUCCEED("law_again", "run channel.ini control.file=law_in/control.nc"),
                           "energy_final"),
                    found, 1e-11);
}

TEST(a_search_in_a_folder_is_resumed) {
    double value = NAN;
    for (size_t iterations = 2; iterations <= 4; iterations += 2) {
        Shearwater *flow =
            open_in("search", TEXT("channel.ini optimizer.iterations=%zu", iterations),
                    SHEARWATER_OPTIMIZE, SHEARWATER_RESUME);
        assert_ok(shearwater_optimize(flow, NEW(shearwater_control_size(flow)), &value));
        assert_near(result_of(flow, "iterations"), (double)iterations, 0);
        shearwater_close(flow);
    }
    const Outcome whole = SUCCEED("search_whole", "optimize channel.ini optimizer.iterations=4");
    assert_near(value, result(whole, "objective_final"), 0);
    assert_near(result(SUCCEED("search", "optimize channel.ini optimizer.iterations=4 --resume"),
                       "objective"),
                result(whole, "objective"), 0);
}

/* The energy, as the case's own objective has it. */
static int own_energy(void *context, double time, const double *velocity, double *value,
                      double *gradient) {
    double y[NY], dx[NX], dy[NY], dz[NZ];
    (void)time;
    shearwater_axis(context, 0, NULL, dx);
    shearwater_axis(context, 1, y, dy);
    shearwater_axis(context, 2, NULL, dz);
    for (size_t i = 0; i < (size_t)3 * POINTS; i++) {
        const size_t j = i / NX % NY;
        const double u = velocity[i] - (i < POINTS ? 1 - y[j] * y[j] : 0),
                     volume = dx[0] * dy[j] * dz[0];
        *value += volume * u * u / 2;
        if (gradient)
            gradient[i] = volume * u;
    }
    return 0;
}

TEST(a_receding_horizon_takes_the_callers_objective) {
    const char *line =
        "channel.ini optimizer.horizon=0.8 optimizer.iterations=2 control.interval=0.2";
    Shearwater *flow = open_case(line, SHEARWATER_OPTIMIZE),
               *own = open_case(TEXT("%s objective.kind=drag", line), SHEARWATER_OPTIMIZE);
    assert_ok(shearwater_set_objective(own, own_energy, own));
    assert_fails(shearwater_evaluate(own, NEW(1), &(double){0}, NULL), STATUS_BAD_INPUT,
                 "optimizer.horizon");
    assert_relative(final_energy(own), final_energy(flow), 1e-3);
    assert_relative(result_of(own, "objective"), result_of(flow, "objective"), 1e-3);
    assert_above(fabs(final_energy(open_case("channel.ini", SHEARWATER_RUN)) / energy(flow) - 1),
                 0.02);
}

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

TEST(a_state_outlives_its_case_and_holds_the_walls) {
    const char *line = "channel.ini les.model=dynamic sensor.tap.measures=pressure sensor.tap.x=0";
    Shearwater *first = NULL, *second = open_case(line, SHEARWATER_RUN);
    const char **words = words_of(line);
    ShearwaterState *state = NULL;
    double *wall = NEW(POINTS), *plane = NEW(POINTS), tap = 0;
    wall[3] = 0.01;
    assert_ok(shearwater_open(scratch_path(words[0]), words + 1, SHEARWATER_RUN, &first));
    assert_ok(shearwater_set_wall(first, wall));
    assert_ok(shearwater_step_towards(first, 0.03));
    assert_ok(shearwater_save_state(first, &state));
    assert_ok(shearwater_get_sensors(first, &tap));
    const double unbroken = final_energy(first);
    shearwater_close(first);
    assert_ok(shearwater_restore_state(second, state));
    shearwater_free_state(state);
    assert_near(shearwater_time(second), 0.03, 0);
    assert_ok(shearwater_get_plane(second, SHEARWATER_PRESSURE, -1, plane));
    assert_relative(plane[0], tap, 1e-10);
    assert_near(final_energy(second), unbroken, 0);
    assert_string_equal(shearwater_sensor_name(second, 0), "tap");
    assert_null(shearwater_sensor_name(second, 1));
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

int main(void) {
    setenv("XDG_CACHE_HOME", scratch_path("cache"), 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stepping_equals_the_run_command),
        cmocka_unit_test(a_replaced_flow_keeps_its_models),
        cmocka_unit_test(fields_pass_through_arrays_and_files),
        cmocka_unit_test(own_feedback_equals_the_built_in_law),
        cmocka_unit_test(optimum_equals_that_of_the_optimize_command),
        cmocka_unit_test(own_objective_has_the_gradient_of_finite_differences),
        cmocka_unit_test(own_objective_is_integrated_over_time_and_can_stop),
        cmocka_unit_test(a_run_that_is_closed_and_resumed_leaves_the_folder_of_the_command),
        cmocka_unit_test(the_command_goes_on_from_what_the_library_saved),
        cmocka_unit_test(own_feedback_is_resumed_and_its_record_replays),
        cmocka_unit_test(a_search_in_a_folder_is_resumed),
        cmocka_unit_test(a_receding_horizon_takes_the_callers_objective),
        cmocka_unit_test(mistakes_come_back_as_statuses),
        cmocka_unit_test(lack_of_memory_does_not_end_the_process),
        cmocka_unit_test(callers_threads_may_each_have_a_case),
        cmocka_unit_test(gains_can_be_made_inside_a_critical_section_of_the_caller),
        cmocka_unit_test(a_state_outlives_its_case_and_holds_the_walls),
        cmocka_unit_test(a_listener_hears_warnings_and_can_stop_an_evaluation),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
