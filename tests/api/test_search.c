/* The library's objectives and searches against the program, finite differences and exact values.
 */
#include <stdlib.h>

#include "tests/support/library.h"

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

int main(void) {
    setenv("XDG_CACHE_HOME", scratch_path("cache"), 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optimum_equals_that_of_the_optimize_command),
        cmocka_unit_test(own_objective_has_the_gradient_of_finite_differences),
        cmocka_unit_test(own_objective_is_integrated_over_time_and_can_stop),
        cmocka_unit_test(a_receding_horizon_takes_the_callers_objective),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
