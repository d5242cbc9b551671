#include "tests/support/program.h"

#define TARGET "-0.8574,1.2376,1.5980,-1.3525"
#define FLOW "nozzle flow.ini output.figures=no "
#define RECOVER FLOW "nozzle.target=" TARGET " "

static const double COEFFICIENTS[] = {-0.8574, 1.2376, 1.5980, -1.3525};

static int write_case(void **fixture) {
    (void)fixture;
    scratch_write("flow.ini", "[nozzle]\ncells = 200\ntotal_pressure = 200000\n"
                              "total_temperature = 300\nback_pressure = 174488\n"
                              "shape = -0.9474  1.1376 1.7380\t-1.4525\n");
    return 0;
}

static void assert_recovered(Outcome outcome) {
    for (size_t k = 0; k < 4; k++)
        assert_near(result(outcome, TEXT("coefficients.a%zu", k)), COEFFICIENTS[k], 1e-5);
}

TEST(without_a_target_the_flow_is_written_in_si_units) {
    const Outcome flow = SUCCEED("flow", FLOW "nozzle.shape=" TARGET);
    assert_relative(result(flow, "mach_inlet"), 0.421456, 1e-4);
    assert_relative(result(flow, "mach_exit"), 0.445864, 1e-4);
    assert_false(has_output(flow, "iterations.csv"));
    const double density = column(flow, "nozzle.csv", "density").at[100],
                 velocity = column(flow, "nozzle.csv", "velocity").at[100],
                 pressure = column(flow, "nozzle.csv", "pressure").at[100];
    assert_relative(pressure, 200000 * pow(1 + square(0.579878) / 5, -3.5), 1e-4);
    assert_relative(pressure / (287 * density) + square(velocity) / (2 * 1004.5), 300, 1e-4);
    /* Its table serves as a target, and its case.ini as a case. */
    assert_recovered(SUCCEED("from_file", FLOW "nozzle.target_file=flow/nozzle.csv"));
    assert_near(result(SUCCEED("again", "nozzle flow/case.ini"), "mach_inlet"),
                result(flow, "mach_inlet"), 0);
}

TEST(the_target_is_recovered_in_every_regime) {
    const int back_pressures[] = {174488, 145000, 51159};
    for (size_t n = 0; n < 3; n++) {
        const Outcome outcome =
            SUCCEED(TEXT("regime%zu", n), RECOVER "nozzle.back_pressure=%d", back_pressures[n]);
        assert_recovered(outcome);
        assert_below(result(outcome, "finite_difference_error"), 1e-7);
        assert_below(result(outcome, "objective_final"),
                     1e-12 * result(outcome, "objective_initial"));
        assert_int_equal(summary_find(outcome.summary, "shock_x") != NULL, n == 1);
    }
}

TEST(a_shape_that_meets_its_target_is_left_alone) {
    const Outcome outcome = SUCCEED("met", RECOVER "nozzle.shape=" TARGET);
    assert_near(result(outcome, "iterations"), 0, 0);
    assert_string_equal(summary_text(outcome.summary, "stop_reason"), "converged");
}

TEST(the_chosen_adjoint_is_the_one_used) {
    const Outcome outcome =
        SUCCEED("quasi", RECOVER "nozzle.back_pressure=145000 nozzle.adjoint=quasi_discrete");
    assert_above(result(outcome, "finite_difference_error"), 1e-3);
    assert_recovered(outcome);
}

TEST(cells_come_nearer_than_a_cubic_to_an_unreachable_target) {
    copy_file("runs/nozzle/unreachable.csv", "unreachable.csv", 0);
    const char *line = FLOW "nozzle.target_file=unreachable.csv optimizer.iterations=60";
    const Outcome cubic = SUCCEED("cubic", "%s", line),
                  cells = SUCCEED("cells",
                                  "%s nozzle.variables=cells nozzle.lower=-2 nozzle.upper=2", line);
    assert_relative(result(cells, "objective_initial"), result(cubic, "objective_initial"), 1e-10);
    assert_below(result(cells, "objective_final"), result(cubic, "objective_final") / 5);
    assert_near(largest_size(column(cells, "nozzle.csv", "xi")), 2, 1e-12);
}

/* On a bound J stays above zero, and its round-off hides a gradient below about 1e-8 of the first.
 * Whether the default tolerance is then met depends on the compiler. */
