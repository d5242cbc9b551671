/* The page of a run, and plot while the run goes on. */
#include <stdlib.h>

#include "io/report/slices.h"
#include "tests/support/cases.h"
#include "tests/support/program.h"

static const char *page_of(const char *folder) {
    return scratch_read(scratch_path(TEXT("%s/index.html", folder)));
}

static double headline(const char *page, const char *label) {
    const char *card = TEXT("<dt>%s</dt><dd>", label);
    assert_contains(page, card);
    return strtod(strstr(page, card) + strlen(card), NULL);
}

/* The run saves a field at every step, so the files change under plot's hands. */
static void plot_meanwhile(void) {
    assert_string_equal(SUCCEED(NULL, "plot busy").err, "");
    const char *page = page_of("busy");
    assert_contains(page, "has not ended");
    assert_above(headline(page, "Time reached"), 1);
    assert_contains(page, "flow.png");
    assert_contains(page, "energy.png");
}

TEST(plot_shows_a_run_in_progress) {
    const Outcome run = launch((Launch){.folder = "busy",
                                        .status = 75,
                                        .watched = "history.csv",
                                        .rows = 30,
                                        .meanwhile = plot_meanwhile},
                               "run channel.ini time.end=1e5 control.kind=none "
                               "output.restart_every=0.05 --quiet");
    const char *page = page_of("busy");
    assert_int_equal(occurrences(page, "has not ended"), 0);
    assert_contains(page, "Not completed: stopped by a signal");
    assert_near(headline(page, "Time reached") / result(run, "time"), 1, 1e-4);
}

TEST(headlines_come_before_figures_and_the_table) {
    const Outcome run = SUCCEED("best", "optimize channel.ini optimizer.iterations=1");
    SUCCEED(NULL, "plot best");
    const char *page = page_of("best");
    assert_near(headline(page, "J with control") / result(run, "objective_final"), 1, 1e-4);
    assert_contains(page, "flow.png");
    assert_true(strstr(page, "</dl>") < strstr(page, "<img"));
    assert_true(strstr(page, "<img") < strstr(page, "<table>"));
}

/* The oblique waves have v = A (1 - y^2)^2 cos x cos z. */
TEST(slices_cut_through_the_peak) {
    const Outcome run = SUCCEED("waves", "run channel.ini time.end=0 control.kind=none "
                                         "initial.noise=0");
    Maps maps;
    assert_ok(slices_of_field(scratch_pool(), output_path(run, "field.nc"), NULL, "v", &maps));
    assert_int_equal(maps.count, 3);
    const double peak = largest_size(variable(run, "field.nc", "v"));
    for (const Panel *panel = maps.panels; panel < maps.panels + maps.count; panel++)
        for (size_t j = 0; j < panel->ny; j++)
            for (size_t i = 0; i < panel->nx; i++) {
                const double up =
                    *panel->y_label == 'y' ? square(1 - square(panel->y[j])) : cos(panel->y[j]);
                assert_near(fabs(panel->values[j * panel->nx + i]),
                            peak * fabs(cos(panel->x[i]) * up), 1e-12);
            }
}

TEST(a_laminar_flow_has_no_slices) {
    const Outcome run =
        SUCCEED("laminar", "run channel.ini time.end=0.1 control.kind=none initial.kind=laminar");
    Maps maps;
    assert_ok(slices_of_field(scratch_pool(), output_path(run, "field.nc"), NULL, "u", &maps));
    assert_int_equal(maps.count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plot_shows_a_run_in_progress),
        cmocka_unit_test(headlines_come_before_figures_and_the_table),
        cmocka_unit_test(slices_cut_through_the_peak),
        cmocka_unit_test(a_laminar_flow_has_no_slices),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
