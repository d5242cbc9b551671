/* The maps from the optimiser's variables to the wall: variables, patch and blowing. */
#include "tests/support/problems.h"

enum { KNOTS = 4, NZ = 6, VARIANTS = 24 };
static const double TIMES[KNOTS] = {1, 1.5, 2.5, 3}, LIMIT = 0.4;

typedef struct {
    const Solver *solver;
    const Grid *grid;
    PatchSettings patch;
    ControlShape variables;
} Bench;

/* Even and odd nx; the whole wall, or an even or odd window; all modes or few; a limit or none. */
static Bench bench_new(size_t variant) {
    static const Solver *solvers[2];
    const size_t odd = variant % 2, window = variant / 2 % 3;
    if (!solvers[odd])
        solvers[odd] = example_solver(CHANNEL, 18 + odd, 9, NZ);
    Bench bench = {
        .solver = solvers[odd], .grid = &solvers[odd]->grid, .patch = whole_patch(solvers[odd])};
    if (window > 0) {
        bench.patch.x_start = 1;
        bench.patch.x_end = window == 1 ? 4 : 4.35;
    }
    if (variant / 6 % 2) {
        bench.patch.modes_x = 4;
        bench.patch.modes_z = 1;
        bench.patch.wall[odd] = false;
    }
    bench.patch.limit = variant >= VARIANTS / 2 ? LIMIT : 0;
    bench.variables = WALLS_CONTROL.make(scratch_pool(), bench.solver,
                                         &(ControlSettings){bench.patch, KNOTS, TIMES});
    return bench;
}

static Patch patch_of(Bench bench) {
    return patch_new(scratch_pool(), bench.grid, &bench.patch);
}

static WallSeries zero_blowing(const Bench *bench) {
    return series_new(scratch_pool(), bench->grid, KNOTS, TIMES);
}

static WallSeries random_blowing(const Bench *bench, uint64_t seed) {
    const WallSeries blowing = zero_blowing(bench);
    for (size_t k = 0; k < KNOTS; k++)
        lanes_add(wall_size(bench->grid), 1, random_wall(bench->solver, random_key(seed, k), 1),
                  series_knot(&blowing, k));
    return blowing;
}

static WallSeries series_of(const Bench *bench, const double *x) {
    WallSeries blowing = zero_blowing(bench);
    WALLS_CONTROL.apply(bench->variables.self, x, &(Inputs){blowing});
    return blowing;
}

static double series_dot(const WallSeries *a, const WallSeries *b) {
    double sum = 0;
    for (size_t k = 0; k < KNOTS; k++)
        sum += blocks_dot(a->grid, WALL_COUNT, series_knot(a, k), series_knot(b, k));
    return sum;
}

static double *shifted(size_t size, const double *base, double h, const double *change) {
    double *sum = NEW(size, double);
    for (size_t i = 0; i < size; i++)
        sum[i] = (base ? base[i] : 0) + h * change[i];
    return sum;
}

TEST(blowing_is_linear_between_knots_and_has_its_transpose) {
    const Bench bench = bench_new(0);
    const WallSeries x = random_blowing(&bench, 1);
    const Lanes *y = random_wall(bench.solver, 2, 1);
    const double times[] = {0.9, 1, 1.75, 2.5, 3, 3.1};
    const double shares[][KNOTS] = {{0}, {1}, {0, 0.75, 0.25}, {0, 0, 1}, {0, 0, 0, 1}, {0}};
    for (size_t n = 0; n < COUNT(times); n++) {
        Lanes *image = zero_wall(bench.solver);
        WallSeries back = zero_blowing(&bench);
        series_add(&x, times[n], image);
        series_add_transpose(&back, times[n], y);
        double expected = 0;
        for (size_t k = 0; k < KNOTS; k++)
            expected += shares[n][k] * blocks_dot(bench.grid, WALL_COUNT, series_knot(&x, k), y);
        assert_relative(blocks_dot(bench.grid, WALL_COUNT, image, y), expected, 1e-13);
        assert_relative(series_dot(&x, &back), expected, 1e-13);
    }
}

