#include "core/terms/list.h"
#include "tests/support/flows.h"

enum { PAIRS = 257, FIELDS = 8, BLOCKS = 128 * 2047 };
static const size_t RANKS[] = {1, 7, 257};

TEST(a_huge_grid_has_its_counts) {
    const GridSettings grid = example_settings(CHANNEL, 2048, 513, 2048).grid;
    const ModeCounts count = mode_counts(&grid);
    assert_int_equal(count.modes_x, 1024);
    assert_int_equal(count.modes_z, 2047);
    assert_int_equal(count.blocks, BLOCKS);
    assert_int_equal(solver_most_ranks(&grid), PAIRS);
    assert_relative(state_bytes(&grid), 1024.0 * 2047 * 513 * 2 * 16, 0);
}

TEST(shares_are_even_and_cover_everything) {
    const size_t totals[] = {0, 3, PAIRS, BLOCKS, (size_t)3072 * 513 * 3072};
    for (size_t t = 0; t < COUNT(totals); t++)
        for (size_t r = 0; r < COUNT(RANKS); r++) {
            size_t next = 0;
            for (size_t rank = 0; rank < RANKS[r]; rank++) {
                const Share share = team_share(totals[t], rank, RANKS[r]);
                assert_int_equal(share.first, next);
                assert_in_range(share.count, totals[t] / RANKS[r], totals[t] / RANKS[r] + 1);
                next += share.count;
            }
            assert_int_equal(next, totals[t]);
        }
}

TEST(each_rank_has_room_for_its_share_and_little_more) {
    const double width = PARITIES * FIELDS, whole = width * BLOCKS * PAIRS * sizeof(Lanes);
    assert_above(whole, 0x1p36);
    for (size_t r = 0; r < COUNT(RANKS); r++) {
        const size_t ranks = RANKS[r];
        for (size_t rank = 0; rank < ranks; rank++) {
            const ExchangeLayout layout = exchange_layout(BLOCKS, PAIRS, FIELDS, rank, ranks);
            const double blocks = (double)team_share(BLOCKS, rank, ranks).count;
            const double pairs = (double)team_share(PAIRS, rank, ranks).count;
            assert_above((double)layout.local_stride, width * blocks);
            assert_above((double)layout.remote_stride, width * (BLOCKS - blocks));
            assert_above((double)layout.local_size, PAIRS * (double)layout.local_stride);
            assert_above((double)layout.remote_size, pairs * (double)layout.remote_stride);
            assert_below((double)((layout.local_size + layout.remote_size) * sizeof(Lanes)),
                         2 * whole / (double)ranks);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_huge_grid_has_its_counts),
        cmocka_unit_test(shares_are_even_and_cover_everything),
        cmocka_unit_test(each_rank_has_room_for_its_share_and_little_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
