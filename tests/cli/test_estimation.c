/* Feedback from the walls alone. */
#include "control/feedback/gains.h"
#include "core/stability/operator.h"
#include "tests/support/cases.h"
#include "tests/support/laminar_flows.h"
#include "tests/support/program.h"

static double energy_ratio(Outcome run) {
    return result(run, "energy_final") / result(run, "energy_initial");
}

/* Over the coefficients of p and then q. */
static Matrix row_of(const WaveGain *gain, size_t row, size_t size) {
    const Matrix values = matrix_new(scratch_pool(), 1, 2 * size);
    memcpy(values.entries, gain->p[row], size * sizeof *values.entries);
    memcpy(values.entries + size, gain->q[row], size * sizeof *values.entries);
    return values;
}

static Matrix interior_of(const double complex *p, const double complex *q, size_t size) {
    const Matrix state = matrix_new(scratch_pool(), 2 * size - 6, 1);
    memcpy(state.entries, p + 4, (size - 4) * sizeof *p);
    memcpy(state.entries + size - 4, q + 2, (size - 2) * sizeof *q);
    return state;
}

static Matrix reading_of(const WaveProblem *problem, const WaveOperator *wave,
                         const EnergySystem *system, size_t reading) {
    Pool *pool = scratch_pool();
    const Wall wall = (Wall)(reading % WALL_COUNT);
    if (reading / WALL_COUNT == MEASURE_PRESSURE)
        return wave_wall_pressure(pool, wave, problem->alpha, system, wall);
    const double a = problem->alpha, b = problem->beta;
    const double complex scale = (wall ? -I : I) * wave->flow.viscosity / hypot(a, b);
    const Matrix row = matrix_new(pool, 1, 2 * problem->size);
    for (size_t n = 0; n < problem->size; n++) {
        row.entries[n] = scale * (reading < WALL_COUNT ? a : b) * wave->p.basis.end[wall][2][n];
        row.entries[problem->size + n] =
            scale * (reading < WALL_COUNT ? -b : a) * wave->q.basis.end[wall][1][n];
    }
    return matrix_product(pool, row, energy_system_coefficients(pool, system));
}

/* E over its first value, for the flow and for the error of the estimate, by the exponential of
 * their joint matrix. The flow starts as its least stable mode, and the estimate as zero. */
static void propagate(const WaveProblem *problem, const RiccatiSettings *riccati,
                      const KalmanSettings *kalman, double time, double *energies) {
    Pool *pool = scratch_pool();
    const size_t size = problem->size, inner = 2 * size - 6;
    WaveGain controller, filter;
    WaveOperator wave;
    EnergySystem flow, error;
    WaveShape shape;
    assert_ok(riccati_gain(pool, problem, riccati, &controller));
    assert_ok(kalman_gain(pool, problem, kalman, &filter));
    assert_ok(wave_operator_new(pool, problem, &wave));
    assert_ok(wave_energy_system(pool, &wave, problem->alpha,
                                 (StateLayout){true, {true, riccati->actuated[1]}}, &flow));
    assert_ok(wave_energy_system(pool, &wave, problem->alpha, (StateLayout){true}, &error));
    assert_ok(least_stable_mode(pool, problem, &(double complex){0}, &shape));
    const size_t outer = flow.root.rows;
    const Matrix joint = matrix_new(pool, outer + inner, outer + inner);
    matrix_assign(matrix_block(joint, 0, 0, outer, outer), flow.pencil.dynamics);
    for (size_t wall = 0; inner + wall < outer; wall++) {
        const Matrix gain = row_of(&controller, wall, size);
        const double k = hypot(problem->alpha, problem->beta);
        matrix_add_product(matrix_block(joint, inner + wall, 0, 1, outer), 1 / k, gain, AS_IS,
                           flow.pencil.trial, AS_IS);
        matrix_add_product(matrix_block(joint, inner + wall, outer, 1, inner), -1 / k, gain, AS_IS,
                           energy_system_coefficients(pool, &error), AS_IS);
    }
    assert_ok(matrix_solve(flow.pencil.mass, matrix_block(joint, 0, 0, outer, outer + inner)));
    const Matrix decay = matrix_block(joint, outer, outer, inner, inner);
    matrix_assign(decay, error.dynamics);
    for (size_t r = 0; r < READING_COUNT; r++)
        matrix_add_product(
            decay, -1,
            matrix_product(pool, error.root, interior_of(filter.p[r], filter.q[r], size)), AS_IS,
            reading_of(problem, &wave, &error, r), AS_IS);
    Matrix state = matrix_new(pool, outer + inner, 1), propagator;
    const Matrix mode = interior_of(shape.p, shape.q, size);
    matrix_assign(matrix_block(state, 0, 0, inner, 1), mode);
    matrix_assign(matrix_block(state, outer, 0, inner, 1), matrix_product(pool, error.root, mode));
    assert_ok(matrix_exponential(pool, joint, time, &propagator));
    state = matrix_product(pool, propagator, state);
    energies[0] =
        square(matrix_norm(matrix_product(pool, flow.root, matrix_block(state, 0, 0, outer, 1))));
    energies[1] = square(matrix_norm(matrix_block(state, outer, 0, inner, 1)));
}

