#include <stdlib.h>
#include <sys/stat.h>

#include "io/report/figure.h"
#include "io/system/files.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const double X[] = {1, 2, 4}, Y[] = {1e-6, 1e-3, 0.5}, ZERO[9] = {0};
static const Series LINE = {"E", X, Y, 3, STYLE_LINE};

static const char *image(void) {
    return scratch_path("it's `here`.png");
}

static void assert_drawn(FigureResult result, int width) {
    if (result == FIGURE_NO_GNUPLOT)
        skip();
    assert_ok((int)result);
    const unsigned char *png = (const unsigned char *)scratch_read(image());
    assert_memory_equal(png, "\x89PNG", 4);
    assert_int_equal(png[18] << 8 | png[19], width);
    assert_int_equal(remove(image()), 0);
}

TEST(awkward_curves_are_drawn) {
    const double wild[] = {NAN, -1, INFINITY}, wide[] = {1e-280, 1, 1e280},
                 flat[] = {1, 1 + 1e-9, 1};
    const Series series[] = {LINE,
                             {NULL, X, ZERO, 3, STYLE_LINE},
                             {"one", X, Y, 1, STYLE_SMOOTH},
                             {"none", NULL, NULL, 0, STYLE_POINTS},
                             {"wild", X, wild, 3, STYLE_SMOOTH},
                             {"wide", wide, wide, 3, STYLE_LINE},
                             {"flat", X, flat, 3, STYLE_LINE}};
    for (size_t i = 0; i < 2 * sizeof series / sizeof *series; i++) {
        const Curves curves = {.x.log = i % 2,
                               .y.log = i % 2,
                               .series = &series[i / 2],
                               .count = 1,
                               .shaded = {"control", 0, 3}};
        assert_drawn(figure_curves(image(), &curves), 900);
    }
}

TEST(awkward_maps_are_drawn) {
    const double descending[] = {1, 0.9, -1}, values[] = {1, 2, NAN, 4, -5, 6, 7, 8, 9};
    const Panel panels[] = {{"v", {"x", X, 3}, {"y", descending, 3}, values},
                            {NULL, {NULL, X, 2, .periodic = true}, {NULL, X, 1}, ZERO},
                            {0}};
    assert_drawn(figure_maps(image(), &(Maps){"maps", panels, 3, false}), 1800);
}

/* cos(x) y^3 on six points in x and five in y, for a box 2 pi by 2. */
TEST(panels_are_smooth_keep_their_aspect_and_reach_the_end_of_the_box) {
    enum { COLUMNS = 50, ROWS = 20 };
    double x[6], y[] = {1, 0.7, 0, -0.7, -1}, values[5][6], pixels[ROWS][COLUMNS];
    for (size_t i = 0; i < 6; i++)
        for (size_t j = 0; j < 5; j++)
            values[j][i] = cos(x[i] = M_PI * (double)i / 3) * pow(y[j], 3);
    Panel panel = {NULL, {"x", x, 6, .periodic = true}, {"y", y, 5}, values[0]};
    panel_resample(&panel, COLUMNS, ROWS, pixels[0]);
    for (size_t j = 0; j < ROWS; j++)
        for (size_t i = 0; i < COLUMNS; i++)
            assert_near(pixels[j][i],
                        cos(2 * M_PI * ((double)i + 0.5) / COLUMNS) *
                            pow(2 * ((double)j + 0.5) / ROWS - 1, 3),
                        2e-3);
    PanelSize size = panel_size(&panel, 680, 320);
    assert_relative(size.width / size.height, M_PI, 1e-12);
    panel.x.at = (double[]){0, 100};
    size = panel_size(&panel, 680, 320);
    assert_above(size.stretch, 10);
    assert_relative(size.width / size.height * size.stretch, 300, 1e-12);
}

TEST(the_script_redraws_the_svg_and_outlives_an_edit) {
    const Curves curves = {.x.label = "$y^{+}$ of a_b", .series = &LINE, .count = 1};
    const char *path = scratch_path("kept/a.png"), *svg = scratch_path("kept/figures/a.svg"),
               *script = scratch_path("kept/figures/a.gnuplot");
    if (figure_curves(path, &curves) == FIGURE_NO_GNUPLOT)
        skip();
    const char *drawn = scratch_read(svg);
    assert_contains(drawn, "a_b");
    assert_string_equal(scratch_read(scratch_path("kept/figures/a.csv")),
                        "\"y^+ of a_b\",\"E\"\n1,1e-6\n2,0.001\n4,0.5\n");
    assert_int_equal(remove(svg), 0);
    /* NOLINTNEXTLINE(cert-env33-c) */
    assert_int_equal(system(pool_print(scratch_pool(), "gnuplot -d '%s'", script)), 0);
    assert_string_equal(scratch_read(svg), drawn);
    assert_ok((int)figure_curves(path, &curves));
    assert_int_equal(scratch_count(scratch_path("kept/figures")), 3);
    const char *edited = pool_print(scratch_pool(), "set key off\n%s", scratch_read(script));
    assert_ok(file_write(script, edited));
    assert_ok((int)figure_curves(path, &curves));
    assert_string_equal(scratch_read(scratch_path("kept/figures/a.edited1.gnuplot")), edited);
}