/* Two Gauss points an interval integrate v^2 exactly. */
TEST(the_effort_is_the_integral_of_v_squared_and_has_its_transpose) {
    const Bench bench = bench_new(0);
    const size_t points = bench.grid->settings.nx * NZ, size = KNOTS * wall_size(bench.grid);
    const WallSeries base = random_blowing(&bench, 1), x = random_blowing(&bench, 2);
    double integral = 0;
    for (size_t n = 0; n < (size_t)2 * (KNOTS - 1); n++) {
        const double half = (TIMES[n / 2 + 1] - TIMES[n / 2]) / 2;
        Lanes *wall = zero_wall(bench.solver);
        series_add(&base, TIMES[n / 2] + half * (1 + (n % 2 ? 1 : -1) / sqrt(3)), wall);
        for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
            const double *v = wall_values(bench.solver, side, wall);
            integral += half * 4 * M_PI * M_PI * dot(points, v, v) / (double)points;
        }
    }
    assert_relative(series_effort(&base, (Effort){1, 0, 0}), integral, 1e-13);
    WallSeries gradient = zero_blowing(&bench);
    series_effort_transpose(&base, (Effort){2, 0, 0.6}, &gradient);
    lanes_add(size, 1, x.walls, base.walls);
    const double ahead = series_effort(&base, (Effort){1, 0, 0.3});
    lanes_add(size, -2, x.walls, base.walls);
    assert_relative(series_dot(&x, &gradient), ahead - series_effort(&base, (Effort){1, 0, 0.3}),
                    1e-12);
}

TEST(the_projection_has_its_transpose) {
    for (size_t variant = 0; variant < VARIANTS / 2; variant++) {
        const Patch patch = patch_of(bench_new(variant));
        double *image = random_values(patch.size, 1), *back = random_values(patch.size, 2);
        patch_project(&patch, image);
        patch_project_transpose(&patch, back);
        assert_relative(dot(patch.size, image, random_values(patch.size, 2)),
                        dot(patch.size, random_values(patch.size, 1), back), 1e-12);
    }
}

static const double STEP = 1e-6;

/* Below the limit, within its margin, and far above it. */
TEST(the_limit_has_its_transpose) {
    const Patch patch = patch_of(bench_new(VARIANTS / 2));
    const double peaks[] = {0.5, 1.005, 3}, *x = random_values(patch.size, 1);
    const double *y = random_values(patch.size, 2), *shape = random_values(patch.size, 3);
    for (size_t n = 0; n < COUNT(peaks); n++) {
        const double *base =
            shifted(patch.size, NULL,
                    peaks[n] * LIMIT / largest_difference(patch.size, shape, NULL), shape);
        double *back = random_values(patch.size, 2), forward = 0;
        for (int sign = -1; sign <= 1; sign += 2) {
            double *values = shifted(patch.size, base, sign * STEP, x);
            patch_limit(&patch, values);
            assert_below(largest_difference(patch.size, values, NULL), LIMIT);
            assert_int_equal(largest_difference(patch.size, values, base) > 2 * STEP, peaks[n] > 1);
            forward += sign * dot(patch.size, values, y) / (2 * STEP);
        }
        patch_limit_transpose(&patch, base, back);
        assert_relative(dot(patch.size, x, back), forward, 1e-7);
    }
}

/* Without a limit the map is linear, and a difference of any size is exact. */
TEST(the_variables_have_their_transpose) {
    for (size_t variant = 0; variant < VARIANTS; variant++) {
        const Bench bench = bench_new(variant);
        const size_t size = bench.variables.size;
        const double *base = random_values(size, 3), *x = random_values(size, 1);
        const double h = bench.patch.limit > 0 ? STEP : 1;
        const WallSeries y = random_blowing(&bench, 2);
        const WallSeries ahead = series_of(&bench, shifted(size, base, h, x));
        const WallSeries behind = series_of(&bench, shifted(size, base, -h, x));
        double *back = NEW(size, double);
        WALLS_CONTROL.transpose(bench.variables.self, base, &(Inputs){y}, back);
        assert_relative(dot(size, x, back),
                        (series_dot(&ahead, &y) - series_dot(&behind, &y)) / (2 * h),
                        bench.patch.limit > 0 ? 1e-7 : 1e-12);
    }
}

static double mode_size(size_t nx, const double *values, size_t x, long z) {
    double complex sum = 0;
    for (size_t k = 0; k < NZ; k++)
        for (size_t i = 0; i < nx; i++)
            sum += values[k * nx + i] *
                   cexp(2 * M_PI * I * ((double)(x * i) / (double)nx + (double)z * (double)k / NZ));
    return cabs(sum) / (double)(nx * NZ);
}

/* A window's edges have every harmonic in x. */
static void check_admissible(const Bench *bench, const double *v) {
    const PatchSettings *patch = &bench->patch;
    const size_t nx = bench->grid->settings.nx;
    for (size_t n = 0; n < nx * NZ; n++) {
        const double x = 2 * M_PI * (double)(n % nx) / (double)nx;
        if (x < patch->x_start || x > patch->x_end)
            assert_near(v[n], 0, 1e-14);
    }
    assert_between(largest_difference(nx * NZ, v, NULL), 0.01,
                   patch->limit > 0 ? LIMIT + 1e-15 : INFINITY);
    for (size_t x = 0; 2 * x < nx; x++)
        for (long z = 1 - NZ / 2; z < NZ / 2; z++) {
            const bool chosen = (x > 0 || z != 0) && (x <= patch->modes_x || patch->x_start > 0) &&
                                (size_t)(z < 0 ? -z : z) <= patch->modes_z;
            assert_int_equal(mode_size(nx, v, x, z) > 1e-14, chosen);
        }
}

