#include "core/support/clock.h"
#include "io/system/files.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

TEST(paths_join_and_split) {
    Pool *pool = scratch_pool();
    assert_string_equal(path_join(pool, "a/", "./b"), "a/b");
    assert_string_equal(path_join(pool, "a", "/b"), "/b");
    assert_string_equal(path_join(pool, ".", "b"), "b");
    assert_string_equal(path_folder(pool, "a/b/c"), "a/b");
    assert_string_equal(path_folder(pool, "/c"), "/");
    assert_string_equal(path_folder(pool, "c"), ".");
}

TEST(folders_are_created_with_their_parents) {
    assert_ok(folder_create(scratch_path("a b/é'/c/")));
    assert_ok(folder_create(scratch_path("a b/é'/c")));
    assert_true(path_exists(scratch_path("a b/é'/c")));
    scratch_write("plain", "");
    assert_fails(folder_create(scratch_path("plain/x")), STATUS_RESOURCE, "plain: File exists");
}

TEST(reading_has_a_limit) {
    const char *path = scratch_write("five", "12345");
    char *text = NULL;
    size_t size = 0;
    assert_ok(file_read(scratch_pool(), path, 5, &text, &size));
    assert_string_equal(text, "12345");
    assert_int_equal(size, 5);
    assert_fails(file_read(scratch_pool(), path, 4, &text, NULL), STATUS_BAD_INPUT, "4 bytes");
    assert_fails(file_read(scratch_pool(), scratch_folder(), 9, &text, NULL), STATUS_RESOURCE,
                 "Is a directory");
}

TEST(a_failed_write_leaves_the_old_file) {
    const char *path = scratch_write("full/file", "old");
    scratch_limit_files(4);
    const Status status = file_write(path, "much too long");
    scratch_limit_files(0);
    assert_fails(status, STATUS_RESOURCE, "full/file: File too large");
    assert_string_equal(scratch_read(path), "old");
    assert_int_equal(scratch_count(scratch_path("full")), 1);
    assert_fails(file_write(scratch_path("none/file"), ""), STATUS_RESOURCE, "No such file");
}

TEST(a_replacement_shows_only_when_committed) {
    const char *path = scratch_write("swap/file", "old");
    Pool pool = {0};
    scratch_write(replacement_reserve(&pool, path)->temporary, "dropped");
    Replacement *replacement = replacement_reserve(&pool, path);
    scratch_write(replacement->temporary, "new");
    assert_string_equal(scratch_read(path), "old");
    assert_ok(replacement_commit(replacement));
    pool_release(&pool);
    assert_string_equal(scratch_read(path), "new");
    assert_int_equal(scratch_count(scratch_path("swap")), 1);
}

TEST(a_temporary_name_is_taken_at_once_and_has_more_than_the_process_in_it) {
    const char *path = scratch_write("claimed/file", "old");
    Pool pool = {0};
    const char *temporary = replacement_reserve(&pool, path)->temporary;
    long process = 0, stamp = 0;
    assert_true(path_exists(temporary));
    assert_int_equal(sscanf(strrchr(temporary, '/'), "/.partial-%ld-%lx-", &process, &stamp),
                     2); /* NOLINT(cert-err34-c) */
    assert_near((double)stamp, (double)clock_stamp(), 60e9);
    pool_release(&pool);
    assert_int_equal(scratch_count(scratch_path("claimed")), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_join_and_split),
        cmocka_unit_test(folders_are_created_with_their_parents),
        cmocka_unit_test(reading_has_a_limit),
        cmocka_unit_test(a_failed_write_leaves_the_old_file),
        cmocka_unit_test(a_replacement_shows_only_when_committed),
        cmocka_unit_test(a_temporary_name_is_taken_at_once_and_has_more_than_the_process_in_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
