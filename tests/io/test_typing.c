/* Random numbers in randomly typed files read back exactly, in any locale. */
#include <locale.h>
#include <stdlib.h>

#include "io/case/case.h"
#include "io/number.h"
#include "io/table/table.h"
#include "io/text.h"
#include "tests/support/program.h"

enum { TRIALS = 200, ROWS = 4 };
static uint64_t draws;

static size_t draw(size_t count) {
    return random_key(7, draws++) % count;
}

#define PICK(...)                                                                                  \
    ((const char *[]){__VA_ARGS__})[draw(sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

static double random_number(void) {
    return ldexp(random_uniform(3, draws++), (int)draw(80) - 40);
}

static char *in_any_case(const char *text) {
    char *typed = TEXT("%s", text);
    for (char *at = typed; *at; at++)
        if (*at >= 'a' && *at <= 'z' && draw(3) == 0)
            *at = (char)(*at - 'a' + 'A');
    return typed;
}

static const char *typed(const char *text) {
    const char *quote = PICK("", "", "\"", "'");
    return TEXT("%s%s%s", quote, in_any_case(text), quote);
}

static const char *typed_number(double value) {
    char *text = TEXT("%s%s", value > 0 ? PICK("", "+") : "", number_text(value).text);
    char *exponent = strchr(text, 'e');
    if (exponent)
        *exponent = *PICK("e", "d");
    return typed(text);
}

/* The text is ASCII. */
static const char *save(const char *text) {
    const char *line_end = PICK("\n", "\r\n", "\r"), *lines = "";
    for (char *rest = TEXT("%s", text), *line; (line = text_next_line(&rest));)
        lines = TEXT("%s%s%s", lines, line, *rest || draw(2) ? line_end : "");
    const size_t length = strlen(lines), encoding = draw(4);
    if (encoding >= 2)
        return scratch_write("typed", TEXT("%s%s", encoding == 2 ? "\xEF\xBB\xBF" : "", lines));
    unsigned char *wide = POOL_NEW(scratch_pool(), 2 * length + 2, unsigned char);
    wide[encoding] = 0xFF;
    wide[1 - encoding] = 0xFE;
    for (size_t i = 0; i < length; i++)
        wide[2 + 2 * i + encoding] = (unsigned char)lines[i];
    return scratch_write_bytes("typed", wide, 2 * length + 2);
}

static void check_random_table(void) {
    const char *separator = PICK(",", ", ", ";", " ; ", "\t", " ", "   ");
    const char *text = PICK("", "The mean profile\n", "Channel\nRe 180\n\n", "# one, two; three\n");
    text = TEXT("%s%s%s%s%s\n", text, PICK("", "", "# ", "% "), typed("y"), separator, typed("u"));
    double values[ROWS][2];
    for (size_t j = 0; j < ROWS; j++) {
        values[j][0] = random_number();
        values[j][1] = random_number();
        text = TEXT("%s%s%s%s%s%s\n", text, PICK("", "", " ", "\n", "! 1 2\n"),
                    typed_number(values[j][0]), separator, typed_number(values[j][1]),
                    PICK("", "", " ", " # 3, 4", " % a; b", " !c"));
    }
    Table table;
    const double *y = NULL, *u = NULL;
    assert_ok(table_read(scratch_pool(), save(text), &table));
    assert_ok(table_column(&table, "y", &y));
    assert_ok(table_column(&table, "u", &u));
    assert_int_equal(table.rows, ROWS);
    for (size_t j = 0; j < ROWS; j++)
        assert_true(y[j] == values[j][0] && u[j] == values[j][1]);
}

static const char *typed_key(const char *name, const char *value) {
    return TEXT("%s%s%s%s%s\n", PICK("", "  ", "\t", "\n", "; m = 1\n", "! m = 2\n"),
                in_any_case(name), PICK("=", " = ", "\t=\t", ": "), value,
                PICK("", " ", " ; 1", "# it's 2", " ! 3"));
}

static void check_random_case(void) {
    const double m = random_number(), end = fabs(random_number());
    const char *text =
        TEXT("%s[%s]\n%s%s[ %s ] ; remark\n%s", PICK("", "My case, 2nd try\n"), in_any_case("flow"),
             typed_key("kind", typed("couette")), typed_key("m", typed_number(m)),
             in_any_case("time"), typed_key("end", typed_number(end)));
    Case c;
    assert_ok(case_load(scratch_pool(), save(text), NULL, 0, &c));
    assert_true(c.flow.kind == FLOW_COUETTE && c.flow.m == m && c.time.end == end);
}

TEST(any_typing_gives_the_same_numbers) {
    for (size_t trial = 0; trial < TRIALS; trial++) {
        check_random_table();
        check_random_case();
    }
}

/* Systems often have no locale but C, so the test compiles one. */
TEST(a_locale_with_a_decimal_comma_changes_nothing) {
    scratch_write(
        "comma.def",
        "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n");
    setenv("LOCPATH", scratch_folder(), 1);
    const int status =
        system("cd \"$LOCPATH\" && localedef -c -i ./comma.def ./comma >/dev/null 2>&1");
    if (status == -1 || !setlocale(LC_NUMERIC, "comma"))
        skip();
    assert_string_equal(TEXT("%g", 0.5), "0,5");
    assert_string_equal(number_text(1234.5).text, "1234.5");
    for (size_t trial = 0; trial < 10; trial++) {
        check_random_table();
        check_random_case();
    }
    setlocale(LC_NUMERIC, "C");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_typing_gives_the_same_numbers),
        cmocka_unit_test(a_locale_with_a_decimal_comma_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
