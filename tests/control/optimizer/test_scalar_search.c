#include "control/optimizer/scalar_search.h"
#include "core/support/numbers.h"
#include "tests/support/check.h"

/* J against log10 l: a plateau without control above, the control's cost below, and an edge
 * towards which it soars, and beyond which the flow blows up. */
typedef struct {
    double centre, depth, steepness, cost, edge;
} Landscape;

static double value_at(Landscape land, double x) {
    const double gain = pow(10, land.steepness * (land.centre - x));
    return x < land.edge ? NAN
                         : land.depth + 1 / (1 + gain) + land.cost * sqrt(gain) +
                               exp(2 + 30 * (land.edge - x));
}

static double searched(Landscape land, size_t *count) {
    double x[MOST_TRIALS + 1], value[MOST_TRIALS + 1];
    for (*count = 0; !isnan(x[*count] = scalar_search_next(1, (Trials){*count, x, value}));
         ++*count) {
        assert_true(*count < MOST_TRIALS);
        value[*count] = value_at(land, x[*count]);
    }
    return value[scalar_search_best((Trials){*count, x, value})];
}

/* The few that miss have their least value on a ledge beside the edge. */
TEST(it_comes_within_five_percent_of_a_fine_sweep) {
    size_t within = 0;
    for (uint64_t seed = 0; seed < 500; seed++) {
        const double centre = 1 + 1.5 * random_uniform(seed, 0);
        const Landscape land = {centre, pow(10, random_uniform(seed, 1) - 1),
                                1.5 + 0.5 * random_uniform(seed, 2),
                                pow(10, 1.5 * random_uniform(seed, 3) - 2.5),
                                centre - 2.5 + 1.5 * random_uniform(seed, 4)};
        double least = INFINITY;
        for (int n = -50; n <= 60; n++)
            least = fmin(least, value_at(land, 0.1 * n));
        size_t count = 0;
        const double found = searched(land, &count);
        assert_below(found, 1.2 * least);
        within += found < 1.05 * least;
    }
    assert_above((double)within, 495);
}

TEST(it_leaves_a_blow_up_and_stops_on_a_plateau) {
    size_t count = 0;
    assert_below(searched((Landscape){4, 0.1, 2, 1e-3, 2.5}, &count), 0.15);
    assert_relative(searched((Landscape){3, 0.1, 2, 0, -INFINITY}, &count), 0.1, 1e-3);
    assert_below((double)count, 5);
}

TEST(it_finds_a_valley_behind_a_ridge) {
    double x[MOST_TRIALS + 1], value[MOST_TRIALS + 1];
    size_t count = 0;
    for (; !isnan(x[count] = scalar_search_next(1, (Trials){count, x, value})); count++)
        value[count] = 1 + 0.2 * exp(-square(x[count])) - 0.8 * exp(-4 * square(x[count] + 1.2));
    assert_near(x[scalar_search_best((Trials){count, x, value})], -1.2, 0.1);
}

/* As a flow that blows up unless the feedback is strong enough to keep it laminar. */
TEST(it_looks_below_a_first_trial_that_fails) {
    double x[MOST_TRIALS + 1], value[MOST_TRIALS + 1];
    size_t count = 0;
    for (; !isnan(x[count] = scalar_search_next(1, (Trials){count, x, value})); count++)
        value[count] = x[count] > 0.5 || x[count] < -1.8 ? NAN : 1 + square(x[count] + 0.7);
    const size_t best = scalar_search_best((Trials){count, x, value});
    assert_true(best < count);
    assert_below(value[best], 1.05);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_comes_within_five_percent_of_a_fine_sweep),
        cmocka_unit_test(it_finds_a_valley_behind_a_ridge),
        cmocka_unit_test(it_looks_below_a_first_trial_that_fails),
        cmocka_unit_test(it_leaves_a_blow_up_and_stops_on_a_plateau),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
