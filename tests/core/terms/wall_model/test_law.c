#include "core/support/numbers.h"
#include "core/terms/wall_model/law.h"
#include "tests/support/check.h"

#define FOR_LAWS(law, first) for (WallLaw law = (first); (law) < WALL_LAW_COUNT; (law)++)

/* The papers' equations as printed, by the midpoint rule on a fine grid. */
static double reference_viscosity(WallLaw law, const WallLawInput *in, double u_tau, double y) {
    const double nu = in->viscosity, y_plus = y * u_tau / nu;
    if (law != WALL_LAW_DUPRAT)
        return nu *
               (1 + 0.41 * y_plus * square(1 - exp(-y_plus / (law < WALL_LAW_HICKEL ? 17.9 : 17))));
    const double u_p = cbrt(nu * hypot(in->pressure_gradient[0], in->pressure_gradient[1]));
    const double alpha = square(u_tau / hypot(u_tau, u_p)), star = y * hypot(u_tau, u_p) / nu;
    return nu * (1 + 0.41 * star * pow(alpha + star * pow(1 - alpha, 1.5), 0.78) *
                         square(1 - exp(-star / (1 + 17 * pow(alpha, 3)))));
}

static double reference_source(WallLaw law, const WallLawInput *in, size_t i, double y, double u) {
    const double *g = in->pressure_gradient;
    const double y_pg = (in->hickel_height > 0 ? in->hickel_height : 4) *
                        cbrt(square(in->viscosity) / hypot(g[0], g[1]));
    if (law == WALL_LAW_HICKEL_VELOCITY)
        return g[i] + in->convection[i] * pow(fmin(fabs(u / in->velocity[i]), 1), 1.5);
    return law == WALL_LAW_EQUILIBRIUM ? 0
           : law == WALL_LAW_HICKEL    ? g[i] * fmax(1 - y / y_pg, 0)
                                       : g[i];
}

static double reference_velocity(WallLaw law, const WallLawInput *in, const double stress[2],
                                 size_t i, double top) {
    enum { STEPS = 4000 };
    const double u_tau = sqrt(hypot(stress[0], stress[1]));
    double u = 0, total = stress[i];
    for (size_t k = 0; k < STEPS; k++) {
        const double low = top * pow((double)k / STEPS, 3),
                     high = top * pow((double)(k + 1) / STEPS, 3);
        const double y = (low + high) / 2, dy = high - low;
        const double viscosity = reference_viscosity(law, in, u_tau, y);
        const double added = dy * reference_source(law, in, i, y, u + dy / 2 * total / viscosity);
        u += dy * (total + added / 2) / viscosity;
        total += added;
    }
    return u;
}

TEST(the_log_law_is_inverted) {
    const double speed = 0.5 * (2.41 * log(500) + 5.2);
    WallLawInput in = {1e-4, 0.1, {0.6 * speed, -0.8 * speed}, {3, 3}};
    const WallLawResult result = wall_law_solve(WALL_LAW_LOG, &in, NULL);
    assert_relative(result.stress[0], 0.6 * 0.25, 1e-9);
    assert_relative(result.stress[1], -0.8 * 0.25, 1e-9);
    in.velocity[0] = 0.01, in.velocity[1] = 0;
    assert_relative(wall_law_solve(WALL_LAW_LOG, &in, NULL).stress[0], 1e-5, 1e-9);
}

TEST(a_viscous_layer_has_the_couette_poiseuille_stress) {
    const WallLawInput in = {1, 1e-4, {1e-8, 0}, {5, 0}};
    FOR_LAWS(law, WALL_LAW_PRESSURE_GRADIENT)
    assert_relative(wall_law_solve(law, &in, NULL).stress[0], 1e-8 / 1e-4 - 5 * 1e-4 / 2, 1e-4);
}

TEST(stress_and_profile_satisfy_the_papers_equations) {
    /* Attached, accelerated, separated, skewed, at rest, with another y_pg, and at y+ of about
     * 10^5. */
    const WallLawInput inputs[] = {{1e-4, 0.1, {20, 0}, {3, 0}, {-3, 0}},
                                   {1e-4, 0.1, {-15, 0}, {40, 0}, {-30, 0}},
                                   {1e-3, 0.1, {0.5, 0}, {30, 0}, {-20, 0}},
                                   {1e-3, 0.05, {12, -5}, {20, 30}},
                                   {1e-3, 0.1, {0, 0}, {-2, 1}},
                                   {1e-4, 0.1, {20, 0}, {30, 0}, {-30, 0}, 25},
                                   {1e-6, 0.1, {33, 0}, {1, 0}, {-1, 0}}};
    for (size_t n = 0; n < sizeof inputs / sizeof *inputs; n++) {
        const WallLawInput *in = &inputs[n];
        FOR_LAWS(law, WALL_LAW_EQUILIBRIUM) {
            const bool shot = law == WALL_LAW_HICKEL_VELOCITY;
            if (shot && in->pressure_gradient[1] != 0)
                continue;
            const WallLawResult result = wall_law_solve(law, in, NULL);
            assert_true(result.converged);
            const double scale = 20 * sqrt(hypot(result.stress[0], result.stress[1]));
            const double tolerance = (shot ? 1e-3 : 1e-5) * scale;
            double inner[2];
            wall_law_velocity(law, in, result.stress, in->height / 7, inner);
            for (size_t i = 0; i < 2; i++) {
                assert_near(reference_velocity(law, in, result.stress, i, in->height),
                            in->velocity[i], tolerance);
                assert_near(reference_velocity(law, in, result.stress, i, in->height / 7), inner[i],
                            tolerance);
            }
        }
    }
}