TEST(a_bound_may_be_one_sided) {
    const Outcome above = SUCCEED("above", RECOVER "nozzle.upper=1.5 optimizer.tolerance=1e-7"),
                  below = SUCCEED("below", RECOVER "nozzle.lower=-1.3");
    assert_near(result(above, "coefficients.a2"), 1.5, 1e-12);
    assert_string_equal(summary_text(above.summary, "stop_reason"), "converged");
    assert_near(result(below, "coefficients.a3"), -1.3, 1e-12);
}

static double shape_error(const char *folder, double smoothing) {
    const Outcome outcome = SUCCEED(
        folder, RECOVER "nozzle.variables=cells optimizer.iterations=100 nozzle.smoothing=%g",
        smoothing);
    assert_below(result(outcome, "finite_difference_error"), 1e-7);
    return variable_difference(column(outcome, "nozzle.csv", "xi"),
                               column(outcome, "nozzle_target.csv", "xi"));
}

TEST(smoothing_finds_a_smooth_shape_sooner) {
    assert_below(shape_error("smooth", 0.1), shape_error("rough", 0) / 5);
}

/* The target's throat is near the inlet, and a step overshoots to a shape that chokes there. */
TEST(a_trial_shape_without_a_flow_shortens_the_step) {
    const Outcome outcome = SUCCEED(
        "overshoot", FLOW "nozzle.shape=-3,6,0,0 nozzle.target=-0.1,1 nozzle.back_pressure=21159");
    assert_above(result(outcome, "failed_evaluations"), 1);
    assert_near(result(outcome, "coefficients.a0"), -0.1, 1e-5);
}

TEST(bad_keys_are_refused) {
    const char *const bad[][2] = {
        {"nozzle.back_pressure=200000", "at or above the total pressure"},
        {"nozzle.back_pressure=5e4 nozzle.shape=1", "nozzle.shape=1: no steady flow"},
        {"nozzle.back_pressure=5e4 nozzle.target=1", "nozzle.target=1: no steady flow"},
        {"nozzle.back_pressure=5e4 nozzle.target=-1.0,2 nozzle.lower=0",
         "flow.ini:6: nozzle.shape"},
        {"nozzle.shape=1,,2", "item 2 is empty"},
        {"nozzle.shape=1,x", "item 2: not a number"},
        {"nozzle.target=1 nozzle.target_file=a.csv", "alternatives"},
        {"nozzle.lower=1 nozzle.upper=1", "the range is empty"},
        {"nozzle.smoothing=0.1", "nozzle.variables = cells"},
        {"nozzle.smoothing=0.1 nozzle.variables=cells nozzle.upper=2", "cannot hold bounds"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_refused(2, bad[i][1], TEXT(FLOW "%s", bad[i][0]));
    assert_refused(2, "total pressure", "check flow.ini nozzle.back_pressure=3e5");
}

TEST(bad_target_files_are_refused) {
    const char *const bad[][2] = {{"x,p\n0,1e5\n1,1e5\n", "no column pressure"},
                                  {"x,pressure\n0,1e5\n", "fewer than two rows"},
                                  {"x,pressure\n0,1e5\n1,high\n", "bad.csv:3"},
                                  {"x,pressure\n0,1e5\n0,1e5\n", "bad.csv:3: x does not rise"},
                                  {"x,pressure\n0,1e5\n100,1e5\n", "bad.csv:3: x is outside"},
                                  {"x,pressure\n0,-1\n1,1e5\n", "bad.csv:2: the pressure is not"},
                                  {"x,pressure\n0,1e5\n0.5,1e5\n", "covers only x = 0 to 0.5"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        scratch_write("bad.csv", bad[i][0]);
        assert_refused(2, bad[i][1], FLOW "nozzle.target_file=bad.csv");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_a_target_the_flow_is_written_in_si_units),
        cmocka_unit_test(the_target_is_recovered_in_every_regime),
        cmocka_unit_test(a_shape_that_meets_its_target_is_left_alone),
        cmocka_unit_test(the_chosen_adjoint_is_the_one_used),
        cmocka_unit_test(cells_come_nearer_than_a_cubic_to_an_unreachable_target),
        cmocka_unit_test(a_bound_may_be_one_sided),
        cmocka_unit_test(smoothing_finds_a_smooth_shape_sooner),
        cmocka_unit_test(a_trial_shape_without_a_flow_shortens_the_step),
        cmocka_unit_test(bad_keys_are_refused),
        cmocka_unit_test(bad_target_files_are_refused),
    };
    return cmocka_run_group_tests(tests, write_case, NULL);
}
