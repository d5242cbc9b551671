#include "core/flow/disturbance.h"
#include "tests/support/fields.h"

static const double TIME = 0.7, INSTANT = 1e-7, LENGTH = 60, BETA = 2 * M_PI / 12;
static SourceSettings source = {.amplitude = 0.3, .centre = 20, .x_width = 4, .y_width = 1.5};

static Lanes *after_an_instant(const Solver *solver) {
    Lanes *state = zero_state(solver);
    run_flow(solver, state, (Timeline){.start = TIME, .end = TIME + INSTANT, .dt = 1},
             (WallDrive){0});
    return state;
}

/* From rest, the acceleration is the part of the force that the pressure leaves. */
static void check_force(const Solver *solver, const Lanes *unforced, Expected *force) {
    Lanes *rate = after_an_instant(solver);
    lanes_add(state_size(&solver->grid), -1, unforced, rate);
    state_scale(&solver->grid, 1 / INSTANT, rate);
    assert_below(state_error(solver, rate, state_of_formula(solver, force)), 1e-6);
}

static double modulation(double z) {
    return source.amplitude * cos(BETA * (double)source.harmonic_z * z) *
           (source.omega != 0 ? sin(source.omega * TIME) : 1);
}

/* Steady or not, and with or without a wave in z. */
enum { VARIANTS = 4 };

static Solver *solver_for_variant(size_t variant) {
    source.omega = variant % 2 ? 0.9 : 0;
    source.harmonic_z = variant < 2 ? 0 : 2;
    return example_solver(PARALLEL_ASYMPTOTIC, 64, 25, 6);
}

static void forcing(double x, double y, double z, double *force) {
    force[COMPONENT_V] = modulation(z) * exp(-square((x - source.centre) / source.x_width)) *
                         exp(-square(y / source.y_width));
}

TEST(forcing_follows_its_definition) {
    for (size_t variant = 0; variant < VARIANTS; variant++) {
        Solver *solver = solver_for_variant(variant);
        disturbance_add_forcing(scratch_pool(), solver, &source);
        check_force(solver, zero_state(solver), forcing);
    }
}

TEST(the_strip_follows_its_definition) {
    source.centre = 30;
    for (size_t variant = 0; variant < VARIANTS; variant++) {
        Solver *solver = solver_for_variant(variant);
        Lanes *state = zero_state(solver);
        disturbance_add_strip(scratch_pool(), solver, &source);
        run_flow(solver, state, (Timeline){.end = TIME, .dt = 0.05}, (WallDrive){0});
        const Field field = field_of(solver, state);
        for (size_t n = 0; n < field.area; n++) {
            const size_t i = n % field.grid.nx, k = n / field.grid.nx;
            const double s = (LENGTH * (double)i / 64 - source.centre) / source.x_width;
            assert_near(field.component[COMPONENT_V][n],
                        modulation(2 * (double)k) * s * exp((1 - s * s) / 2), 1e-10);
        }
    }
}

TEST(the_fringe_rises_and_falls_within_its_length) {
    const FringeSettings fringe = {0.8, 20, 12, 6};
    const double x[] = {0, 40, 46, 52, 54, 57, 60}, damping[] = {0, 0, 0.4, 0.8, 0.8, 0.4, 0};
    for (size_t i = 0; i < COUNT(x); i++)
        assert_near(fringe_damping(&fringe, LENGTH, x[i]), damping[i], 1e-15);
}

static const double complex ALPHA = 0.3 - 0.01 * I;
static const double OMEGA = 0.4, INFLOW_AMPLITUDE = 0.5;

/* |u| peaks at 16, for x = 0 and y = 4. */
static WaveVelocity inflow_shape(double x, double y) {
    return (WaveVelocity){I * y * (8 - y) * (1 + x / 40), (1 + 2 * I) * y * y / 8, y + x / 10};
}

static void fringe_force(double x, double y, double z, double *force) {
    const FringeSettings fringe = {1, 20, 12, 6};
    const WaveVelocity shape = inflow_shape(x - LENGTH, y);
    const double complex wave = fringe_damping(&fringe, LENGTH, x) * INFLOW_AMPLITUDE / 16 *
                                cexp(I * (ALPHA * (x - LENGTH) - BETA * z - OMEGA * TIME));
    force[COMPONENT_U] = creal(shape.u * wave);
    force[COMPONENT_V] = creal(shape.v * wave);
    force[COMPONENT_W] = creal(shape.w * wave);
}

TEST(the_inflow_follows_its_definition) {
    const double x[] = {-20, -8, 0}, y[] = {0, 1, 3, 5, 8};
    WaveVelocity velocity[COUNT(x) * COUNT(y)];
    for (size_t n = 0; n < COUNT(velocity); n++)
        velocity[n] = inflow_shape(x[n / COUNT(y)], y[n % COUNT(y)]);
    Inflow inflow = {ALPHA, OMEGA, -1, COUNT(x), COUNT(y), x, y, velocity};
    assert_true(inflow_normalise(&inflow, INFLOW_AMPLITUDE));
    Solver *solver = example_solver(SPATIAL_ASYMPTOTIC, 64, 25, 6);
    const Lanes *unforced = after_an_instant(solver);
    disturbance_add_inflow(scratch_pool(), solver, &inflow);
    check_force(solver, unforced, fringe_force);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forcing_follows_its_definition),
        cmocka_unit_test(the_strip_follows_its_definition),
        cmocka_unit_test(the_fringe_rises_and_falls_within_its_length),
        cmocka_unit_test(the_inflow_follows_its_definition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
