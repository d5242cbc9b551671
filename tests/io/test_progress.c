#include <fcntl.h>
#include <unistd.h>

#include "io/system/progress.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const char *said_by(void (*speak)(void)) {
    const char *path = scratch_write("stderr", "");
    const int saved = dup(STDERR_FILENO), file = open(path, O_WRONLY);
    dup2(file, STDERR_FILENO);
    speak();
    dup2(saved, STDERR_FILENO);
    close(file);
    close(saved);
    return scratch_read(path);
}

static void resume_work(void) {
    Progress progress = progress_start("run");
    progress_update(&progress, 0.5, "too early");
    progress.next -= 99.5;
    progress.first_time -= 99.5;
    progress_update(&progress, 0.75, "t = %d", 3);
    progress_update(&progress, 0.8, "too soon");
}

TEST(time_left_follows_the_work_done_here) {
    assert_string_equal(said_by(resume_work), "run 75%, 1 min 40 s left: t = 3\n");
}

static void talk(void) {
    note("a");
    progress_set_quiet(true);
    note("b");
    resume_work();
    warning("c");
    warning("c");
    progress_set_mute(true);
    warning("d");
    progress_set_quiet(false);
    note("e");
    progress_set_mute(false);
}

TEST(quiet_and_mute_silence_but_remember) {
    assert_string_equal(said_by(talk), "a\nwarning: c\n");
    size_t count = 0;
    assert_string_equal(warning_list(&count)[1], "d");
    assert_int_equal(count, 2);
}

TEST(amounts_are_readable) {
    assert_string_equal(readable_bytes(512).text, "512 B");
    assert_string_equal(readable_bytes(0x1.8p30).text, "1.5 GiB");
    assert_string_equal(readable_duration(0.25).text, "0.25 s");
    assert_string_equal(readable_duration(3599.9).text, "1 h 0 min");
    assert_string_equal(readable_duration(180000).text, "2 d 2 h");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(time_left_follows_the_work_done_here),
        cmocka_unit_test(quiet_and_mute_silence_but_remember),
        cmocka_unit_test(amounts_are_readable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
