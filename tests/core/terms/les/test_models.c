/* The subgrid models against their definitions, worked out point by point with full tensors. */
#include <stdlib.h>

#include "core/terms/les/les.h"
#include "tests/support/fields.h"
#include "tests/support/models.h"

enum { NX = 10, NY = 17, NZ = 8, AREA = NX * NZ, RANK = 9 };

/* One plane of a field. Tensors are [3 i + j][point]. */
typedef struct {
    double u[3][AREA], strain[RANK][AREA];
} Plane;

static Plane *plane_of(const Field *field, size_t j) {
    Plane *plane = NEW(1, Plane);
    for (size_t a = 0; a < 3; a++) {
        memcpy(plane->u[a], field->component[a] + j * AREA, sizeof plane->u[a]);
        for (size_t b = 0; b < 3; b++) {
            const double *slope = field_derivative(field, a, b) + j * AREA;
            for (size_t n = 0; n < AREA; n++) {
                plane->strain[3 * a + b][n] += slope[n] / 2;
                plane->strain[3 * b + a][n] += slope[n] / 2;
            }
        }
    }
    return plane;
}

/* The filter's weight at a distance of so many points. */
static double kernel(bool gaussian, int points, int distance) {
    double sum = 0;
    for (int k = 1 - points / 2; k < points / 2; k++)
        sum += cos(2 * M_PI * k * distance / points) / points *
               (gaussian ? exp(-square(2 * M_PI * k * 2 / points) / 24) : 4 * abs(k) < points);
    return sum;
}

static void filter(bool gaussian, double *values) {
    double along_x[NX], along_z[NZ], result[AREA] = {0};
    for (int i = 0; i < NX; i++)
        along_x[i] = kernel(gaussian, NX, i);
    for (int k = 0; k < NZ; k++)
        along_z[k] = kernel(gaussian, NZ, k);
    for (int to = 0; to < AREA; to++)
        for (int from = 0; from < AREA; from++)
            result[to] += along_x[abs(to % NX - from % NX)] * along_z[abs(to / NX - from / NX)] *
                          values[from];
    memcpy(values, result, sizeof result);
}

/* 2 |S| S_ij and u_i u_j without its trace. */
static void form_tensors(const Plane *plane, size_t ij, double *stress, double *products) {
    for (size_t n = 0; n < AREA; n++) {
        double size = 0, trace = 0;
        for (size_t k = 0; k < RANK; k++)
            size += 2 * square(plane->strain[k][n]);
        for (size_t a = 0; a < 3; a++)
            trace += square(plane->u[a][n]);
        stress[n] = 2 * sqrt(size) * plane->strain[ij][n];
        products[n] = plane->u[ij / 3][n] * plane->u[ij % 3][n] - (ij % 4 == 0 ? trace / 3 : 0);
    }
}

typedef struct {
    double lm, mm, ll, ss;
    double stress[RANK], leonard[RANK]; /* means */
} Germano;

static Germano germano_of(const Field *field, size_t j, bool gaussian) {
    const Plane *plane = plane_of(field, j);
    Plane *filtered = plane_of(field, j);
    Germano sums = {0};
    for (size_t a = 0; a < 3; a++)
        filter(gaussian, filtered->u[a]);
    for (size_t ij = 0; ij < RANK; ij++)
        filter(gaussian, filtered->strain[ij]);
    for (size_t ij = 0; ij < RANK; ij++) {
        double stress[AREA], products[AREA], test_stress[AREA], test_products[AREA];
        form_tensors(plane, ij, stress, products);
        form_tensors(filtered, ij, test_stress, test_products);
        sums.ss += dot(AREA, stress, stress) / AREA;
        filter(gaussian, stress);
        filter(gaussian, products);
        for (size_t n = 0; n < AREA; n++) {
            const double l = products[n] - test_products[n], m = stress[n] - 4 * test_stress[n];
            sums.lm += l * m / AREA;
            sums.mm += m * m / AREA;
            sums.ll += l * l / AREA;
            sums.stress[ij] += stress[n] / AREA;
            sums.leonard[ij] += l / AREA;
        }
    }
    return sums;
}

typedef struct {
    const Solver *solver;
    Lanes *state;
    Field field;
    Profiles profiles;
} Trial;

/* Noise has no cascade, and so no coefficient: the flow runs until it has. */
static Trial trial_with(SolverSettings settings) {
    Trial trial = {.solver = solver_from(&settings)};
    trial.state = rough_state(trial.solver, 1, 0.03);
    run_flow(trial.solver, trial.state, (Timeline){.end = 1.5, .dt = 0.05}, (WallDrive){0});
    step_reset_models(trial.solver, trial.state);
    trial.field = field_of(trial.solver, trial.state);
    trial.profiles = profiles_of(trial.solver, trial.state, NULL);
    return trial;
}

