/* The fuzz targets on their samples, and on seeded changes of those. */
#include <glob.h>

#include "core/support/numbers.h"
#include "io/system/files.h"
#include "tests/support/check.h"
#include "tests/support/parsers.h"
#include "tests/support/scratch.h"

enum { TRIALS = 300, HEAD_BYTES = 1500 };

/* Changes, removes, repeats or cuts at a place near the start, where the headers are. */
static size_t damage(char *bytes, size_t size, uint64_t key) {
    static const char MARKS[] = "[]{}=:;#%\"'\\\n\r\t ,.-+e(^/09\0\x01\x7F\xFF\xE2";
    const size_t at = random_key(key, 0) % size_min(size, HEAD_BYTES);
    const size_t length = size_min(1 + random_key(key, 1) % 8, size - at);
    switch (random_key(key, 2) % 8) {
    case 0:
        return at;
    case 1:
        memmove(bytes + at, bytes + at + length, size - at - length);
        return size - length;
    case 2:
        memmove(bytes + at + length, bytes + at, size - at);
        return size + length;
    default:
        bytes[at] = MARKS[random_key(key, 3) % (sizeof MARKS - 1)];
        return size;
    }
}

static void try_sample(const char *parser, const char *path) {
    char *sample = NULL;
    size_t size = 0, refused = 0;
    assert_ok(file_read(scratch_pool(), path, 1 << 16, &sample, &size));
    assert_true(parser_try(parser, sample, size));
    char *bytes = POOL_NEW(scratch_pool(), 2 * size, char);
    for (uint64_t trial = 0; trial < TRIALS; trial++)
        refused += !parser_try(parser, bytes, damage(memcpy(bytes, sample, size), size, trial));
    assert_between(refused, 1, TRIALS - 1);
}

static void try_samples(void **fixture) {
    const char *parser = *fixture;
    glob_t found;
    assert_int_equal(
        glob(pool_print(scratch_pool(), "tests/fuzz/samples/%s/*", parser), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        try_sample(parser, found.gl_pathv[i]);
    globfree(&found);
}

#define PARSER_TEST(parser)                                                                        \
    { .name = #parser, .test_func = try_samples, .initial_state = #parser }

int main(void) {
    const struct CMUnitTest tests[] = {PARSER_TEST(case),   PARSER_TEST(expression),
                                       PARSER_TEST(table),  PARSER_TEST(summary),
                                       PARSER_TEST(netcdf), PARSER_TEST(simson)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
