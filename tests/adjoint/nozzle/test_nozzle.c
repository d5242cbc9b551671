#include "adjoint/nozzle/nozzle.h"
#include "core/support/numbers.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const double CUBIC[] = {-0.8574, 1.2376, 1.5980, -1.3525};
static const double SUBSONIC = 0.87, SHOCKED = 0.73, SUPERSONIC = 0.25;

/* J is the mean of p^2/2. */
static double objective(Nozzle *nozzle) {
    double sum = 0;
    assert_ok(nozzle_solve(nozzle));
    for (size_t i = 0; i < nozzle->cells; i++)
        sum += square(nozzle_gas(nozzle, i).pressure) / 2;
    return sum / (double)nozzle->cells;
}

static Nozzle *solved(size_t cells, double back_pressure) {
    Nozzle *nozzle = nozzle_new(scratch_pool(), cells, back_pressure);
    nozzle_polynomial(cells, CUBIC, 4, nozzle->xi);
    assert_ok(nozzle_solve(nozzle));
    return nozzle;
}

static double *gradient(const Nozzle *nozzle, NozzleAdjoint kind) {
    double *by_pressure = POOL_NEW(scratch_pool(), nozzle->cells, double),
           *by_xi = POOL_NEW(scratch_pool(), nozzle->cells, double);
    for (size_t i = 0; i < nozzle->cells; i++)
        by_pressure[i] = nozzle_gas(nozzle, i).pressure / (double)nozzle->cells;
    assert_ok(nozzle_gradient(nozzle, kind, by_pressure, by_xi));
    return by_xi;
}

static double difference(Nozzle *nozzle, size_t cell, double step) {
    const double xi = nozzle->xi[cell];
    nozzle->xi[cell] = xi + step;
    const double ahead = objective(nozzle);
    nozzle->xi[cell] = xi - step;
    const double behind = objective(nozzle);
    nozzle->xi[cell] = xi;
    return (ahead - behind) / (2 * step);
}

TEST(every_component_of_the_exact_gradient_matches_differences) {
    enum { CELLS = 40 };
    const double back_pressures[] = {SUBSONIC, SHOCKED, SUPERSONIC};
    for (size_t n = 0; n < 3; n++) {
        Nozzle *nozzle = solved(CELLS, back_pressures[n]);
        const double *exact = gradient(nozzle, NOZZLE_EXACT);
        const double rms = sqrt(dot(CELLS, exact, exact) / CELLS);
        for (size_t i = 0; i < CELLS; i++)
            assert_near((4 * difference(nozzle, i, 1e-4) - difference(nozzle, i, 2e-4)) / 3,
                        exact[i], 1e-7 * rms);
    }
}

static double error(size_t cells, double back_pressure, NozzleAdjoint kind) {
    const Nozzle *nozzle = solved(cells, back_pressure);
    const double *exact = gradient(nozzle, NOZZLE_EXACT), *other = gradient(nozzle, kind);
    double sum = 0;
    for (size_t i = 0; i < cells; i++)
        sum += square(other[i] - exact[i]);
    return sqrt(sum / dot(cells, exact, exact));
}

/* The extrapolated condition is wrong by O(dx) in a few cells, so by O(dx^1.5) in the L2 norm. */
TEST(the_inexact_gradients_converge_in_smooth_flow) {
    assert_above(log2(error(200, SUBSONIC, NOZZLE_QUASI_DISCRETE) /
                      error(400, SUBSONIC, NOZZLE_QUASI_DISCRETE)),
                 2);
    assert_near(
        log2(error(200, SUBSONIC, NOZZLE_EXTRAPOLATED) / error(400, SUBSONIC, NOZZLE_EXTRAPOLATED)),
        1.5, 0.1);
}

TEST(at_a_shock_the_dissipation_matters) {
    assert_between(error(200, SHOCKED, NOZZLE_QUASI_DISCRETE), 1e-3, 0.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_component_of_the_exact_gradient_matches_differences),
        cmocka_unit_test(the_inexact_gradients_converge_in_smooth_flow),
        cmocka_unit_test(at_a_shock_the_dissipation_matters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
