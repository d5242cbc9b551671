#include "tests/support/cases.h"
#include "tests/support/program.h"

/* The optima are those of least squares on the exact propagator. */
static void assert_optimum(const char *keys, double optimum) {
    const Outcome best = SUCCEED(
        "optimum", "optimize %s optimizer.iterations=200 optimizer.verify=no --force", keys);
    assert_below(result(best, "evaluations"), 5.5);
    assert_string_equal(summary_text(best.summary, "stop_reason"), "converged");
    assert_relative(result(best, "objective_final") / result(best, "objective_uncontrolled"),
                    optimum, 5e-3);
}

#define CHANNEL_MODE "mode.ini grid.ny=49 time.dt=0.2 optimizer.tolerance=3e-4 "

TEST(channel_mode_reaches_the_linear_optimum_at_any_energy) {
    skip_if_sanitized();
    assert_optimum(CHANNEL_MODE "initial.energy=1e-8", 0.0408700);
    assert_optimum(CHANNEL_MODE "initial.energy=1e-14", 0.0408700);
}

TEST(crossflow_mode_reaches_the_linear_optimum) {
    skip_if_sanitized();
    assert_optimum("crossflow.ini optimizer.tolerance=5e-4", 0.0492978);
}

TEST(run_replays_the_best_control) {
    const char *const cases[] = {
        "channel.ini", "swept.ini", "channel.ini control.limit=0.01",
        "channel.ini objective.kind=terminal_energy control.start=0.5 control.end=1.5"};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Outcome best =
            SUCCEED("best", "optimize %s optimizer.iterations=3 --force", cases[i]);
        const Outcome run = SUCCEED("run", "run %s control.file=best/control.nc --force", cases[i]);
        assert_below(result(best, "objective_final"),
                     0.999 * result(best, "objective_uncontrolled"));
        assert_relative(result(run, "objective"), result(best, "objective_final"), 1e-11);
        assert_below(field_difference(run, best), 1e-12);
    }
}

TEST(limit_bounds_the_stored_control) {
    const Outcome loose = SUCCEED("loose", "optimize channel.ini optimizer.iterations=8");
    const Outcome held =
        SUCCEED("held", "optimize channel.ini optimizer.iterations=8 control.limit=0.01");
    assert_above(largest_size(variable(loose, "control.nc", "v_lower")), 0.02);
    assert_between(largest_size(variable(held, "control.nc", "v_lower")), 0.008, 0.01 + 1e-14);
    assert_between(largest_size(variable(held, "control.nc", "v_upper")), 0.008, 0.01 + 1e-14);
}

TEST(control_keeps_to_its_window_without_net_flux) {
    const Outcome best = SUCCEED("window", "optimize swept.ini optimizer.iterations=2");
    const Values v = variable(best, "control.nc", "v_lower"), x = variable(best, "control.nc", "x");
    const size_t area = 4 * x.count;
    const double zero = 1e-12 * largest_size(v);
    assert_above(zero, 1e-18);
    assert_int_equal(v.count, 5 * area);
    for (size_t knot = 0; knot < 5; knot++) {
        double flux = 0;
        for (size_t n = 0; n < area; n++) {
            const double at = x.at[n % x.count];
            flux += v.at[knot * area + n];
            if (at < 10 - 1e-9 || at > 40 + 1e-9 || knot % 4 == 0)
                assert_near(v.at[knot * area + n], 0, zero);
        }
        assert_near(flux, 0, zero);
    }
    assert_near(largest_size(variable(best, "control.nc", "v_upper")), 0, 0);
}

TEST(convergence_is_reported_only_when_reached) {
    const Outcome cut = SUCCEED("cut", "optimize channel.ini optimizer.iterations=1");
    assert_string_equal(summary_text(cut.summary, "stop_reason"), "iteration_limit");
    const Outcome met = SUCCEED("met", "optimize channel.ini optimizer.tolerance=0.1");
    assert_string_equal(summary_text(met.summary, "stop_reason"), "converged");
    assert_below(result(met, "gradient_norm_final"), 0.1 * result(met, "gradient_norm_initial"));
    const Outcome stuck = SUCCEED("stuck", "optimize mode.ini grid.ny=17 time.end=1 "
                                           "control.interval=0.5 optimizer.tolerance=0 "
                                           "optimizer.iterations=1000");
    assert_string_equal(summary_text(stuck.summary, "stop_reason"), "no_progress");
    assert_contains(stuck.err, "no lower objective");
}

