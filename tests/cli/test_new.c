/* test_shipped_cases.c checks that each example, once copied, is whole. */
#include "tests/support/program.h"

TEST(copy_names_itself_and_is_otherwise_the_example) {
    assert_contains(SUCCEED(NULL, "new").out, "oblique/demo");
    assert_contains(SUCCEED(NULL, "new demo").err, "shearwater optimize demo.ini");
    const char *copy = scratch_read(scratch_path("demo.ini"));
    assert_null(strstr(copy, "runs/"));
    assert_string_equal(strstr(copy, "[flow]"),
                        strstr(scratch_read("runs/oblique/demo.ini"), "[flow]"));
}

TEST(users_file_is_kept_unless_forced) {
    const char *path = scratch_write("1a.ini", "mine");
    assert_contains(END_WITH(2, NULL, "new 1a").err, "--force");
    assert_string_equal(scratch_read(path), "mine");
    SUCCEED(NULL, "new oblique/1a.ini --force");
    assert_contains(scratch_read(path), "[flow]");
}

TEST(unknown_name_gets_the_nearest) {
    assert_refused(2, "the nearest is oblique/demo", "new dmeo");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copy_names_itself_and_is_otherwise_the_example),
        cmocka_unit_test(users_file_is_kept_unless_forced),
        cmocka_unit_test(unknown_name_gets_the_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