TEST(a_control_keeps_to_its_walls_window_modes_and_limit_with_no_flux) {
    for (size_t variant = 0; variant < VARIANTS; variant++) {
        const Bench bench = bench_new(variant);
        const WallSeries blowing = series_of(&bench, random_values(bench.variables.size, variant));
        for (size_t k = 0; k < KNOTS; k++)
            for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
                const double *v = wall_values(bench.solver, side, series_knot(&blowing, k));
                if (bench.patch.wall[side] && k > 0 && k + 1 < KNOTS)
                    check_admissible(&bench, v);
                else
                    assert_near(largest_difference(bench.grid->settings.nx * NZ, v, NULL), 0, 0);
            }
    }
}

TEST(a_control_survives_as_a_first_guess) {
    for (size_t variant = 0; variant < VARIANTS / 2; variant++) {
        Bench bench = bench_new(variant);
        double *x = random_values(bench.variables.size, 1);
        const WallSeries guess = series_of(&bench, x);
        WALLS_CONTROL.guess(bench.variables.self, &(Guess){&guess}, x);
        assert_below(largest_difference(KNOTS * wall_size(bench.grid) * LANE_COUNT,
                                        (double *)series_of(&bench, x).walls,
                                        (double *)guess.walls),
                     1e-14);
    }
}

TEST(smoothing_makes_the_product_that_of_the_values_and_their_slopes) {
    Bench bench = bench_new(0);
    const double length = bench.patch.smoothing = 0.3;
    bench.variables = WALLS_CONTROL.make(scratch_pool(), bench.solver,
                                         &(ControlSettings){bench.patch, KNOTS, TIMES});
    double *x = NEW(bench.variables.size, double), product = 0;
    WALLS_CONTROL.random(bench.variables.self, 1, 1, x);
    const WallSeries blowing = series_of(&bench, x);
    const GridSettings *grid = &bench.grid->settings;
    for (size_t k = 1; k + 1 < KNOTS; k++)
        for (size_t n = 0; n < wall_size(bench.grid); n++)
            for (size_t i = 0; i < LANE_COUNT; i++) {
                const Block *block = &bench.grid->block[n / WALL_COUNT];
                product += (TIMES[k + 1] - TIMES[k - 1]) / 2 * grid->lx * grid->lz *
                           block->multiplicity.at[i] * (1 + square(length) * block->k2.at[i]) *
                           square(series_knot(&blowing, k)[n].at[i]);
            }
    assert_relative(dot(bench.variables.size, x, x), product, 1e-13);

    WALLS_CONTROL.guess(bench.variables.self, &(Guess){&blowing}, x);
    const WallSeries again = series_of(&bench, x);
    assert_relative(series_dot(&again, &blowing), series_dot(&blowing, &blowing), 1e-13);
}

/* A hat of height a has the slopes a / rise and -a / fall. */
TEST(the_rate_effort_is_that_of_a_hat) {
    const Bench bench = bench_new(0);
    const WallSeries hat = zero_blowing(&bench);
    const Lanes *peak = random_wall(bench.solver, 1, 1);
    lanes_add(wall_size(bench.grid), 1, peak, series_knot(&hat, 1));
    const double rise = TIMES[1] - TIMES[0], fall = TIMES[2] - TIMES[1];
    assert_relative(series_effort(&hat, (Effort){0, 0, 1}),
                    3 / (rise * fall) * series_effort(&hat, (Effort){1, 0, 0}), 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blowing_is_linear_between_knots_and_has_its_transpose),
        cmocka_unit_test(the_effort_is_the_integral_of_v_squared_and_has_its_transpose),
        cmocka_unit_test(the_projection_has_its_transpose),
        cmocka_unit_test(the_limit_has_its_transpose),
        cmocka_unit_test(the_variables_have_their_transpose),
        cmocka_unit_test(a_control_keeps_to_its_walls_window_modes_and_limit_with_no_flux),
        cmocka_unit_test(a_control_survives_as_a_first_guess),
        cmocka_unit_test(smoothing_makes_the_product_that_of_the_values_and_their_slopes),
        cmocka_unit_test(the_rate_effort_is_that_of_a_hat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
