/* The page of a run, and plot while the run goes on. */
#include <stdlib.h>

#include "io/report/animation.h"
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
    assert_contains(page, "<h1>channel: optimize</h1>\n<p>Channel flow at Re = 1500, on 8 × 17 × 6 "
                          "points in a box 6.283 × 2 × 6.283.</p>");
    assert_contains(page, "<strong>Not converged.</strong>");
    assert_contains(page, "<strong>Verified.</strong>");
    assert_contains(scratch_read(output_path(run, "figures/energy.svg")), ">objective<");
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
        for (size_t j = 0; j < panel->y.count; j++)
            for (size_t i = 0; i < panel->x.count; i++) {
                const double up =
                    !panel->y.periodic ? square(1 - square(panel->y.at[j])) : cos(panel->y.at[j]);
                assert_near(fabs(panel->values[j * panel->x.count + i]),
                            peak * fabs(cos(panel->x.at[i]) * up), 1e-12);
            }
}

TEST(a_laminar_flow_has_no_slices) {
    const Outcome run =
        SUCCEED("laminar", "run channel.ini time.end=0.1 control.kind=none initial.kind=laminar");
    Maps maps;
    assert_ok(slices_of_field(scratch_pool(), output_path(run, "field.nc"), NULL, "u", &maps));
    assert_int_equal(maps.count, 0);
}

TEST(force_removes_the_figures_but_no_edited_script) {
    const char *line = "run channel.ini time.end=0.2 control.kind=none --force";
    const Outcome run = SUCCEED("styled", "%s output.figures=yes", line);
    scratch_write("styled/figures/energy.gnuplot", "mine");
    assert_true(has_output(run, "figures/friction.gnuplot"));
    SUCCEED("styled", "%s", line);
    assert_int_equal(scratch_count(output_path(run, "figures")), 1);
    assert_string_equal(scratch_read(output_path(run, "figures/energy.gnuplot")), "mine");
}

TEST(a_campaign_links_its_members_and_gives_their_verdicts) {
    launch((Launch){.folder = "sweep", .status = 3},
           "campaign channel.ini campaign.command=gradcheck time.end=1 "
           "sweep.initial.energy=1e-3,1e6");
    const char *page = page_of("sweep");
    assert_contains(page, "<strong>Not complete.</strong> 1 of 2");
    assert_contains(page,
                    "<a href=\"member_001/index.html\">1</a></td><td>0.001</td><td>done</td>");
    assert_contains(page, "blew up");
    assert_contains(page_of("sweep/member_001"), "<strong>Gradient check passed.</strong>");
    assert_int_equal(occurrences(page_of("sweep/member_002"), "passed"), 0);
}

TEST(an_animation_has_the_flow_and_survives_a_resume) {
    const char *line = "channel.ini output.animation_every=0.5 output.animation_y=0";
    const Outcome whole = SUCCEED("film", "run %s control.kind=none", line);
    SUCCEED("parts", "run %s control.kind=none time.end=0.7", line);
    const Outcome parts = SUCCEED("parts", "run %s control.kind=none --resume", line);
    const Values u = column(whole, "animation.csv", "u"), field = variable(whole, "field.nc", "u");
    const size_t area = 48;
    assert_int_equal(u.count, 5 * area);
    assert_near(variable_difference(u, column(parts, "animation.csv", "u")), 0, 0);
    const double *last = &u.at[u.count - area], *middle = &field.at[64];
    assert_near(last[2 * 8 + 3] - last[0], middle[2 * 17 * 8 + 3] - middle[0], 1e-13);
    const Outcome best = SUCCEED("both",
                                 "optimize %s optimizer.iterations=1 optimizer.verify=no "
                                 "output.figures=yes",
                                 line);
    const Maps *frames = NULL;
    assert_int_equal(animation_load(scratch_pool(), output_path(best, ""), &frames), 5);
    assert_string_equal(frames[4].panels[0].title, "Without control, $t$ = 2");
    assert_memory_equal(frames[4].panels[0].values, last, area * sizeof *last);
    assert_contains(page_of("both"), "animation.gif");
    assert_contains(launch((Launch){.status = 2}, "run %s grid.nz=1 initial.kind=noise", line).err,
                    "output.animation_every");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plot_shows_a_run_in_progress),
        cmocka_unit_test(headlines_come_before_figures_and_the_table),
        cmocka_unit_test(slices_cut_through_the_peak),
        cmocka_unit_test(a_laminar_flow_has_no_slices),
        cmocka_unit_test(force_removes_the_figures_but_no_edited_script),
        cmocka_unit_test(a_campaign_links_its_members_and_gives_their_verdicts),
        cmocka_unit_test(an_animation_has_the_flow_and_survives_a_resume),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
