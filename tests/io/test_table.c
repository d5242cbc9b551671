#include "io/table/table.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const char *const NAMES[] = {"time", "u, \"max\""};
#define HEADER "time,\"u, \"\"max\"\"\"\n"
static Table table;

static Status read_text(const char *text) {
    const double *values = NULL;
    TRY(table_read(scratch_pool(), scratch_write("t.csv", text), &table));
    TRY(table_column(&table, "y", &values));
    return table_column(&table, "u", &values);
}

TEST(columns_read_back_exactly) {
    const double time[] = {0, 0.1}, u[] = {1.0 / 3, NAN}, *values = NULL;
    const char *path = scratch_path("whole.csv");
    assert_ok(table_write(path, NAMES, (const double *[]){time, u}, 2, 2));
    assert_string_equal(scratch_read(path), HEADER "0,0.3333333333333333\n0.1,nan\n");
    assert_ok(table_read(scratch_pool(), path, &table));
    assert_near(table_find(&table, NAMES[1])[0], 1.0 / 3, 0);
    assert_fails(table_column(&table, NAMES[1], &values), STATUS_BAD_INPUT, "whole.csv:3: u");
    assert_fails(table_column(&table, "y", &values), STATUS_BAD_INPUT, "which has: time, u");
}

TEST(a_resumed_table_is_cut_back) {
    Pool *pool = scratch_pool();
    TableWriter *writer = NULL;
    const char *path = scratch_write("history.csv", HEADER "0,1\n1,2\n2,");
    assert_fails(table_open(pool, path, NAMES, 2, 3, &writer), STATUS_RESOURCE, "2 rows of the 3");
    assert_fails(table_open(pool, path, NAMES, 1, 1, &writer), STATUS_RESOURCE, "other columns");
    assert_ok(table_open(pool, path, NAMES, 2, 1, &writer));
    assert_ok(table_append(writer, (double[]){5, 6}));
    assert_ok(table_sync(writer));
    assert_string_equal(scratch_read(path), HEADER "0,1\n5,6\n");
}

TEST(a_row_is_whole_or_absent) {
    TableWriter *writer = NULL;
    const char *path = scratch_write("full.csv", "old");
    assert_ok(table_open(scratch_pool(), path, NAMES, 2, 0, &writer));
    scratch_limit_files(strlen(HEADER) + 2);
    const Status status = table_append(writer, (double[]){123, 456});
    scratch_limit_files(0);
    assert_fails(status, STATUS_RESOURCE, "full.csv: File too large");
    assert_string_equal(scratch_read(path), HEADER);
}

TEST(typing_does_not_matter) {
    const char *const forms[] = {"y,u\n0,1\n2,-0.5",
                                 "y,u,remark\n0,1,good\n2,-0.5,\n",
                                 "\xEF\xBB\xBFRe 180, mean\r\n\r\nY;U;\r\n0;1;\r\n;;\r\n2;-.5;\r\n",
                                 "# a\n  y   u\n 0 \t 1 # b\n# c\n 2.  -5.D-1\n",
                                 "y,u\n[m],m/s\n0,1\n2,-0.5\n",
                                 "y\tu\n0\t1\n2\t−0.5\n",
                                 ",\"y\", \"u\"\n,\"0\", 1\n,2,-0.5\n"};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        const double *y = NULL, *u = NULL;
        assert_ok(read_text(forms[i]));
        assert_ok(table_column(&table, "y", &y));
        assert_ok(table_column(&table, "u", &u));
        assert_true(table.rows == 2 && y[0] == 0 && y[1] == 2 && u[0] == 1 && u[1] == -0.5);
    }
}

TEST(mistakes_name_their_line) {
    const char *const bad[][2] = {{"y;u\n0,5;1\n", "decimal comma"},
                                  {"y,u\n0,5,1\n", "decimal comma"},
                                  {"y u\n0,5 1,5\n", "decimal comma"},
                                  {"y,u\n0,1\n2\n", "t.csv:3: 1 values under 2"},
                                  {"y,u\n0,x\n", "t.csv:2: \"x\" in column u"},
                                  {"0,1\n", "no header"},
                                  {"", "no header"},
                                  {"y,u\n#DIV/0!,1\n2,3\n", "t.csv:2: \"#DIV/0!\" in column y"},
                                  {"y,u\n0,5 %\n", "\"5 %\" in column u"},
                                  {"y,u\n0,1.5-10\n", "\"1.5-10\" in column u"},
                                  {"y,Y\n", "two columns"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_fails(read_text(bad[i][0]), STATUS_BAD_INPUT, bad[i][1]);
}

TEST(a_fortran_exponent_may_lack_its_letter) {
    assert_ok(read_text("y u\n0.25-100 -1.5+101\n"));
    assert_true(table.values[0][0] == 0.25e-100 && table.values[1][0] == -1.5e101);
}

static const char *repeated(const char *part, size_t count) {
    char *text = POOL_NEW(scratch_pool(), count * strlen(part) + 1, char);
    for (char *end = text; count > 0; count--)
        end = stpcpy(end, part);
    return text;
}

TEST(limits_are_named) {
    assert_fails(read_text(repeated("1 ", 40000)), STATUS_BAD_INPUT, "limit of 65536 bytes");
    assert_fails(read_text(repeated("1 ", 1025)), STATUS_BAD_INPUT, "limit of 1024 columns");
    assert_fails(read_text(repeated("prose\n", 1001)), STATUS_BAD_INPUT, "its first 1000 rows");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_read_back_exactly),
        cmocka_unit_test(a_resumed_table_is_cut_back),
        cmocka_unit_test(a_row_is_whole_or_absent),
        cmocka_unit_test(typing_does_not_matter),
        cmocka_unit_test(mistakes_name_their_line),
        cmocka_unit_test(a_fortran_exponent_may_lack_its_letter),
        cmocka_unit_test(limits_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
