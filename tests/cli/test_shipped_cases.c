#include <ftw.h>

#include "tests/support/program.h"

enum { MOST_CASES = 1024 };
static const char *cases[MOST_CASES];
static size_t case_count;

static int collect(const char *path, const struct stat *about, int type) {
    (void)about;
    const char *suffix = strrchr(path, '.');
    if (type == FTW_F && suffix && strcmp(suffix, ".ini") == 0)
        cases[case_count++] = TEXT("%s", path);
    return case_count == MOST_CASES;
}

/* As shearwater new copies it, with the files that it needs and no others. */
TEST(every_case_passes_check) {
    assert_int_equal(ftw("runs", collect, 16), 0);
    assert_true(case_count > 0);
    for (size_t i = 0; i < case_count; i++) {
        SUCCEED(TEXT("case%zu", i), "new %s", cases[i]);
        assert_contains(SUCCEED(NULL, "check case%zu%s", i, strrchr(cases[i], '/')).out, "valid");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_case_passes_check),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
