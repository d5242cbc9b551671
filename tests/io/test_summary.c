#include "io/report/page.h"
#include "io/summary.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static Summary *example(void) {
    Summary *summary = summary_new(scratch_pool());
    summary_set_text(summary, "status", "running");
    summary_set_count(summary, "steps", 12);
    summary_set_number(summary, "time", 3);
    summary_set_number(summary, "bad", INFINITY);
    summary_set_pairs(summary, "modes", (double complex[]){0.25 - 1e-7 * I, 1}, 2);
    summary_set_number(summary_group(summary, "none"), "objective", 1.0 / 3);
    summary_set_texts(summary, "warnings", (const char *[]){"<\"é\\\n\x01\xFF"}, 1);
    summary_set_text(summary, "status", "done");
    return summary;
}

static const char JSON[] =
    "{\n  \"status\": \"done\",\n  \"steps\": 12,\n  \"time\": 3.0,\n"
    "  \"bad\": null,\n  \"modes\": [\n    [0.25, -1e-7],\n    [1.0, 0.0]\n  ],\n"
    "  \"none\": {\n    \"objective\": 0.3333333333333333\n  },\n"
    "  \"warnings\": [\n    \"<\\\"é\\\\\\n\\u0001\uFFFD\"\n  ]\n}\n";

TEST(json_is_written_and_read_back) {
    const char *path = scratch_path("summary.json");
    assert_ok(summary_write(example(), path));
    assert_string_equal(scratch_read(path), JSON);
    Summary *back = NULL;
    assert_ok(summary_read(scratch_pool(), path, &back));
    assert_near(summary_number(back, "none.objective"), 1.0 / 3, 0);
    assert_near(summary_number(back, "steps"), 12, 0);
    assert_string_equal(summary_text(back, "status"), "done");
    assert_true(isnan(summary_number(back, "bad")) && !summary_find(back, "none.x"));
    assert_ok(summary_write(back, path));
    assert_string_equal(scratch_read(path), JSON);
    assert_ok(
        summary_read(scratch_pool(), scratch_write("s", "{\"a\":\"\\ud83d\\ude00\"}"), &back));
    assert_string_equal(summary_text(back, "a"), "\U0001F600");
}

TEST(every_truncation_is_refused) {
    for (size_t size = 0; size < strlen(JSON) - 1; size++) {
        Summary *back = NULL;
        assert_fails(summary_read(scratch_pool(), scratch_write_bytes("cut", JSON, size), &back),
                     STATUS_RESOURCE, "damaged");
    }
}

TEST(lines_are_aligned) {
    FILE *stream = fopen(scratch_path("lines"), "w");
    summary_print(example(), stream);
    fclose(stream);
    assert_contains(
        scratch_read(scratch_path("lines")),
        "modes           0.25 - 1e-7i\n                1 + 0i\nnone.objective  0.333333333\n");
}

TEST(the_page_keeps_text_as_text) {
    const char *path = scratch_path("index.html");
    assert_ok(page_write(path, &(Page){"<b>&", example(), &(PageFigure){"a #1.png", "\"E\""}, 1,
                                       "file = </pre>", NULL}));
    const char *page = scratch_read(path);
    assert_contains(page, "<h1>&#60;b&#62;&#38;</h1>");
    assert_contains(page, "steps</th><td>12</td>");
    assert_contains(page, "src=\"a%20%231.png\" alt=\"&#34;E&#34;\"");
    assert_contains(page, "<pre>file = &#60;/pre&#62;</pre>");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_is_written_and_read_back),
        cmocka_unit_test(every_truncation_is_refused),
        cmocka_unit_test(lines_are_aligned),
        cmocka_unit_test(the_page_keeps_text_as_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