static Trial trial_of(LesModel model) {
    return trial_with(les_settings(CHANNEL, model, NX, NY, NZ));
}

static void check_stress(const Trial *trial, size_t j, const Germano *sums, double similarity) {
    static const size_t components[] = {0, 4, 8, 1};
    const double coefficient = trial->profiles.at[MODEL_COEFFICIENT][j];
    for (size_t k = 0; k < COUNT(components); k++)
        assert_near(trial->profiles.at[MODEL_UU + k][j],
                    similarity * sums->leonard[components[k]] -
                        coefficient * sums->stress[components[k]],
                    1e-14);
}

TEST(smagorinsky_has_its_stress_on_the_parabola) {
    SolverSettings settings = les_settings(CHANNEL_FIXED_GRADIENT, LES_SMAGORINSKY, NX, NY, NZ);
    const Solver *solver = solver_from(&settings);
    const Profiles profiles = profiles_of(solver, rough_state(solver, 1, 0), NULL);
    const double *y = solver->plain.mesh.y, re_tau = sqrt(2 * 200.0);
    for (size_t j = 2; j + 2 < NY; j++) {
        const double width = cbrt(2 * M_PI / NX * 2 * M_PI / NZ * (y[j + 1] - y[j - 1]) / 2);
        const double length = 0.1 * width * (1 - exp(-(1 - fabs(y[j])) * re_tau / 25));
        assert_near(profiles.at[MODEL_UV][j], square(length) * fabs(2 * y[j]) * 2 * y[j], 1e-15);
    }
}

TEST(smagorinsky_has_its_stress_in_three_dimensions) {
    const Trial trial = trial_of(LES_SMAGORINSKY);
    for (size_t j = 3; j < NY; j += 5) {
        const Germano sums = germano_of(&trial.field, j, false);
        check_stress(&trial, j, &sums, 0);
    }
}

TEST(the_dynamic_and_mixed_models_follow_the_germano_identity) {
    for (LesModel model = LES_DYNAMIC; model <= LES_MIXED; model++) {
        const Trial trial = trial_of(model);
        size_t active = 0;
        for (size_t j = 3; j < NY - 2; j += 2) {
            const Germano sums = germano_of(&trial.field, j, model == LES_MIXED);
            const double c = fmax(sums.lm / sums.mm, 0);
            assert_near(trial.profiles.at[MODEL_COEFFICIENT][j], c, 1e-13);
            check_stress(&trial, j, &sums, model == LES_MIXED ? 0.9 : 0);
            if (c > 0)
                assert_relative(trial.profiles.at[MODEL_ERROR][j],
                                (sums.ll - c * sums.lm) / (c * c * sums.ss), 1e-8);
            active += c > 1e-4;
        }
        assert_above(active, 3);
    }
}

TEST(a_dynamic_coefficient_vanishes_in_laminar_flow) {
    static const Example examples[] = {CHANNEL, COUETTE, SPATIAL_ASYMPTOTIC};
    for (size_t n = 0; n < 4 * COUNT(examples); n++) {
        SolverSettings settings =
            les_settings(examples[n / 4], n % 2 ? LES_MIXED : LES_DYNAMIC, 24, NY, 4);
        settings.les.averaging = n % 4 < 2 ? AVERAGING_PLANE : AVERAGING_LAGRANGIAN;
        const Solver *solver = solver_from(&settings);
        Lanes *state = rough_state(solver, 1, 0);
        run_flow(solver, state, (Timeline){.end = 0.1, .dt = 0.05}, (WallDrive){0});
        const Profiles profiles = profiles_of(solver, state, NULL);
        assert_below(
            largest_difference(profiles.statistics->size, profiles.at[MODEL_VISCOSITY], NULL),
            (n < 8 ? 1e-15 : 1e-2) * settings.flow.viscosity);
    }
}

TEST(the_constrained_model_is_the_dynamic_one_at_zero_weight) {
    for (Averaging averaging = AVERAGING_PLANE; averaging <= AVERAGING_LAGRANGIAN; averaging++) {
        SolverSettings settings = les_settings(CHANNEL, LES_DYNAMIC, NX, NY, NZ);
        settings.les.averaging = averaging;
        const Trial dynamic = trial_with(settings);
        settings.les.model = LES_CONSTRAINED;
        assert_above(state_error(dynamic.solver, trial_with(settings).state, dynamic.state), 1e-4);
        settings.les.weight = 0;
        assert_near(state_error(dynamic.solver, trial_with(settings).state, dynamic.state), 0, 0);
    }
}