TEST(blow_up_in_a_line_search_shortens_the_step) {
    const Outcome best =
        SUCCEED("wild", "optimize channel.ini time.end=20 time.dt=0.25 "
                        "control.end=0.5 control.interval=0.25 control.penalty=0 "
                        "control.modes_x=0 optimizer.iterations=3 optimizer.precondition=no");
    assert_above(result(best, "failed_evaluations"), 1);
    assert_below(result(best, "objective_final"), 0.999 * result(best, "objective_uncontrolled"));
}

TEST(gradient_is_exact_and_the_same_with_any_store) {
    const char *const stores[] = {"adjoint.snapshots=3", "adjoint.snapshots=10",
                                  "adjoint.snapshots=all", "adjoint.snapshots=10 adjoint.disk=yes"};
    const Outcome first = SUCCEED("stages", "gradcheck channel.ini");
    assert_below(result(first, "finite_difference_error"), 1e-7);
    assert_below(result(first, "transpose_error"), 1e-12);
    assert_near(result(first, "taylor_rate"), 2, 0.05);
    assert_results(first, "gradient_cost");
    assert_contains(first.out, "taylor_remainder");
    for (size_t i = 0; i < sizeof stores / sizeof *stores; i++) {
        const Outcome check = SUCCEED(TEXT("store%zu", i), "gradcheck channel.ini %s", stores[i]);
        assert_near(result(check, "gradient_norm"), result(first, "gradient_norm"), 0);
        assert_int_equal(result(check, "snapshots_on_disk") > 0, i == 3);
        assert_int_equal(result(check, "steps_advanced") > result(check, "steps"), i != 2);
        assert_int_equal(scratch_count(output_path(check, "")),
                         scratch_count(output_path(first, "")));
    }
}

TEST(gradient_is_exact_in_a_swept_growing_layer) {
    const char *const tops[] = {"asymptotic", "neumann"};
    for (size_t i = 0; i < 2; i++) {
        const Outcome check = SUCCEED(tops[i], "gradcheck swept.ini flow.top=%s", tops[i]);
        assert_below(result(check, "finite_difference_error"), 1e-7);
        assert_below(result(check, "transpose_error"), 1e-12);
        assert_near(result(check, "taylor_rate"), 2, 0.05);
    }
}

/* Over a long chaotic run no finite difference is small enough. */
TEST(failed_gradient_check_ends_with_3) {
    skip_if_sanitized();
    const Outcome check = END_WITH(3, "chaos",
                                   "gradcheck channel.ini flow.reynolds=4000 grid.nx=6 grid.ny=13 "
                                   "grid.dealias_y=yes initial.energy=2e-2 time.end=150 "
                                   "time.dt=0.25 control.interval=50");
    assert_contains(check.err, "the gradient check failed");
    assert_contains(check.err, "chaos makes the gradient useless");
    assert_string_equal(summary_text(check.summary, "status"), "failed");
    assert_above(result(check, "finite_difference_error"), 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(channel_mode_reaches_the_linear_optimum_at_any_energy),
        cmocka_unit_test(crossflow_mode_reaches_the_linear_optimum),
        cmocka_unit_test(run_replays_the_best_control),
        cmocka_unit_test(limit_bounds_the_stored_control),
        cmocka_unit_test(control_keeps_to_its_window_without_net_flux),
        cmocka_unit_test(convergence_is_reported_only_when_reached),
        cmocka_unit_test(blow_up_in_a_line_search_shortens_the_step),
        cmocka_unit_test(gradient_is_exact_and_the_same_with_any_store),
        cmocka_unit_test(gradient_is_exact_in_a_swept_growing_layer),
        cmocka_unit_test(failed_gradient_check_ends_with_3),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
