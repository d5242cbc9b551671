#include "tests/support/program.h"

#define WALLMODEL "wallmodel w.ini output.figures=no "

/* Laminar flow in a layer thin enough to have no eddy viscosity: nu U = stress n + dp/dx n^2/2. */
static const double STRESS = 2e-6, GRADIENT = -1e-6;
static double laminar(double n) {
    return STRESS * n + GRADIENT * n * n / 2;
}

static int write_inputs(void **fixture) {
    (void)fixture;
    const char *log_law = "% y/h y+ U+\n", *upper = "y [m],U [m/s]\n",
               *slope = "ZONE T=\"on; a slope\"\n";
    for (int j = 0; j <= 20; j++) {
        const double y = pow(10, (j - 20) / 10.0), n = j / 20.0;
        log_law = TEXT("%s%.12g %.12g %.12g\n", log_law, y, 4000 * y, 2.41 * log(4000 * y) + 5.2);
        upper = TEXT("%s%.12g,%.15g\n", upper, 3 - n, 1e-5 + laminar(n));
        if (j > 0)
            slope = TEXT("%s%.15g %.15g %.15g\n", slope, 2 + n / 0.8, 0.8 * laminar(n),
                         -0.6 * laminar(n));
    }
    scratch_write("log.dat", log_law);
    scratch_write("upper.csv", upper);
    scratch_write("slope.dat", TEXT("VARIABLES = y/c U/U0 V/U0\nZONE T=other\n1 1 1\n%s", slope));
    scratch_write("w.ini", "[wallmodel]\nfile = log.dat\n");
    return 0;
}

TEST(the_log_law_is_exact_on_its_own_profile) {
    const Outcome run = SUCCEED("log", "wallmodel w.ini wallmodel.height=0.123");
    assert_near(result(run, "log_law.u_tau_error"), 0, 1e-9);
    assert_near(result(run, "log_law.profile_error"), 0, 1e-8);
    /* Van Driest's profile lies about 0.4 above this law, which is 2% of U+. */
    assert_between(result(run, "equilibrium.u_tau_error"), -0.03, -0.01);
    assert_near(result(run, "unconverged"), 0, 0);
    const Values stress = column(run, "wall_stress.csv", "log_law");
    assert_int_equal(stress.count, 15);
    for (size_t j = 0; j < stress.count; j++)
        assert_near(stress.at[j], 1, 1e-9);
    assert_near(last_value(column(run, "wall_profile.csv", "y_plus")), 492, 1e-6);
    assert_near(last_value(column(run, "wall_profile.csv", "duprat")), 2.41 * log(492) + 5.2, 1e-7);
    assert_files(run, "wall_stress.png wall_profile.png index.html");
}

static void assert_laminar(Outcome run) {
    assert_relative(result(run, "wall_stress"), STRESS, 1e-8);
    assert_relative(result(run, "pressure_gradient.wall_stress"), STRESS, 1e-6);
    assert_relative(result(run, "equilibrium.wall_stress"), laminar(0.25) / 0.25, 1e-6);
    assert_near(result(run, "equilibrium.stress_error"), GRADIENT / 8 / (STRESS + 1e-4), 1e-8);
}

#define LAMINAR "wallmodel.viscosity=1 wallmodel.pressure_gradient=-1e-6 wallmodel.height=0.25 "

TEST(the_wall_may_be_above_and_moving_or_sloped) {
    assert_laminar(
        SUCCEED("upper", WALLMODEL LAMINAR "wallmodel.file=upper.csv wallmodel.wall_y=3"));
    scratch_write("slope.ini", "[wallmodel]\nfile = slope.dat\nzone = On; a slope ; remark\n"
                               "wall_y = 2\nwall_slope = -3/4\n");
    assert_laminar(SUCCEED("slope", "wallmodel slope.ini output.figures=no " LAMINAR));
    assert_laminar(SUCCEED("again", "wallmodel slope/case.ini"));
}

TEST(failed_solves_are_counted) {
    scratch_write("huge.csv", "y,U\n0.1,1e300\n0.2,1e300\n1,2e300\n");
    const Outcome run = SUCCEED("huge", WALLMODEL "wallmodel.file=huge.csv wallmodel.viscosity=1 "
                                                  "wallmodel.wall_stress=1");
    assert_near(result(run, "unconverged"), 18, 0);
    assert_contains(run.err, "did not converge");
    assert_near(largest_size(column(run, "wall_stress.csv", "hickel")), 0, 0);
}

TEST(bad_input_names_its_cause) {
    const char *const bad[][2] = {
        {"wallmodel.height=0.001", "below the profile's first row"},
        {"wallmodel.height=2", "outside the layer"},
        {"wallmodel.viscosity=1e-5", "in wall units, where this is 0.00025"},
        {"wallmodel.wall_y=1", "in wall units; remove"},
        {"wallmodel.zone=1", "not a Tecplot file"},
        {"wallmodel.file=slope.dat", "has 2 zones"},
        {"wallmodel.file=upper.csv", "set wallmodel.viscosity"},
        {"wallmodel.file=upper.csv wallmodel.viscosity=1 wallmodel.wall_y=2.5", "beyond one end"},
        {"wallmodel.file=upper.csv wallmodel.viscosity=1e-9", "above the viscous sublayer"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_refused(2, bad[i][1], TEXT(WALLMODEL "%s", bad[i][0]));
    const char *own = scratch_write("own/wall_profile.csv", "y+,u+\n1,1\n100,16\n");
    END_WITH(2, "own", WALLMODEL "wallmodel.file=own/wall_profile.csv --force");
    assert_contains(scratch_read(own), "100,16");
    assert_contains(END_WITH(2, NULL, "check w.ini wallmodel.height=2").err, "outside the layer");
}

TEST(ranks_give_the_same) {
    require_mpi();
    const Outcome run = launch((Launch){.folder = "ranks", .ranks = 2}, WALLMODEL);
    assert_near(result(run, "log_law.wall_stress"), 1, 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_log_law_is_exact_on_its_own_profile),
        cmocka_unit_test(the_wall_may_be_above_and_moving_or_sloped),
        cmocka_unit_test(failed_solves_are_counted),
        cmocka_unit_test(bad_input_names_its_cause),
        cmocka_unit_test(ranks_give_the_same),
    };
    return cmocka_run_group_tests(tests, write_inputs, NULL);
}
