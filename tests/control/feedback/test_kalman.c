#include "control/feedback/kalman.h"
#include "core/stability/operator.h"
#include "core/support/numbers.h"
#include "tests/support/check.h"
#include "tests/support/laminar_flows.h"
#include "tests/support/scratch.h"

enum { HEIGHTS = 60 };

/* Its u, v and w across the box, for each reading. */
static Matrix kernels(WaveProblem problem, const KalmanSettings *settings) {
    const FlowSettings *flow = &problem.laminar->flow;
    const Matrix values = matrix_new(scratch_pool(), (size_t)3 * HEIGHTS, READING_COUNT);
    double y[HEIGHTS];
    WaveGain gain;
    assert_ok(kalman_gain(scratch_pool(), &problem, settings, &gain));
    assert_below(gain.residual, 1e-9);
    assert_below(gain.growth_rate, -1e-4);
    for (size_t j = 0; j < HEIGHTS; j++)
        y[j] = flow_bottom(flow) + flow->height * square((double)j / HEIGHTS);
    for (size_t r = 0; r < READING_COUNT; r++)
        wave_velocity(&problem, problem.alpha, &(WaveShape){gain.p[r], gain.q[r]}, HEIGHTS, y,
                      (WaveVelocity *)matrix_at(values, 0, r));
    return values;
}

static void assert_convergence(WaveProblem problem, const KalmanSettings *settings) {
    const size_t sizes[] = {65, 97};
    const double bounds[] = {1e-2, 1e-5};
    problem.size = 129;
    const Matrix fine = kernels(problem, settings);
    for (size_t n = 0; n < 2; n++) {
        problem.size = sizes[n];
        const Matrix error = kernels(problem, settings);
        matrix_add(error, -1, fine);
        for (size_t r = 0; r < READING_COUNT; r++)
            if (settings->reads[r])
                assert_below(matrix_norm(matrix_column(error, r)) /
                                 matrix_norm(matrix_column(fine, r)),
                             bounds[n]);
    }
}

TEST(the_kernels_converge_with_ny) {
    assert_convergence((WaveProblem){poiseuille_flow(scratch_pool(), 3000), .alpha = 1, .beta = 2},
                       &(KalmanSettings){{true, true, true, true, true, true}, 0.3, 0.2});
    assert_convergence(
        (WaveProblem){blasius_flow(scratch_pool(), 950, 15), .alpha = 0.3, .beta = 0.1},
        &(KalmanSettings){{true, false, true, false, true, false}, 0.3, 1});
}

/* On a wall at rest, i k P = nu (i p')'' is the momentum equation along k. */
TEST(the_pressure_of_a_mode_is_that_of_the_momentum_equation) {
    Pool *pool = scratch_pool();
    const WaveProblem problem = {poiseuille_flow(pool, 500), 65, 0, 1, 0.5};
    const double h = 1e-4;
    WaveOperator wave;
    EnergySystem system;
    WaveShape shape;
    assert_ok(wave_operator_new(pool, &problem, &wave));
    assert_ok(wave_energy_system(pool, &wave, 1, (StateLayout){0}, &system));
    Spectrum spectrum;
    assert_ok(wave_spectrum(pool, &problem, &spectrum));
    const Eigenvalue *mode = spectrum.values;
    while (mode->family != MODE_ORR_SOMMERFELD)
        mode++;
    assert_ok(wave_mode(pool, &problem, *mode, &shape));
    const Matrix z = matrix_product(pool, system.root, (Matrix){61, 1, 61, shape.p + 4});
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        const double at = wall == WALL_LOWER ? -1 : 1;
        const double complex third = (series_at(&wave.p.basis, shape.p, 2, at + h) -
                                      series_at(&wave.p.basis, shape.p, 2, at - h)) /
                                     (2 * h);
        const double complex pressure =
            *matrix_product(pool, wave_wall_pressure(pool, &wave, 1, &system, wall), z).entries;
        assert_below(cabs(pressure * 500 * hypot(1, 0.5) / third - 1), 1e-5);
    }
}

TEST(a_mode_that_no_sensor_sees_keeps_its_growth_rate) {
    WaveGain gain;
    assert_ok(kalman_gain(scratch_pool(),
                          &(WaveProblem){poiseuille_flow(scratch_pool(), 7500), 65, 0, 1, 0},
                          &(KalmanSettings){{false, false, true, true}, 1, 0.2}, &gain));
    assert_relative(gain.growth_rate, 0.00223498, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_kernels_converge_with_ny),
        cmocka_unit_test(the_pressure_of_a_mode_is_that_of_the_momentum_equation),
        cmocka_unit_test(a_mode_that_no_sensor_sees_keeps_its_growth_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
