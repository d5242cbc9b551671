#include "control/feedback/riccati.h"
#include "core/stability/operator.h"
#include "core/support/numbers.h"
#include "tests/support/check.h"
#include "tests/support/laminar_flows.h"

static Pool pool;

/* E(time) / E(0) from the least stable mode, with the gain applied to all coefficients. */
static double closed_loop_energy(const WaveProblem *problem, const RiccatiSettings *settings,
                                 double time) {
    const StateLayout layout = {true, {settings->actuated[0], settings->actuated[1]}};
    const size_t size = problem->size;
    WaveGain gain;
    WaveOperator wave;
    EnergySystem system;
    WaveShape shape;
    double complex omega = 0;
    assert_ok(riccati_gain(&pool, problem, settings, &gain));
    assert_ok(wave_operator_new(&pool, problem, &wave));
    assert_ok(wave_energy_system(&pool, &wave, problem->alpha, layout, &system));
    assert_ok(least_stable_mode(&pool, problem, &omega, &shape));

    const Matrix rate = system.pencil.dynamics, row = matrix_new(&pool, 1, 2 * size);
    for (size_t wall = 0, state = 2 * size - 6; wall < WALL_COUNT; state += layout.open[wall++]) {
        memcpy(row.entries, gain.p[wall], size * sizeof *row.entries);
        memcpy(row.entries + size, gain.q[wall], size * sizeof *row.entries);
        if (layout.open[wall])
            matrix_add_product(matrix_block(rate, state, 0, 1, rate.columns),
                               1 / hypot(problem->alpha, problem->beta), row, AS_IS,
                               system.pencil.trial, AS_IS);
    }
    Matrix state = matrix_new(&pool, rate.rows, 1), propagator;
    memcpy(state.entries, shape.p + 4, (size - 4) * sizeof *shape.p);
    memcpy(state.entries + size - 4, shape.q + 2, (size - 2) * sizeof *shape.q);
    assert_ok(matrix_solve(system.pencil.mass, rate));
    assert_ok(matrix_exponential(&pool, rate, time, &propagator));
    state = matrix_product(&pool, propagator, state);
    return square(matrix_norm(matrix_product(&pool, system.root, state)));
}

TEST(channel_reference) {
    const WaveProblem problem = {poiseuille_flow(&pool, 7500), 81, 0, 1, 0};
    assert_near(closed_loop_energy(&problem, &(RiccatiSettings){{true, true}, 10}, 100), 1.25194e-5,
                5e-11);
}

TEST(cross_flow_reference) {
    const WaveProblem problem = {swept_flow(&pool, 20), 81, 0, 0.25, -0.25};
    assert_relative(closed_loop_energy(&problem, &(RiccatiSettings){{true, false}, 100}, 150),
                    0.107320, 1e-5);
}

TEST(either_wall_of_a_channel_does_the_same) {
    const WaveProblem problem = {poiseuille_flow(&pool, 2000), 33, 0, 1, 0.5};
    assert_relative(closed_loop_energy(&problem, &(RiccatiSettings){{false, true}, 10}, 50),
                    closed_loop_energy(&problem, &(RiccatiSettings){{true, false}, 10}, 50), 1e-7);
}

/* The corners of the ranges in Table 1 of Chevalier 2002, Paper 1, from two threads. */
TEST(thesis_wavenumbers_are_stabilised) {
    const Laminar *blasius = blasius_flow(&pool, 468.34, 20), *swept = swept_flow(&pool, 10);
    const double a = 2 * M_PI / 500, b = 2 * M_PI / 25.14, streak = 2 * M_PI / 12.83;
    const WaveProblem problems[] = {
        {blasius, 65, 150, 2 * M_PI / 1128, 0},
        {blasius, 65, 150, 287 * a, 0},
        {blasius, 65, 150, 0, streak},
        {blasius, 65, 150, 287 * a, streak},
        {swept, 65, 220, a, 0},
        {swept, 65, 220, 0, b},
        {swept, 65, 220, 20 * a, -b},
        {swept, 65, 220, 0, 11 * b},
        {swept, 65, 220, 287 * a, -11 * b},
        {swept, 65, 220, 287 * a, 11 * b},
    };
    enum { COUNT = sizeof problems / sizeof *problems };
    WaveGain gains[COUNT];
    Status statuses[COUNT];
#pragma omp parallel for num_threads(2)
    for (size_t j = 0; j < COUNT; j++) {
        Pool own = {0};
        statuses[j] =
            riccati_gain(&own, &problems[j], &(RiccatiSettings){{true, false}, 100}, &gains[j]);
        pool_release(&own);
    }
    for (size_t j = 0; j < COUNT; j++) {
        assert_ok(statuses[j]);
        assert_below(gains[j].residual, 1e-9);
        assert_below(gains[j].growth_rate, -1e-5);
    }
}

TEST(bad_requests_are_refused) {
    const WaveProblem problem = {blasius_flow(&pool, 500, 20), 33, 0, 0, 0};
    WaveGain gain;
    assert_fails(riccati_gain(&pool, &problem, &(RiccatiSettings){{true, true}, 1}, &gain),
                 STATUS_BAD_INPUT, "upper wall");
    assert_fails(riccati_gain(&pool, &problem, &(RiccatiSettings){{true, false}, 0}, &gain),
                 STATUS_BAD_INPUT, "penalty");
    assert_fails(riccati_gain(&pool, &problem, &(RiccatiSettings){{true, false}, 1}, &gain),
                 STATUS_BAD_INPUT, "alpha = 0, beta = 0");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(channel_reference),
        cmocka_unit_test(cross_flow_reference),
        cmocka_unit_test(either_wall_of_a_channel_does_the_same),
        cmocka_unit_test(thesis_wavenumbers_are_stabilised),
        cmocka_unit_test(bad_requests_are_refused),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    pool_release(&pool);
    return failures;
}
