/* Fields and profiles as other people write them, against the formulas that they were made from. */
#include <netcdf.h>
#include <stdlib.h>

#include "core/terms/wall_model/law.h"
#include "tests/support/cases.h"
#include "tests/support/foreign.h"

static const Outcome HERE = {.folder = "."};
static double centre; /* y of the channel's centre in the file */

static int write_files(void **fixture) {
    scratch_write("bare.ini", "[flow]\nreynolds = 1000\n[grid]\nnx = 8\nny = 17\nnz = "
                              "4\n[time]\nend = 0\n[output]\nfigures = no\n");
    return write_cases(fixture);
}

/* From the stream function 0.01 (1 + t) (1 - y^2)^2 sin(x + 1), and a streak unless z is 0
 * throughout. */
static double waves(Sample at) {
    const double y = at.y - centre, f = 1 - y * y, a = 0.01 * (1 + at.time);
    const double values[] = {f - 4 * a * y * f * sin(at.x + 1) + a * f * sin(at.z),
                             -a * f * f * cos(at.x + 1), 0};
    return values[at.component];
}

static void assert_waves(Outcome run, double time, bool plane) {
    const Values u = variable(run, "field.nc", "u"), y = variable(run, "field.nc", "y");
    centre = 0;
    for (size_t n = 0; n < u.count; n++) {
        const size_t i = n % 8, j = n / 8 % 17, k = n / 8 / 17;
        const Sample at = {0, M_PI / 4 * (double)i, y.at[j], plane ? 0 : M_PI / 2 * (double)k,
                           time};
        assert_near(u.at[n], waves(at), 1e-12);
    }
    assert_near(result(run, "time"), time, 0);
}

TEST(a_field_may_have_any_origin) {
    const double origins[][3] = {{-M_PI, 0, -M_PI}, {M_PI / 6, 1, 0.3}, {40, -7, 0}};
    for (size_t n = 0; n < 3; n++) {
        centre = origins[n][1];
        write_foreign("moved.nc", (Foreign){.z = even_points(6, origins[n][2], M_PI / 3),
                                            .y = chebyshev_points(11, centre - 1, 2),
                                            .x = even_points(6, origins[n][0], M_PI / 3),
                                            .velocity = waves});
        assert_waves(SUCCEED("moved", "run bare.ini initial.file=moved.nc --force"), 0, false);
        assert_contains(SUCCEED(NULL, "convert moved.nc ours.nc --force").err,
                        "flow.kind = channel is assumed");
        assert_waves(SUCCEED("moved", "run bare.ini initial.file=ours.nc --force"), 0, false);
    }
}

TEST(a_plane_field_may_have_other_names_and_several_times) {
    const Foreign names[] = {
        {.axes = {"t"}, .components = {"ux", "uy"}},
        {.axes = {"Time", NULL, "Y", "X"}, .components = {"U", "V"}},
        {.axes = {NULL, NULL, "x2", "x1"}, .components = {"vel_x", "vel_y", "vel_z"}}};
    for (size_t n = 0; n < 3; n++) {
        Foreign field = names[n];
        field.time = even_points(n + 1, 2 - (double)n, 1);
        field.y = chebyshev_points(9, -1, 2);
        field.x = even_points(4, 0, M_PI / 2);
        field.velocity = waves;
        const Outcome run = SUCCEED("named", "run bare.ini time.end=2 initial.file=%s --force",
                                    write_foreign("named.nc", field));
        assert_waves(run, 2, true);
        assert_int_equal(strstr(run.err, "only the latest") != NULL, n > 0);
    }
}

static double blowing(Sample at) {
    return 0.01 * at.time * sin(at.x + 1);
}

TEST(a_control_may_have_any_origin) {
    Outcome runs[2];
    for (size_t n = 0; n < 2; n++) {
        write_foreign("wall.nc", (Foreign){.time = even_points(2, 0, 1),
                                           .z = even_points(1, 0, 0),
                                           .x = even_points(4, -2.0 * (double)n, M_PI / 2),
                                           .velocity = blowing,
                                           .components = {"v_lower"}});
        runs[n] =
            SUCCEED(n ? "shifted" : "plain", "run bare.ini time.end=0.2 control.file=wall.nc");
    }
    assert_below(field_difference(runs[0], runs[1]), 1e-13);
}

static double spot(Sample at) {
    const double f = 1 - at.y * at.y, g = 0.01 * exp(-square((at.x - 16) / centre));
    const double values[] = {f - 4 * at.y * f * g, f * f * g * 2 * (at.x - 16) / square(centre), 0};
    return values[at.component];
}

TEST(a_box_that_is_quiet_at_both_ends_keeps_its_length) {
    const struct {
        double width;
        size_t points;
        bool in_doubt;
    } cases[] = {{4, 32, false}, {2, 32, true}};
    for (size_t n = 0; n < 2; n++) {
        centre = cases[n].width;
        write_foreign("spot.nc", (Foreign){.y = chebyshev_points(9, -1, 2),
                                           .x = even_points(cases[n].points, 0, 1),
                                           .velocity = spot});
        const Outcome converted = SUCCEED(NULL, "convert spot.nc box.nc flow.kind=channel --force");
        assert_near(last_value(variable(HERE, "box.nc", "x")), 31, 1e-12);
        assert_int_equal(strstr(converted.err, "may repeat") != NULL, cases[n].in_doubt);
    }
    centre = 0;
}

