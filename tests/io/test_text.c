#include "core/support/numbers.h"
#include "io/number.h"
#include "io/text.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const char *decoded(const char *bytes, size_t size) {
    char *text = NULL;
    assert_ok(
        text_read(scratch_pool(), file_read, scratch_write_bytes("text", bytes, size), 99, &text));
    return text;
}
#define DECODED(literal) decoded(literal, sizeof(literal) - 1)

TEST(encodings_and_line_ends_give_one_text) {
    assert_string_equal(DECODED("\xEF\xBB\xBFx\r\ny\rz\n\x1A"), "x\ny\nz\n");
    assert_string_equal(DECODED("\xFF\xFEx\0\r\0\n\0\xE9\0\x3D\xD8\x00\xDE"), "x\né\U0001F600");
    assert_string_equal(DECODED("\xFE\xFF\0x\x03\xC0"), "xπ");
    assert_string_equal(DECODED("x\0y\0"), "xy");
    char *text = NULL;
    assert_fails(text_read(scratch_pool(), file_read, scratch_write_bytes("binary", "CDF\0\0", 5),
                           99, &text),
                 STATUS_BAD_INPUT, "not text");
}

TEST(quoting_is_undone) {
    char *rest = pool_print(scratch_pool(), "%s,x", text_quote(scratch_pool(), "\"a\" 'b'\""));
    assert_string_equal(text_unquote(&rest), "\"a\" 'b'\"");
    assert_string_equal(rest, ",x");
    char open[] = "\"a\"\"";
    rest = open;
    assert_null(text_unquote(&rest));
    assert_string_equal(rest, "\"a\"\"");
}

TEST(distance_counts_a_swap_as_one_edit) {
    assert_int_equal(text_distance("Reynodls", "reynolds"), 1);
    assert_int_equal(text_distance("kitten", "sitting"), 3);
}

TEST(numbers_are_short_and_read_back_exactly) {
    assert_string_equal(number_text(0.1).text, "0.1");
    assert_string_equal(number_text(2000).text, "2000");
    assert_string_equal(number_text(1e-6).text, "1e-6");
    assert_string_equal(number_text(-1e100).text, "-1e100");
    assert_string_equal(number_text(2 * M_PI).text, "6.283185307179586");
    for (uint64_t i = 0; i < 5000; i++) {
        const double value = ldexp(random_uniform(1, i), (int)(1020 * random_uniform(2, i)));
        double back = 0;
        assert_true(number_scan(number_text(value).text, &back) > 0 && back == value);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_and_line_ends_give_one_text),
        cmocka_unit_test(quoting_is_undone),
        cmocka_unit_test(distance_counts_a_swap_as_one_edit),
        cmocka_unit_test(numbers_are_short_and_read_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
