/* Against the isentropic and normal-shock relations for gamma = 1.4, on the analytic area. */
#include "core/nozzle/nozzle.h"
#include "core/support/numbers.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const double CUBIC[] = {-0.8574, 1.2376, 1.5980, -1.3525};
static const double TOTAL = 200000, SUBSONIC = 174488, TRANSONIC = 51159, THROAT = 0.50449;

static Nozzle *shaped(size_t cells, double back_pressure, const double *shape, size_t count) {
    Nozzle *nozzle = nozzle_new(scratch_pool(), cells, back_pressure / TOTAL);
    nozzle_polynomial(cells, shape, count, nozzle->xi);
    return nozzle;
}

static Nozzle *solved(size_t cells, double back_pressure) {
    Nozzle *nozzle = shaped(cells, back_pressure, CUBIC, 4);
    assert_ok(nozzle_solve(nozzle));
    assert_below(nozzle->residual, 1e-14);
    return nozzle;
}

static double area(double x) {
    return exp(x * (CUBIC[0] + x * (CUBIC[1] / 2 + x * (CUBIC[2] / 3 + x * CUBIC[3] / 4))));
}

static double area_ratio(double mach) {
    return pow((5 + square(mach)) / 6, 3) / mach;
}

/* The argument between near and far at which a function that rises from near has this value. */
static double bisect(double (*function)(double), double value, double near, double far) {
    for (size_t n = 0; n < 60; n++) {
        const double middle = (near + far) / 2;
        *(function(middle) < value ? &near : &far) = middle;
    }
    return near;
}

static double exact_mach(double x, double back_pressure) {
    if (back_pressure == TRANSONIC)
        return bisect(area_ratio, area(x) / area(THROAT), 1, x > THROAT ? 5 : 0);
    const double exit = sqrt(5 * (pow(TOTAL / back_pressure, 1 / 3.5) - 1));
    return bisect(area_ratio, area_ratio(exit) * area(x) / area(1), 1, 0);
}

static double exit_pressure_behind_shock(double x) {
    const double m2 = square(exact_mach(x, TRANSONIC));
    const double kept = pow(6 * m2 / (m2 + 5), 3.5) * pow(6 / (7 * m2 - 1), 2.5);
    const double exit = bisect(area_ratio, kept * area(1) / area(THROAT), 1, 0);
    return TOTAL * kept * pow(1 + square(exit) / 5, -3.5);
}

TEST(mach_numbers_are_the_exact_ones) {
    const Nozzle *subsonic = solved(200, SUBSONIC), *transonic = solved(200, TRANSONIC);
    assert_relative(nozzle_inlet_mach(subsonic), 0.421456, 1e-4);
    assert_relative(nozzle_exit_mach(subsonic), 0.445864, 1e-4);
    assert_relative(nozzle_exit_mach(transonic), 1.53779, 1e-4);
    assert_true(isnan(nozzle_shock_position(subsonic)) && isnan(nozzle_shock_position(transonic)));
    for (size_t i = 0; i < 200; i++) {
        const double x = nozzle_centre(200, i);
        assert_relative(gas_mach(nozzle_gas(subsonic, i)), exact_mach(x, SUBSONIC), 0.005);
        assert_relative(gas_mach(nozzle_gas(transonic, i)), exact_mach(x, TRANSONIC), 0.005);
    }
}

static double mean_error(size_t cells, double back_pressure) {
    const Nozzle *nozzle = solved(cells, back_pressure);
    double sum = 0;
    for (size_t i = 0; i < cells; i++)
        sum += fabs(gas_mach(nozzle_gas(nozzle, i)) -
                    exact_mach(nozzle_centre(cells, i), back_pressure));
    return sum / (double)cells;
}

TEST(the_mean_error_is_of_second_order) {
    assert_near(log2(mean_error(200, SUBSONIC) / mean_error(400, SUBSONIC)), 2, 0.1);
    assert_near(log2(mean_error(200, TRANSONIC) / mean_error(400, TRANSONIC)), 2, 0.1);
}

TEST(a_shock_stands_where_the_jump_conditions_put_it) {
    for (size_t n = 0; n < 12; n++) {
        const double back_pressure = 135000 + 2000 * (double)n;
        assert_near(nozzle_shock_position(solved(200, back_pressure)),
                    bisect(exit_pressure_behind_shock, back_pressure, 1, THROAT), 2.0 / 200);
    }
}

TEST(a_converging_nozzle_chokes_at_its_exit) {
    Nozzle *nozzle = shaped(200, TRANSONIC, (const double[]){-1}, 1);
    assert_ok(nozzle_solve(nozzle));
    assert_relative(nozzle_exit_mach(nozzle), 1, 0.005);
    assert_relative(area_ratio(nozzle_inlet_mach(nozzle)), M_E, 0.005);
}

TEST(shapes_without_a_flow_are_named) {
    const struct {
        double xi;
        const char *cause;
    } shapes[] = {{1, "narrowest at x = 0"}, {-50, "10^22 times"}, {300, "in one cell"}};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
        assert_fails(nozzle_solve(shaped(200, TRANSONIC, &shapes[i].xi, 1)), STATUS_NUMERICAL,
                     shapes[i].cause);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mach_numbers_are_the_exact_ones),
        cmocka_unit_test(the_mean_error_is_of_second_order),
        cmocka_unit_test(a_shock_stands_where_the_jump_conditions_put_it),
        cmocka_unit_test(a_converging_nozzle_chokes_at_its_exit),
        cmocka_unit_test(shapes_without_a_flow_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