static void assert_exact(const char *line, const double *energies) {
    const Outcome run = SUCCEED("exact", "run %s feedback.kind=lqg --force", line);
    assert_relative(energy_ratio(run), energies[0], 0.01);
    assert_relative(result(run, "estimation_error"), energies[1] / energies[0], 0.01);
    assert_below(result(run, "filter_residual_max"), 1e-9);
}

TEST(the_closed_loop_follows_the_exact_propagator) {
    double energies[2];
    const WaveProblem channel = {poiseuille_flow(scratch_pool(), 7500), 65, 0, 1, 0};
    propagate(&channel, &(RiccatiSettings){{true, true}, 10},
              &(KalmanSettings){{true, true, true, true, true, true}, 1, 0.2}, 30, energies);
    const char *line =
        "mode.ini feedback.penalty=10 feedback.noise_ratio=1 time.end=30 time.dt=0.05";
    assert_exact(line, energies);
    assert_exact(TEXT("%s feedback.estimator=nonlinear initial.energy=1e-12", line), energies);
    propagate(&channel, &(RiccatiSettings){{true, true}, 10},
              &(KalmanSettings){{[4] = true}, 1, 0.2}, 30, energies);
    assert_exact(TEXT("%s feedback.measures=pressure feedback.sensor_walls=lower", line), energies);
    propagate(&(WaveProblem){swept_flow(scratch_pool(), 20), 57, 0, 0.25, -0.25},
              &(RiccatiSettings){{true, false}, 100},
              &(KalmanSettings){{true, false, true, false, true, false}, 1, 1}, 150, energies);
    assert_exact("crossflow.ini grid.ny=57 feedback.noise_ratio=1 time.dt=0.25", energies);
}

TEST(growing_waves_decay_however_weak) {
    const char *line = "run mode.ini feedback.kind=lqg time.end=200 --force";
    const double ratio = energy_ratio(SUCCEED("weak", "%s", line));
    assert_below(ratio, 0.05);
    assert_relative(energy_ratio(SUCCEED("weak", "%s initial.energy=1e-40", line)), ratio, 1e-3);
    line = "run viscous.ini flow.kind=boundary_layer flow.growth=parallel flow.reynolds=950 "
           "grid.nx=4 grid.ny=49 grid.lx=2*pi/0.3 time.end=600 time.dt=0.5 initial.kind=eigenmode "
           "initial.energy=1e-30 --force";
    assert_above(energy_ratio(SUCCEED("blasius", "%s", line)), 20);
    assert_below(energy_ratio(SUCCEED("blasius", "%s feedback.kind=lqg", line)), 0.5);
}

