/* The library's steps, fields, feedback and states against the program. */
#include <stdlib.h>

#include "tests/support/library.h"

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

int main(void) {
    setenv("XDG_CACHE_HOME", scratch_path("cache"), 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stepping_equals_the_run_command),
        cmocka_unit_test(a_replaced_flow_keeps_its_models),
        cmocka_unit_test(fields_pass_through_arrays_and_files),
        cmocka_unit_test(own_feedback_equals_the_built_in_law),
        cmocka_unit_test(a_state_outlives_its_case_and_holds_the_walls),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