TEST(a_long_curve_keeps_its_extremes) {
    enum { COUNT = 100000 };
    double *x = POOL_NEW(scratch_pool(), COUNT, double),
           *y = POOL_NEW(scratch_pool(), COUNT, double);
    for (size_t i = 0; i < COUNT; i++)
        x[i] = (double)i;
    y[54321] = 7;
    y[54322] = -3;
    figure_curves(scratch_path("long/a.png"),
                  &(Curves){.series = &(Series){"y", x, y, COUNT}, .count = 1});
    const char *table = scratch_read(scratch_path("long/figures/a.csv"));
    assert_contains(table, "\n54321,7\n54322,-3\n");
    assert_below(strlen(table), 0.5 * COUNT);
}

TEST(text_is_no_command) {
    const char *marker = scratch_path("marker");
    const char *text =
        pool_print(scratch_pool(), "'`touch %s`\nset print \"%s\" # @x \xFF\\", marker, marker);
    text = pool_print(scratch_pool(), "%s $%s$", text, text);
    const Curves curves = {
        text, {.label = text}, {.label = text}, &(Series){text, X, Y, 3, STYLE_LINE},
        1,    {text, 1, 2}};
    assert_drawn(figure_curves(image(), &curves), 900);
    assert_false(path_exists(marker));
}

static FigureResult draw_with_programs_of(const char *folder, const char *path) {
    const char *saved = pool_print(scratch_pool(), "%s", getenv("PATH"));
    setenv("PATH", scratch_path(folder), 1);
    const FigureResult result = figure_curves(path, &(Curves){.series = &LINE, .count = 1});
    setenv("PATH", saved, 1);
    return result;
}

TEST(a_missing_or_broken_gnuplot_leaves_the_old_image) {
    const char *path = scratch_write("out/a.png", "old");
    assert_fails(draw_with_programs_of("empty", path), FIGURE_NO_GNUPLOT, "gnuplot-nox");
    chmod(scratch_write("broken/gnuplot", "#!/bin/sh\necho no cairo >&2\n"), 0755);
    assert_fails(draw_with_programs_of("broken", path), FIGURE_FAILED, "a.png: no cairo");
    assert_string_equal(scratch_read(path), "old");
    assert_int_equal(scratch_count(scratch_path("out")), 2);
}

/* Where the SVG element that holds this text is placed, along x or y. */
static double place_of(const char *svg, const char *text, bool before, size_t axis) {
    const char *at = strstr(svg, text), *move = "translate(";
    assert_non_null(at);
    while (strncmp(at, move, strlen(move)) != 0)
        at += before ? -1 : 1;
    char *end = NULL;
    const double x = strtod(at + strlen(move), &end);
    return axis == 0 ? x : strtod(end + 1, NULL);
}

/* In the SVG, a marker and the labels of its values have places. */
TEST(logarithmic_tics_stand_at_their_values) {
    const double x[] = {1e3, 519, 9e4}, y[] = {1e-8, 3e-30, 0.2};
    const Curves curves = {
        .x.log = true, .y.log = true, .series = &(Series){NULL, x, y, 3, STYLE_POINTS}, .count = 1};
    assert_drawn(figure_curves(image(), &curves), 900);
    const char *svg = scratch_read(scratch_path("figures/it's `here`.svg")),
               *marker = "xlink:href='#gpPt6'";
    assert_near(place_of(svg, ">3<", true, 0), place_of(svg, marker, false, 0), 1);
    assert_near(place_of(svg, ">-8<", true, 1), place_of(svg, marker, false, 1), 7);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(awkward_curves_are_drawn),
        cmocka_unit_test(awkward_maps_are_drawn),
        cmocka_unit_test(panels_are_smooth_keep_their_aspect_and_reach_the_end_of_the_box),
        cmocka_unit_test(the_script_redraws_the_svg_and_outlives_an_edit),
        cmocka_unit_test(a_long_curve_keeps_its_extremes),
        cmocka_unit_test(text_is_no_command),
        cmocka_unit_test(a_missing_or_broken_gnuplot_leaves_the_old_image),
        cmocka_unit_test(logarithmic_tics_stand_at_their_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
