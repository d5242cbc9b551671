#include "control/wall_series.h"
#include "tests/support/problems.h"

enum { KNOTS = 6, FINE = 11 };
static const double TIMES[KNOTS] = {1, 1.5, 2.5, 3, 4.25, 5};

/* One shape on the wall, times a signal. */
static WallSeries series_of(const Solver *solver, size_t knots, const double *times,
                            const double *signal) {
    const WallSeries series = series_new(scratch_pool(), &solver->grid, knots, times);
    for (size_t k = 0; k < knots; k++)
        lanes_add(wall_size(&solver->grid), signal[k], random_wall(solver, 1, 1),
                  series_knot(&series, k));
    return series;
}

static void fit_signal(size_t knots, const double *times, const double *signal, double *fitted) {
    const Solver *solver = example_solver(CHANNEL, 8, 9, 4);
    const Lanes *shape = random_wall(solver, 1, 1);
    const WallSeries series = series_of(solver, knots, times, signal),
                     fit = series_fit(scratch_pool(), &series, KNOTS, TIMES);
    for (size_t k = 0; k < KNOTS; k++)
        fitted[k] =
            wall_dot(fit.grid, series_knot(&fit, k), shape) / wall_dot(fit.grid, shape, shape);
}

static double integral(size_t knots, const double *times, const double *signal) {
    double sum = 0;
    for (size_t k = 1; k < knots; k++)
        sum += (times[k] - times[k - 1]) * (signal[k] + signal[k - 1]) / 2;
    return sum;
}

TEST(a_fit_returns_what_its_knots_can_hold) {
    const double times[] = {1, 1.25, 1.5, 2, 2.5, 3, 4.25, 5};
    const double signal[] = {0, 1, 2, 0.5, -1, 3, 0.7, 0}, wanted[KNOTS] = {0, 2, -1, 3, 0.7, 0};
    double fitted[KNOTS];
    fit_signal(8, times, signal, fitted);
    for (size_t k = 0; k < KNOTS; k++)
        assert_near(fitted[k], wanted[k], 1e-13);
}

TEST(a_fit_keeps_bursts_that_fall_between_its_knots) {
    const double times[FINE] = {1, 1.05, 1.1, 1.3, 3.1, 3.2, 3.3, 4.6, 4.8, 4.9, 5};
    const double signal[FINE] = {0, 9, 4, 0, 0, -2, 0, 0, 1, 3, 2};
    double fitted[KNOTS];
    fit_signal(FINE, times, signal, fitted);
    assert_relative(integral(KNOTS, TIMES, fitted), integral(FINE, times, signal), 1e-13);
    assert_true(fitted[0] == 0 && fitted[KNOTS - 1] == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fit_returns_what_its_knots_can_hold),
        cmocka_unit_test(a_fit_keeps_bursts_that_fall_between_its_knots),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