/* In a flow that does not vary in x, u acts on neither v, w nor the pressure. */
TEST(flows_with_the_same_wall_signals_get_the_same_control) {
    const char *line = "run viscous.ini flow.reynolds=1000 grid.nx=1 grid.nz=8 time.end=5 "
                       "time.dt=0.05 initial.v=0.01*(1-y^2)^2*cos(z) "
                       "initial.w=0.04*y*(1-y^2)*sin(z) feedback.penalty=10 --force";
    const char *const laws[] = {
        "lqg feedback.measures=shear_z,pressure",
        "lqg feedback.measures=shear_z,pressure feedback.estimator=nonlinear", "riccati"};
    for (size_t n = 0; n < 3; n++) {
        const Values plain = variable(SUCCEED("plain", "%s feedback.kind=%s", line, laws[n]),
                                      "control.nc", "v_lower");
        const Values streaky = variable(
            SUCCEED("streaky", "%s feedback.kind=%s initial.u=0.1*(1-y^2)*sin(z)", line, laws[n]),
            "control.nc", "v_lower");
        assert_above(largest_size(plain), 1e-4);
        assert_between(variable_difference(plain, streaky), n < 2 ? 0 : 1e-4, n < 2 ? 1e-15 : 1);
    }
}

/* The wave is too strong for the linear model. An estimate that starts right stays right. */
TEST(the_nonlinear_estimator_is_a_second_simulation) {
    const char *line = "run channel.ini initial.energy=4e-4 --force";
    const Outcome linear = SUCCEED("linear", "%s feedback.estimator=linear time.end=60", line);
    const Outcome other = SUCCEED("nonlinear", "%s feedback.estimator=nonlinear time.end=60", line);
    assert_below(result(other, "estimation_error"), 0.2 * result(linear, "estimation_error"));
    assert_near(field_difference(other, SUCCEED("unwatched", "%s time.end=60", line)), 0, 0);
    SUCCEED("start", "%s time.end=0", line);
    assert_below(result(SUCCEED("twin",
                                "%s feedback.estimator=nonlinear feedback.estimate=start/field.nc "
                                "feedback.kind=opposition les.model=dynamic",
                                line),
                        "estimation_error"),
                 1e-20);
}

#define LAYER                                                                                      \
    "run viscous.ini flow.kind=boundary_layer flow.reynolds=450 grid.nx=64 grid.ny=33 "            \
    "grid.lx=200 grid.ly=12 fringe.length=50 time.end=500 time.dt=0.5 forcing.omega=0.09 "         \
    "forcing.x=15 objective.start=400 objective.x_start=100 --force "
#define SENSED                                                                                     \
    "feedback.kind=lqg feedback.penalty=10 feedback.sensor_start=30 feedback.sensor_end=80 "       \
    "control.x_start=60 control.x_end=120 "

TEST(a_window_of_sensors_serves_a_growing_layer) {
    skip_if_sanitized();
    const double free = result(SUCCEED("free", LAYER "forcing.amplitude=1e-5"), "objective");
    const double fed = result(SUCCEED("fed", LAYER SENSED "forcing.amplitude=1e-5"), "objective");
    assert_below(fed, 0.1 * free);
    assert_relative(result(SUCCEED("fed", LAYER SENSED "forcing.amplitude=1e-7 "
                                                       "feedback.estimator=nonlinear"),
                           "objective"),
                    1e-4 * fed, 0.05);
}

#define NOISY "channel.ini feedback.kind=lqg feedback.penalty=1 feedback.noise=1e-4 "

