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
    assert_refused(2, "les.adjoint = frozen", line);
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statistics_have_their_files_and_figures),
        cmocka_unit_test(laminar_statistics_are_exact_in_wall_units),
        cmocka_unit_test(statistics_and_models_survive_a_restart_bit_for_bit),
        cmocka_unit_test(a_run_that_relaminarises_says_so),
        cmocka_unit_test(a_tripped_layer_has_statistics_along_x),
        cmocka_unit_test(gradcheck_is_exact_or_reports_a_frozen_coefficient),
        cmocka_unit_test(a_bad_target_is_named),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
