/* Folders and text that a shell, NetCDF, JSON, HTML or gnuplot might take for something else. */
#include "tests/support/program.h"

static const char ODD[] = " it's \"é\" <b> $HOME `id` %s #1; a\\b";

TEST(an_odd_folder_holds_cases_inputs_and_results) {
    scratch_write(TEXT("%s/a.ini", ODD),
                  "[flow]\nreynolds = 100\n[grid]\nnx = 4\nny = 9\n[time]\n"
                  "end = 0.1\ndt = 0.05\n[initial]\nkind = noise\nenergy = 1e-4\n");
    scratch_write(TEXT("%s/b.ini", ODD),
                  "[flow]\nreynolds = 100\n[grid]\nnx = 4\nny = 9\n[time]\n"
                  "end = 0.2\ndt = 0.05\n[initial]\nfile = field.nc\n[output]\nfigures = no\n");
    const Outcome first =
        launch((Launch){.folder = ODD, .case_file = TEXT("%s/a.ini", ODD)}, "run");
    assert_files(first, "field.nc energy.png index.html");
    const Outcome second =
        launch((Launch){.folder = "second", .case_file = TEXT("%s/b.ini", ODD)}, "run");
    assert_relative(result(second, "energy_initial"), result(first, "energy_final"), 1e-10);
    assert_contains(scratch_read(output_path(second, "index.html")), "&#60;b&#62; $HOME");
    assert_near(result(SUCCEED("third", "run second/case.ini"), "energy_final"),
                result(second, "energy_final"), 0);
}

TEST(a_title_from_a_file_stays_text) {
    scratch_write("z.dat", "VARIABLES = y+ U+\nZONE T=\"</td><b>'\\ é\"\n1 1\n100 16\n");
    scratch_write("z.ini", "[wallmodel]\nfile = z.dat\n[output]\nfigures = no\n");
    const Outcome run = SUCCEED("zone", "wallmodel z.ini");
    assert_string_equal(summary_text(run.summary, "zone"), "</td><b>'\\ é");
    assert_int_equal(occurrences(scratch_read(output_path(run, "index.html")), "<b>"), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_odd_folder_holds_cases_inputs_and_results),
        cmocka_unit_test(a_title_from_a_file_stays_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