TEST(noise_is_seeded_and_the_loop_goes_on_where_it_stopped) {
    const char *const cases[] = {NOISY, NOISY "feedback.estimator=nonlinear les.model=dynamic",
                                 "swept.ini feedback.kind=lqg feedback.sensor_end=30 time.dt=0.05"};
    for (size_t n = 0; n < 3; n++) {
        const Outcome whole = SUCCEED("whole", "run %s time.end=2 --force", cases[n]);
        SUCCEED("parts", "run %s time.end=0.75 --force", cases[n]);
        const Outcome parts = SUCCEED("parts", "run %s time.end=2 --resume", cases[n]);
        assert_below(field_difference(whole, parts), 1e-14);
        assert_relative(result(parts, "estimation_error"), result(whole, "estimation_error"),
                        1e-12);
        assert_int_equal(column(parts, "estimation.csv", "time").count, 6);
    }
    const char *line = "run viscous.ini feedback.kind=lqg --force";
    const double first = result(SUCCEED("noise", "%s feedback.noise=1e-6", line), "control_energy");
    assert_above(first, 1e-30);
    assert_relative(result(SUCCEED("noise", "%s feedback.noise=2e-6", line), "control_energy"),
                    4 * first, 1e-4);
    assert_above(fabs(result(SUCCEED("noise", "%s feedback.noise=1e-6 initial.seed=2", line),
                             "control_energy") /
                          first -
                      1),
                 1e-3);
}

TEST(stored_filters_serve_their_own_case_alone) {
    SUCCEED("made", "riccati " NOISY);
    const Outcome stored = SUCCEED("stored", "run " NOISY "feedback.file=made/gains.nc");
    assert_false(has_output(stored, "gains.nc"));
    assert_below(field_difference(stored, SUCCEED("fresh", "run " NOISY)), 1e-14);
    const char *const changes[][2] = {{"feedback.measures=pressure", "feedback.measures (the sum"},
                                      {"feedback.noise_ratio=5", "feedback.noise_ratio is"},
                                      {"feedback.correlation=0.3", "0.2 there and 0.3 here"},
                                      {"feedback.sensor_walls=upper", "feedback.sensor_walls"},
                                      {"flow.reynolds=1600", "1500 there and 1600 here"}};
    for (size_t n = 0; n < sizeof changes / sizeof *changes; n++)
        assert_refused(2, changes[n][1],
                       TEXT("run " NOISY "feedback.file=made/gains.nc %s", changes[n][0]));
    SUCCEED("half", "riccati channel.ini feedback.penalty=1");
    assert_below(
        field_difference(stored, SUCCEED("completed", "run " NOISY "feedback.file=half/gains.nc")),
        1e-14);
}

TEST(bad_estimators_are_named) {
    assert_contains(
        END_WITH(2, "blind", "run mode.ini feedback.kind=lqg feedback.measures=shear_z").err,
        "cannot see the unstable mode at alpha = 1, beta = 0 (growth rate 0.00223)");
    const char *const cases[][2] = {
        {"channel.ini feedback.kind=lqg feedback.measures=shear_y", "the nearest is shear_"},
        {"channel.ini feedback.kind=lqg feedback.estimator=none", "needs an estimator"},
        {"channel.ini feedback.kind=lqg feedback.base=mean", "cannot see the mean profile"},
        {"channel.ini feedback.kind=lqg feedback.sensor_end=0.5", "holds 1 grid points"},
        {"channel.ini feedback.kind=lqg initial.ensemble=2", "feedback follows a single flow"},
        {"swept.ini feedback.kind=lqg feedback.sensor_end=90", "reaches into the fringe"},
        {"wall.ini feedback.estimator=linear", "walls without slip"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_refused(2, cases[n][1], TEXT("run %s", cases[n][0]));
    assert_contains(SUCCEED("idle", "run channel.ini feedback.noise=1").err,
                    "feedback.noise has no effect");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_closed_loop_follows_the_exact_propagator),
        cmocka_unit_test(growing_waves_decay_however_weak),
        cmocka_unit_test(flows_with_the_same_wall_signals_get_the_same_control),
        cmocka_unit_test(the_nonlinear_estimator_is_a_second_simulation),
        cmocka_unit_test(a_window_of_sensors_serves_a_growing_layer),
        cmocka_unit_test(noise_is_seeded_and_the_loop_goes_on_where_it_stopped),
        cmocka_unit_test(stored_filters_serve_their_own_case_alone),
        cmocka_unit_test(bad_estimators_are_named),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
