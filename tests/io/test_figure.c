#include <stdlib.h>
#include <sys/stat.h>

#include "io/report/figure.h"
#include "io/system/files.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static const double X[] = {1, 2, 4}, Y[] = {1e-6, 1e-3, 0.5}, ZERO[9] = {0};
static const Series LINE = {"E", X, Y, 3, false};

static const char *image(void) {
    return scratch_path("it's `here`.png");
}

static void assert_drawn(FigureResult result, int height) {
    if (result == FIGURE_NO_GNUPLOT)
        skip();
    assert_ok((int)result);
    const unsigned char *png = (const unsigned char *)scratch_read(image());
    assert_memory_equal(png, "\x89PNG", 4);
    assert_int_equal(png[18] << 8 | png[19], 900);
    assert_int_equal(png[22] << 8 | png[23], height);
    assert_int_equal(remove(image()), 0);
}

TEST(awkward_curves_are_drawn) {
    const double wild[] = {NAN, -1, INFINITY}, wide[] = {1e-280, 1, 1e280},
                 flat[] = {1, 1 + 1e-9, 1};
    const Series series[] = {LINE,
                             {NULL, X, ZERO, 3, false},
                             {"one", X, Y, 1, false},
                             {"none", NULL, NULL, 0, true},
                             {"wild", X, wild, 3, false},
                             {"wide", wide, wide, 3, false},
                             {"flat", X, flat, 3, false}};
    for (size_t i = 0; i < 2 * sizeof series / sizeof *series; i++) {
        const Curves curves = {.x.log = i % 2,
                               .y.log = i % 2,
                               .series = &series[i / 2],
                               .count = 1,
                               .band = {"control", 0, 3}};
        assert_drawn(figure_curves(image(), &curves), 560);
    }
}

TEST(awkward_maps_are_drawn) {
    const double descending[] = {1, 0.9, -1}, values[] = {1, 2, NAN, 4, -5, 6, 7, 8, 9};
    const Panel panels[] = {{"v", "x", "y", "v", X, descending, 3, 3, values},
                            {.x = X, .y = X, .nx = 3, .ny = 1, .values = ZERO},
                            {0}};
    assert_drawn(figure_maps(image(), &(Maps){"maps", panels, 3, false}), 840);
}

TEST(text_is_no_command) {
    const char *marker = scratch_path("marker");
    const char *text =
        pool_print(scratch_pool(), "'`touch %s`\nset print \"%s\" # @x \xFF\\", marker, marker);
    const Curves curves = {text, {.label = text}, {.label = text}, &(Series){text, X, Y, 3, false},
                           1,    {text, 1, 2}};
    assert_drawn(figure_curves(image(), &curves), 560);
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
    assert_int_equal(scratch_count(scratch_path("out")), 1);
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

/* gnuplot draws the same script as SVG, where a marker and the labels of its values have places. */
TEST(logarithmic_tics_stand_at_their_values) {
    const double x[] = {1e3, 519, 9e4}, y[] = {1e-8, 3e-30, 0.2};
    const Curves curves = {
        .x.log = true, .y.log = true, .series = &(Series){NULL, x, y, 3, true}, .count = 1};
    assert_drawn(figure_curves(image(), &curves), 560);
    const char *saved = pool_print(scratch_pool(), "%s", getenv("PATH")),
               *drawn = scratch_path("tics.svg");
    chmod(scratch_write("svg/gnuplot",
                        pool_print(scratch_pool(),
                                   "#!/bin/sh\nPATH='%s'\nLC_ALL=C sed 's/^set terminal.*/set "
                                   "terminal svg noenhanced/' | gnuplot > '%s'\n",
                                   saved, drawn)),
          0755);
    setenv("PATH", scratch_path("svg"), 1);
    figure_curves(image(), &curves);
    setenv("PATH", saved, 1);
    const char *svg = scratch_read(drawn), *marker = "xlink:href='#gpPt6'";
    assert_near(place_of(svg, ">10^{3}<", true, 0), place_of(svg, marker, false, 0), 1);
    assert_near(place_of(svg, ">10^{-8}<", true, 1), place_of(svg, marker, false, 1), 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(awkward_curves_are_drawn),
        cmocka_unit_test(awkward_maps_are_drawn),
        cmocka_unit_test(text_is_no_command),
        cmocka_unit_test(a_missing_or_broken_gnuplot_leaves_the_old_image),
        cmocka_unit_test(logarithmic_tics_stand_at_their_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