TEST(the_stress_passes_through_zero) {
    FOR_LAWS(law, WALL_LAW_LOG) {
        /* The velocity at which the law has no stress, in a layer thin enough for one solution. */
        WallLawInput in = {1e-3, 0.01, {1, 0}, {2, 0}};
        double free[2];
        wall_law_velocity(law, &in, (double[]){0, 0}, in.height, free);
        const double offsets[] = {-1e-3, -1e-7, 0, 1e-7, 1e-3};
        for (size_t k = 0; k < 5; k++) {
            in.velocity[0] = free[0] + offsets[k];
            const WallLawResult result = wall_law_solve(law, &in, (double[]){1e-3, 0});
            assert_true(result.converged);
            assert_near(result.stress[0], 0.1 * offsets[k], 0.06 * fabs(offsets[k]) + 1e-11);
        }
    }
}

static WallLawInput random_input(uint64_t key) {
    const double speed = pow(10, 2 * random_uniform(key, 0));
    const double gradient = pow(10, 1 + 3 * random_uniform(key, 1)), skew = (double)(key % 2);
    const double g[2] = {gradient * random_uniform(key, 2),
                         skew * gradient * random_uniform(key, 3)};
    return (WallLawInput){pow(10, -4 + 2 * random_uniform(key, 4)),
                          0.1,
                          {speed * random_uniform(key, 5), skew * speed * random_uniform(key, 6)},
                          {g[0], g[1]},
                          {-g[0], -g[1]}};
}

TEST(any_guess_gives_the_same_stress) {
    for (uint64_t key = 0; key < 3000; key++) {
        const WallLawInput in = random_input(key);
        FOR_LAWS(law, WALL_LAW_LOG) {
            const WallLawResult cold = wall_law_solve(law, &in, NULL);
            const double size = hypot(cold.stress[0], cold.stress[1]);
            const double guess[2] = {size * pow(10, 4 * random_uniform(key, 7)), 0};
            const WallLawResult warm = wall_law_solve(law, &in, guess);
            assert_true(cold.converged && warm.converged);
            for (size_t i = 0; i < 2; i++)
                assert_near(warm.stress[i], cold.stress[i], 1e-6 * size);
        }
    }
}

TEST(of_three_stresses_the_attached_one_is_taken) {
    /* Without stress this gradient alone gives a velocity of 150, so a reversed root exists. */
    const WallLawInput in = {1e-4, 0.1, {20, 0}, {3, 0}};
    const double reversed[] = {-2e-3, 0};
    assert_above(wall_law_solve(WALL_LAW_PRESSURE_GRADIENT, &in, reversed).stress[0], 0.5);
}

TEST(unusable_input_is_reported_without_nan) {
    const WallLawInput inputs[] = {{1e-4, 0.1, {NAN, 0}},
                                   {1e-4, 0.1, {1, 0}, {0, INFINITY}},
                                   {0, 0.1, {1, 0}},
                                   {1e-4, -1, {1, 0}},
                                   {1e-4, 0.1, {1e300, 0}}};
    FOR_LAWS(law, WALL_LAW_LOG) {
        for (size_t n = 0; n < sizeof inputs / sizeof *inputs; n++) {
            const WallLawResult result = wall_law_solve(law, &inputs[n], NULL);
            assert_true(!result.converged && result.stress[0] == 0 && result.stress[1] == 0);
        }
        const WallLawInput sound = {1e-4, 0.1, {1, 0}};
        assert_true(wall_law_solve(law, &sound, (double[]){NAN, 1}).converged);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_log_law_is_inverted),
        cmocka_unit_test(a_viscous_layer_has_the_couette_poiseuille_stress),
        cmocka_unit_test(stress_and_profile_satisfy_the_papers_equations),
        cmocka_unit_test(the_stress_passes_through_zero),
        cmocka_unit_test(any_guess_gives_the_same_stress),
        cmocka_unit_test(of_three_stresses_the_attached_one_is_taken),
        cmocka_unit_test(unusable_input_is_reported_without_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