/* At an update the state has the C of its own flow, and the running means span the whole wait. */
TEST(a_coefficient_is_held_between_its_updates) {
    SolverSettings settings = les_settings(CHANNEL, LES_DYNAMIC, NX, NY, NZ);
    settings.les.update_steps = 3;
    const Trial trial = trial_with(settings);
    const Solver *solver = trial.solver;
    const double *coefficient = les_profile(solver_les(solver), trial.state, LES_COEFFICIENT);
    double held[NY];
    for (size_t step = 1; step <= 6; step++) {
        memcpy(held, coefficient, sizeof held);
        run_flow(solver, trial.state, (Timeline){.end = 0.05, .dt = 0.05}, (WallDrive){0});
        if (step % 3 != 0) {
            assert_near(largest_difference(NY, held, coefficient), 0, 0);
            continue;
        }
        const Field field = field_of(solver, trial.state);
        const Germano sums = germano_of(&field, 5, false);
        assert_above(largest_difference(NY, held, coefficient), 1e-6);
        assert_near(coefficient[5], sums.lm / sums.mm, 1e-13);
        assert_near(*les_clock(solver_les(solver), trial.state, LES_AGE), 0.05 * (double)step,
                    1e-14);
    }
}

/* The parabola has no resolved stress, so the model must carry the whole target: a stress of
 * 5e-4 y+ u_tau^2, or an eddy viscosity of 2e-4 y+ nu times the shear -2 y. */
TEST(a_heavy_constraint_gives_the_target_stress) {
    const double heights[] = {0, 100}, stresses[] = {0, -0.05}, eddy[] = {0, 0.02},
                 friction = sqrt(2 / 200.0);
    for (ConstraintForm form = CONSTRAINT_MEAN_SHEAR; form <= CONSTRAINT_FIXED_STRESS; form++) {
        SolverSettings settings = les_settings(CHANNEL, LES_CONSTRAINED, NX, NY, NZ);
        settings.les.form = form;
        settings.les.target = (WallProfile){2, heights, NULL, stresses, eddy};
        const Solver *solver = solver_from(&settings);
        Lanes *state = zero_state(solver);
        state_add_wave(&solver->grid, 4, 0, NULL, (double complex[NY]){[2] = 1e-3}, state);
        step_reset_models(solver, state);
        const Profiles profiles = profiles_of(solver, state, NULL);
        for (size_t j = 2; j < NY - 2; j++) {
            const double y = solver->plain.mesh.y[j], y_plus = (1 - fabs(y)) * friction * 200;
            const double wanted = form == CONSTRAINT_FIXED_STRESS
                                      ? copysign(5e-4 * y_plus, y) * square(friction)
                                      : 2e-4 * y_plus / 200 * 2 * y;
            if (y != 0)
                assert_relative(profiles.at[MODEL_UV][j], wanted, 1e-6);
        }
    }
}

/* What the constraint adds to the first step has no wave in z, and ends at its reach. */
TEST(the_constraint_acts_on_the_mean_shear_within_its_reach) {
    SolverSettings settings = les_settings(CHANNEL, LES_CONSTRAINED, NX, NY, NZ);
    settings.les.reach = 12;
    settings.les.threshold = 0;
    const Solver *solver = solver_from(&settings);
    const Les *les = solver_les(solver);
    Lanes *with = rough_state(solver, 1, 0.03), *without = copy_of(solver, with);
    const double *viscosity = les_profile(les, with, LES_MEAN_VISCOSITY);
    memset(les_profile(les, without, LES_MEAN_VISCOSITY), 0, NY * sizeof(double));
    for (size_t j = 0; j < NY; j++)
        if ((1 - fabs(solver->plain.mesh.y[j])) * les->scales.re_tau >= 12)
            assert_near(viscosity[j], 0, 0);
    const Step step = {0, 0.01, zero_wall(solver), .trial = true};
    stage_apply(solver, &step, 0, with, with);
    stage_apply(solver, &step, 0, without, without);
    double change[2] = {0, 0};
    for (size_t n = 0; n < state_size(&solver->grid); n++) {
        double *largest = &change[solver->grid.block[n / VARIABLE_COUNT / NY].harmonic_z != 0];
        *largest = fmax(*largest, largest_difference(LANE_COUNT, with[n].at, without[n].at));
    }
    assert_above(change[0], 1e-8);
    assert_below(change[1], 1e-15);
}

