#include "tests/support/cases.h"
#include "tests/support/program.h"

TEST(statistics_have_their_files_and_figures) {
    scratch_write("dns.dat", "% y+ U+ uv\n0 0 0\n5 4.8 -0.07\n30 13.4 -0.75\n300 20 0\n");
    const Outcome run =
        SUCCEED("files", "run turbulent.ini statistics.reference=dns.dat output.figures=yes");
    assert_results(run, "re_tau re_tau_error skin_friction bulk_plus u_rms_peak wall_pressure_rms "
                        "stress_balance_error reference_error");
    assert_files(
        run, "stats.nc profile.csv reference.csv mean_velocity.png fluctuations.png stresses.png "
             "budget.png subgrid.png spectrum_x.png spectrum_z.png");
    assert_near(result(run, "samples"), 11, 0);
    assert_string_equal(summary_text(run.summary, "relaminarised"), "no");
    assert_int_equal(variable(run, "stats.nc", "uv_model").count, 25);
    assert_int_equal(variable(run, "stats.nc", "ww_kz").count, 25 * 4);
    assert_relative(last_value(column(run, "profile.csv", "y_plus")), result(run, "re_tau"), 1e-12);
    assert_relative(column(run, "profile.csv", "total_stress").at[0], 1, 1e-12);
}

/* Both halves fold into the same exact profile: U+ = y+ (1 - y / 2), and U+ = y+. */
TEST(laminar_statistics_are_exact_in_wall_units) {
    for (size_t couette = 0; couette < 2; couette++) {
        const Outcome run =
            SUCCEED("laminar",
                    "run channel.ini initial.kind=laminar initial.noise=0 time.end=0.2 "
                    "statistics.every=0.1 flow.kind=%s --force",
                    couette ? "couette" : "channel");
        const Values y = column(run, "profile.csv", "y"), u = column(run, "profile.csv", "u_plus");
        const double re_tau = sqrt(couette ? 1500 : 3000);
        assert_relative(result(run, "re_tau"), re_tau, 1e-12);
        assert_below(result(run, "stress_balance_error"), 1e-12);
        assert_null(summary_find(run.summary, "relaminarised"));
        for (size_t j = 0; j < y.count; j++)
            assert_near(u.at[j], re_tau * y.at[j] * (couette ? 1 : 1 - y.at[j] / 2), 1e-10);
    }
}

static void resume_twice(const char *averaging) {
    const char *line = pool_print(scratch_pool(),
                                  "run turbulent.ini les.model=constrained les.averaging=%s "
                                  "feedback.kind=opposition output.fields_every=0.04",
                                  averaging);
    const Outcome whole = SUCCEED("whole", "%s --force", line);
    SUCCEED("parts", "%s time.end=0.04 --force", line);
    END_WITH(75, "parts", "%s time.wall_clock=1e-9 --resume", line);
    const Outcome parts = SUCCEED("parts", "%s --resume", line);
    static const char *const names[] = {"u_mean",   "uv_model", "p_rms",
                                        "uu_error", "vv_kx",    "constraint_weight"};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++)
        assert_near(variable_difference(variable(whole, "stats.nc", names[n]),
                                        variable(parts, "stats.nc", names[n])),
                    0, 0);
    assert_near(field_difference(whole, parts), 0, 0);
}

/* The second stop falls between two updates of a plane's coefficient. */
TEST(statistics_and_models_survive_a_restart_bit_for_bit) {
    resume_twice("plane");
    resume_twice("lagrangian");
}

TEST(a_run_that_relaminarises_says_so) {
    const Outcome run = SUCCEED("calm", "run turbulent.ini flow.re_tau=15 les.model=none "
                                        "time.end=3 time.dt=0.02 statistics.every=1");
    assert_string_equal(summary_text(run.summary, "relaminarised"), "yes");
    assert_contains(run.err, "relaminarised");
}

TEST(a_tripped_layer_has_statistics_along_x) {
    const Outcome run =
        SUCCEED("tripped",
                "run swept.ini initial.kind=turbulent grid.nz=8 initial.settle=0 les.model=dynamic "
                "statistics.start=5 forcing.amplitude=0 initial.energy=0");
    const Values uu = variable(run, "stats.nc", "uu"), x = column(run, "growth.csv", "x");
    assert_int_equal(uu.count, 21 * 30);
    assert_between(largest_size(uu), 1e-3, 1);
    assert_relative(last_value(x), 60, 1e-12);
    assert_relative(last_value(column(run, "growth.csv", "skin_friction")),
                    last_value(column(run, "streamwise.csv", "similarity_friction")), 0.2);
}

TEST(gradcheck_is_exact_or_reports_a_frozen_coefficient) {
    const char *line =
        "gradcheck turbulent.ini control.kind=blowing control.interval=0.02 time.end=0.06";
    const Outcome exact = SUCCEED("exact", "%s les.model=smagorinsky", line);
    assert_below(result(exact, "finite_difference_error"), 1e-8);
    const Outcome dynamic = SUCCEED("dynamic", "%s objective.target=mean", line);
    assert_below(result(dynamic, "finite_difference_error"), 1e-8);
    assert_refused(2, "les.adjoint = frozen", TEXT("%s les.averaging=lagrangian", line));
    assert_refused(2, "use mean_shear",
                   TEXT("%s les.model=constrained les.constraint=fixed_stress", line));
    /* A coefficient that is never found anew is frozen in the flow too, and the gradient is then
     * exact. Measured from the far faster laminar flow, J would have too much round-off to show it.
     */
    const Outcome still =
        SUCCEED("still", "%s les.adjoint=frozen les.update_steps=100 objective.target=mean", line);
    assert_below(result(still, "finite_difference_error"), 1e-8);
    const Outcome frozen = SUCCEED("frozen", "%s les.adjoint=frozen", line);
    assert_between(result(frozen, "finite_difference_error"), 0.02, 0.08);
    assert_contains(frozen.err, TEXT("gradient is off by %.2g%%",
                                     100 * result(frozen, "finite_difference_error")));
}