static double sliding(Sample at) {
    return at.component == 0 ? at.y : 0;
}

TEST(couette_flow_may_come_from_the_frame_of_a_wall) {
    write_foreign("frame.nc", (Foreign){.y = chebyshev_points(9, 0, 2),
                                        .x = even_points(2, 0, M_PI),
                                        .velocity = sliding});
    assert_contains(SUCCEED(NULL, "convert frame.nc frame.u flow.reynolds=400").err,
                    "flow.kind = couette is assumed");
    const Outcome run = SUCCEED("frame", "run bare.ini flow.kind=couette initial.file=frame.nc");
    assert_contains(run.err, "moving frame");
    assert_below(result(run, "energy_initial"), 1e-25);
}

TEST(simson_files_return_in_the_units_of_the_case) {
    const char *const units[] = {"flow.re_tau=100", "flow.re_bulk=700"};
    for (size_t n = 0; n < 2; n++) {
        const Outcome first = SUCCEED(
            "first", "run bare.ini %s initial.kind=oblique time.end=0.01 --force", units[n]);
        SUCCEED(NULL, "convert first/field.nc first.u --force");
        const Outcome back = SUCCEED(
            "back", "run bare.ini %s initial.file=first.u time.end=0.0100000001 --force", units[n]);
        assert_near(column(back, "history.csv", "time").at[0], 0.01, 1e-15);
        assert_below(field_difference(first, back), 1e-9);
    }
}

TEST(simsons_blend_is_the_rise_of_the_fringe) {
    SUCCEED("layer", "run swept.ini time.end=0 fringe.rise=30 initial.spin_up=0");
    SUCCEED(NULL, "convert layer/field.nc layer.u");
    const char *keys = SUCCEED(NULL, "convert layer.u layer.nc").out;
    assert_near(strtod(strstr(keys, "fringe.length") + strlen("fringe.length"), NULL), 40, 1e-9);
    assert_near(strtod(strstr(keys, "fringe.rise") + strlen("fringe.rise"), NULL), 30, 1e-9);
}

TEST(channelflows_other_formats_are_named_with_their_cure) {
    scratch_write("u.ff", "binary");
    scratch_write("u.h5", "binary");
    assert_refused(2, "fieldconvert", "run bare.ini initial.file=u.ff");
    assert_refused(2, "fieldconvert", "run bare.ini initial.file=u.h5");
}

TEST(coordinates_have_no_attribute_that_bends_them_in_vtk) {
    int file = -1, x = -1;
    assert_netcdf(
        nc_open(output_path(SUCCEED("flat", "run bare.ini"), "field.nc"), NC_NOWRITE, &file));
    assert_netcdf(nc_inq_varid(file, "x", &x));
    assert_int_equal(nc_inq_attid(file, x, "axis", &(int){0}), NC_ENOTATT);
    assert_netcdf(nc_close(file));
}

/* A layer of 1000 wall units and 0.01 m, with its free stream. */
static Outcome tested_profile(const char *header, const char *row, double (*scale)(double)) {
    const char *text = header;
    for (size_t j = 0; j < 120; j++) {
        const double plus = 0.5 * pow(1.08, (double)j), inside = fmin(plus, 1000);
        const double u = wall_law_log_velocity(inside) + 2.7 * square(sin(M_PI * inside / 2000));
        text = TEXT("%s%.12g%s%.12g%s%.12g\n", text, plus * 1e-5, row, scale(plus), row, u);
    }
    scratch_write("profile.dat", text);
    scratch_write("profile.ini", "[wallmodel]\nfile = profile.dat\n[output]\nfigures = no\n");
    return SUCCEED("profile", "wallmodel profile.ini --force");
}

TEST(a_profile_may_be_in_metres_in_logarithms_or_over_several_lines) {
    const Outcome runs[] = {
        tested_profile("y yplus uplus\n", " ", fabs),
        tested_profile("y [m],log10(y+),U+\n", ",", log10),
        tested_profile("y,log(y+),U+\n", ",", log),
        tested_profile("VARIABLES = \"y\" \"y+\" \"U+\"\nZONE T=\"a\"\n", "\n", fabs)};
    for (size_t n = 0; n < sizeof runs / sizeof *runs; n++) {
        assert_relative(result(runs[n], "thickness"), 0.01, 0.1);
        assert_near(result(runs[n], "log_law.stress_error"),
                    result(runs[0], "log_law.stress_error"), 1e-8);
        assert_near(result(runs[n], "log_law.stress_error"), 0, 0.02);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_field_may_have_any_origin),
        cmocka_unit_test(a_plane_field_may_have_other_names_and_several_times),
        cmocka_unit_test(a_control_may_have_any_origin),
        cmocka_unit_test(a_box_that_is_quiet_at_both_ends_keeps_its_length),
        cmocka_unit_test(couette_flow_may_come_from_the_frame_of_a_wall),
        cmocka_unit_test(simson_files_return_in_the_units_of_the_case),
        cmocka_unit_test(simsons_blend_is_the_rise_of_the_fringe),
        cmocka_unit_test(channelflows_other_formats_are_named_with_their_cure),
        cmocka_unit_test(coordinates_have_no_attribute_that_bends_them_in_vtk),
        cmocka_unit_test(a_profile_may_be_in_metres_in_logarithms_or_over_several_lines),
    };
    return cmocka_run_group_tests(tests, write_files, NULL);
}