/* Planes 5 and 7 are the first above the height 0.4 and twice that. */
static size_t count_raised(const double *y, const double *before, const double *after) {
    size_t raised = 0;
    for (size_t n = 0; n < NY - 1; n++) {
        const size_t j = n / 2, at = n % 2 ? NY - 1 - j : j;
        const double low = before[n % 2 ? NY - 6 : 5], high = before[n % 2 ? NY - 8 : 7];
        const double line =
            fmin(low + (high - low) * (y[j] - y[5]) / (y[7] - y[5]), square(0.41 * (1 + y[j])));
        assert_near(after[at], j < 5 ? fmax(before[at], line) : before[at], 1e-15);
        raised += after[at] > before[at];
    }
    return raised;
}

TEST(near_the_wall_the_coefficient_is_at_least_its_extrapolation) {
    SolverSettings settings = les_settings(CHANNEL, LES_DYNAMIC, NX, NY, NZ);
    const Solver *plain = solver_from(&settings);
    settings.les.near_wall = 0.4;
    const Solver *solver = solver_from(&settings);
    size_t raised = 0;
    for (uint64_t seed = 1; seed < 10; seed++)
        raised += count_raised(
            plain->plain.mesh.y,
            les_profile(solver_les(plain), rough_state(plain, seed, 0.03), LES_COEFFICIENT),
            les_profile(solver_les(solver), rough_state(solver, seed, 0.03), LES_COEFFICIENT));
    assert_above(raised, 5);
}

TEST(lagrangian_means_move_with_the_fluid) {
    enum { POINTS = 64, PLANE = 5 };
    SolverSettings settings = les_settings(CHANNEL, LES_DYNAMIC, POINTS, NY, 4);
    settings.les.averaging = AVERAGING_LAGRANGIAN;
    const Solver *solver = solver_from(&settings);
    Lanes *state = rough_state(solver, 1, 0);
    double *lm = les_local(solver_les(solver), state, PLANE, LOCAL_LM);
    for (size_t n = 0; n < les_local_size(solver->plain.mesh.size); n++)
        lm[n] = 1e-9 * (2 + cos(2 * M_PI * (double)(n / 2 % POINTS) / POINTS));
    for (size_t step = 0; step < 10; step++)
        step_update_models(solver, 0, 0.05, state);
    double complex wave = 0;
    for (size_t i = 0; i < POINTS; i++)
        wave += lm[2 * i] * cexp(2 * M_PI * I * (double)i / POINTS);
    assert_relative(carg(wave), 0.5 * (1 - square(solver->plain.mesh.y[PLANE])), 1e-3);
}

/* Outside the zone the flow of a channel without a model would not change. */
TEST(the_zone_takes_the_target_velocity) {
    SolverSettings settings = les_settings(CHANNEL_FIXED_GRADIENT, LES_DYNAMIC, 4, 33, 4);
    settings.les.zone = 0.5;
    settings.les.zone_rate = 40;
    const Solver *solver = solver_from(&settings);
    Lanes *state = rough_state(solver, 1, 0);
    run_flow(solver, state, (Timeline){.end = 1, .dt = 0.02}, (WallDrive){0});
    const double *u = profiles_of(solver, state, NULL).at[MEAN_U], *y = solver->plain.mesh.y;
    const WallProfile *target = &settings.les.target;
    const double wanted = 0.1 * wall_profile_at(target, target->u, 20 * (1 + y[8]));
    assert_above(wanted - (1 - square(y[8])), 0.05);
    assert_relative(u[8], wanted, 0.01);
    assert_relative(u[24], wanted, 0.01);
    assert_near(u[16], 1, 1e-3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smagorinsky_has_its_stress_on_the_parabola),
        cmocka_unit_test(smagorinsky_has_its_stress_in_three_dimensions),
        cmocka_unit_test(the_dynamic_and_mixed_models_follow_the_germano_identity),
        cmocka_unit_test(a_dynamic_coefficient_vanishes_in_laminar_flow),
        cmocka_unit_test(the_constrained_model_is_the_dynamic_one_at_zero_weight),
        cmocka_unit_test(a_coefficient_is_held_between_its_updates),
        cmocka_unit_test(a_heavy_constraint_gives_the_target_stress),
        cmocka_unit_test(the_constraint_acts_on_the_mean_shear_within_its_reach),
        cmocka_unit_test(near_the_wall_the_coefficient_is_at_least_its_extrapolation),
        cmocka_unit_test(lagrangian_means_move_with_the_fluid),
        cmocka_unit_test(the_zone_takes_the_target_velocity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