TEST(a_bad_target_is_named) {
    static const char *const files[][2] = {
        {"y_plus uv\n0 0\n30 0.75\n100 0.6\n", "target.dat:3: uv = 0.75 has the wrong sign"},
        {"y_plus uv\n40 -0.75\n100 -0.6\n", "does not cover the near-wall region"},
        {"y_plus uv\n0 0\n30 -0.002\n100 -0.001\n", "not in wall units"},
        {"y_plus u_plus\n0 0\n100 16\n", "no Reynolds shear stress"},
        {"y_plus uv\n0 0\n30 -0.99\n100 -0.6\n",
         "target.dat:3: the mean shear at y+ = 30 is not positive"},
        {"nothing\n", "les.file"}};
    for (size_t n = 0; n < sizeof files / sizeof *files; n++) {
        scratch_write("target.dat", files[n][0]);
        assert_refused(2, files[n][1],
                       "run turbulent.ini les.model=constrained les.file=target.dat");
    }
    assert_refused(4, "absent.dat", "run turbulent.ini les.model=constrained les.file=absent.dat");
    assert_refused(2, "three dimensions", "run turbulent.ini grid.nz=1");
    assert_refused(2, "not in wall units", "run turbulent.ini les.zone=60");
    assert_refused(2, "at every step",
                   "run turbulent.ini les.averaging=lagrangian les.update_steps=2");
}

/* Against Moser, Kim and Mansour (1999). The dynamic model's friction is 12% low on this grid. */
TEST(the_constrained_model_has_the_friction_of_the_dns_on_a_coarse_grid) {
    skip_if_sanitized();
    const Outcome run = SUCCEED(
        "coarse", "run turbulent.ini flow.re_bulk=2800 grid.lx=4*pi grid.lz=4*pi/3 grid.nx=16 "
                  "grid.ny=33 grid.nz=16 time.cfl=0.9 time.end=300 statistics.start=100 "
                  "statistics.every=3 les.model=constrained");
    assert_relative(square(result(run, "re_tau")), square(178.1), 0.04);
    assert_below(result(run, "stress_balance_error"), 0.02);
}

/* U+ = y+ - y+^2 / 600 - 0.004 y+^2 has the shear that this uv leaves of the total stress. */
TEST(a_target_has_one_eddy_viscosity_from_its_stress_or_its_velocity) {
    const char *const line = "run turbulent.ini les.model=constrained time.end=0.02";
    const char *tables[] = {"y_plus uv\n", "y_plus uv u_plus\n"};
    for (int y = 0; y <= 80; y += 8) {
        tables[0] = TEXT("%s%d %.17g\n", tables[0], y, -0.008 * y);
        tables[1] =
            TEXT("%s%d %.17g %.17g\n", tables[1], y, -0.008 * y, y - y * y / 600.0 - 0.004 * y * y);
    }
    scratch_write("stress.dat", tables[0]);
    scratch_write("both.dat", tables[1]);
    const Outcome stress = SUCCEED("stress", "%s les.file=stress.dat", line);
    assert_below(field_difference(stress, SUCCEED("both", "%s les.file=both.dat", line)), 1e-9);
    assert_above(field_difference(stress, SUCCEED("spalart", "%s", line)), 1e-3);
}

/* With an update every fifth step, samples are 11 steps apart, and with one every 11th 10. */
TEST(samples_do_not_keep_in_step_with_the_coefficient) {
    scratch_write("sampled.ini",
                  "[flow]\nre_tau = 100\n[grid]\nnx = 6\nny = 13\nnz = 6\n[time]\ndt = 0.001\n"
                  "[initial]\nkind = turbulent\n[les]\nmodel = dynamic\n[statistics]\nstart = "
                  "0\n[output]\nfigures = no\n");
    for (size_t steps = 5; steps <= 11; steps += 6) {
        const char *line = TEXT("run sampled.ini les.update_steps=%zu", steps);
        const double before =
            result(SUCCEED("sampled", "%s time.end=0.22 --force", line), "samples");
        assert_near(result(SUCCEED("sampled", "%s time.end=0.33 --resume", line), "samples") -
                        before,
                    steps == 5 ? 10 : 11, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statistics_have_their_files_and_figures),
        cmocka_unit_test(laminar_statistics_are_exact_in_wall_units),
        cmocka_unit_test(statistics_and_models_survive_a_restart_bit_for_bit),
        cmocka_unit_test(a_run_that_relaminarises_says_so),
        cmocka_unit_test(a_tripped_layer_has_statistics_along_x),
        cmocka_unit_test(gradcheck_is_exact_or_reports_a_frozen_coefficient),
        cmocka_unit_test(a_bad_target_is_named),
        cmocka_unit_test(the_constrained_model_has_the_friction_of_the_dns_on_a_coarse_grid),
        cmocka_unit_test(a_target_has_one_eddy_viscosity_from_its_stress_or_its_velocity),
        cmocka_unit_test(samples_do_not_keep_in_step_with_the_coefficient),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
