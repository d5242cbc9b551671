/* Growing boundary layers, their sources, and the stability command. */
#include "tests/support/cases.h"
#include "tests/support/program.h"

#define OMEGA 0.093668
#define PERIOD (2 * M_PI / OMEGA)
enum { NX = 200, NY = 41, SAMPLES = 4, STEPS_A_PERIOD = 80 };

/* The largest size of the polynomial through values on the Chebyshev points. */
static double peak(const double complex *values) {
    double largest = 0;
    for (int n = 0; n < 1000; n++) {
        double complex sum = 0;
        double weights = 0;
        for (int j = 0; j < NY; j++) {
            const double weight = (j % 2 ? -1 : 1) * (j % (NY - 1) ? 1 : 0.5) /
                                  (cos(M_PI * (n + 0.5) / 1000) - cos(M_PI * j / (NY - 1)));
            sum += weight * values[j];
            weights += weight;
        }
        largest = fmax(largest, cabs(sum / weights));
    }
    return largest;
}

/* Runs blasius.ini for so many periods, and gives the amplitude of u at each x in the last. */
static Outcome run_wave(const char *folder, const char *keys, int periods, double *amplitude) {
    const Outcome run =
        SUCCEED(folder, "run blasius.ini time.dt=%.17g time.end=%.17g output.fields_every=%.17g %s",
                PERIOD / STEPS_A_PERIOD, periods * PERIOD, PERIOD / SAMPLES, keys);
    double complex wave[NX][NY] = {0};
    for (int s = 0; s < SAMPLES; s++) {
        const int step = periods * STEPS_A_PERIOD - s * STEPS_A_PERIOD / SAMPLES;
        const Values u = variable(run, TEXT("fields/field_%010d.nc", step), "u");
        for (size_t n = 0; n < u.count; n++)
            wave[n % NX][n / NX] += 2 * u.at[n] * cexp(2 * M_PI * I * s / SAMPLES) / SAMPLES;
    }
    for (size_t i = 0; i < NX; i++)
        amplitude[i] = peak(wave[i]);
    return run;
}

static void assert_follows_blasius(Outcome run) {
    const Values x = column(run, "streamwise.csv", "x"),
                 thickness = column(run, "streamwise.csv", "displacement_thickness"),
                 friction = column(run, "streamwise.csv", "skin_friction");
    const double reynolds = 468.34, x0 = reynolds / (2 * square(1.21678062));
    assert_above(last_value(x), 300);
    for (size_t i = 0; x.at[i] <= 300; i++) {
        assert_relative(thickness.at[i], sqrt(1 + x.at[i] / x0), 2e-3);
        assert_relative(friction.at[i], 0.46959999 * sqrt(2 / (reynolds * (x0 + x.at[i]))), 0.02);
    }
}

TEST(layer_follows_blasius_and_its_wave_has_the_amplitudes_of_simson) {
    skip_if_sanitized();
    const double simson[] = {1.2221e-5, 1.3448e-5, 1.4742e-5, 1.5653e-5, 1.5194e-5, 1.2897e-5};
    double amplitude[NX];
    const Outcome run =
        run_wave("wave", TEXT("forcing.amplitude=1e-5 forcing.omega=%g", OMEGA), 20, amplitude);
    for (size_t n = 0; n < 6; n++) {
        assert_relative(amplitude[20 * (n + 1)], simson[n], 0.01);
    }
    assert_follows_blasius(run);
    assert_below(result(run, "fringe_leak"), 1e-3);
    assert_null(strstr(run.err, "warning"));
}

TEST(eigenmode_enters_with_its_amplitude_from_theory_or_file) {
    skip_if_sanitized();
    const char *keys = "initial.settle=400 inflow.amplitude=1e-4";
    double computed[NX], stored[NX];
    SUCCEED("theory", "stability blasius.ini stability.omega=%g", OMEGA);
    run_wave("computed", TEXT("%s inflow.kind=eigenmode inflow.omega=%g", keys, OMEGA), 4,
             computed);
    run_wave("stored", TEXT("%s inflow.file=theory/mode.csv", keys), 4, stored);
    assert_relative(computed[0], 1e-4, 0.02);
    for (size_t i = 0; i < 20; i++)
        assert_relative(stored[i], computed[i], 1e-3);
}

#define STREAK                                                                                     \
    "blasius.ini grid.nx=48 grid.ny=33 grid.nz=4 grid.lz=12.83 grid.lx=200 "                       \
    "fringe.length=60 fringe.rise=36 fringe.fall=12 "

TEST(streak_grows_as_the_boundary_layer_equations_say) {
    const Outcome theory = SUCCEED("optimal", "stability " STREAK "stability.streak=yes "
                                              "stability.beta=2*pi/12.83 stability.x=-100 "
                                              "stability.x_end=100");
    assert_files(theory, "streak_start.csv streak_end.csv");
    const Values x = column(theory, "streak.csv", "x"),
                 energy = column(theory, "streak.csv", "energy");
    assert_relative(last_value(energy), result(theory, "streak_gain"), 1e-3);
    size_t after = 0;
    while (x.at[after] < 0)
        after++;
    const double entering = energy.at[after] - x.at[after] *
                                                   (energy.at[after] - energy.at[after - 1]) /
                                                   (x.at[after] - x.at[after - 1]);
    const Outcome run = SUCCEED("streak", "run " STREAK "inflow.kind=streak inflow.amplitude=1e-4 "
                                          "inflow.beta=2*pi/12.83 inflow.x_start=-100 "
                                          "inflow.x_end=100 initial.settle=800 time.end=500");
    const Values simulated = column(run, "streamwise.csv", "energy");
    assert_relative(simulated.at[24] / simulated.at[0], last_value(energy) / entering, 0.03);
}

/* The spin-up is one period of the forcing. */
TEST(spin_up_is_the_run_before_the_start) {
    const char *line = "run swept.ini forcing.omega=2*pi/20";
    const Outcome spun = SUCCEED("spun", "%s initial.spin_up=20", line);
    const Outcome plain = SUCCEED("plain", "%s initial.spin_up=0 time.end=30", line);
    assert_below(field_difference(spun, plain), 1e-12);
    assert_relative(result(spun, "energy_initial"), column(plain, "history.csv", "energy").at[80],
                    1e-10);
}

#define CALM "run swept.ini forcing.amplitude=0 initial.settle=2000 "

TEST(objective_measures_from_its_target) {
    const double similarity =
        result(SUCCEED("similarity", CALM "objective.target=similarity"), "objective");
    assert_above(similarity, 1e-6);
    assert_below(result(SUCCEED("settled", CALM), "objective"), 1e-10 * similarity);
    assert_below(result(SUCCEED("same", CALM "objective.file=settled/field.nc"), "objective"),
                 1e-10 * similarity);
    SUCCEED("base", CALM "initial.settle=0 initial.spin_up=0 time.end=0");
    assert_relative(result(SUCCEED("other", CALM "objective.file=base/field.nc"), "objective"),
                    similarity, 1e-6);
}

TEST(spectrum_starts_with_orszags_eigenvalue) {
    const Outcome found = SUCCEED("spectrum", "stability mode.ini flow.reynolds=10000 grid.ny=97 "
                                              "stability.alpha=1");
    const SummaryEntry *omega = summary_find(found.summary, "eigenvalues");
    assert_non_null(omega);
    assert_below(cabs(omega->pairs[0] - (0.23752649 + 0.00373967 * I)), 1e-6);
    for (size_t i = 1; i < omega->count; i++)
        assert_below(cimag(omega->pairs[i]), cimag(omega->pairs[i - 1]) + 1e-9);
    assert_near(column(found, "spectrum.csv", "omega_im").at[0], 0.00373967, 1e-6);
    assert_near(column(found, "mode.csv", "v_abs").at[0], 0, 1e-12);
}

TEST(transient_growth_has_the_published_peak) {
    const Outcome found =
        SUCCEED("transient", "stability channel.ini flow.reynolds=1000 grid.ny=33 "
                             "stability.beta=2.04 stability.transient=yes");
    assert_near(result(found, "max_growth"), 196.17, 0.005);
    assert_near(result(found, "max_growth_time"), 75.8, 0.05);
    assert_relative(largest_size(column(found, "transient.csv", "gain")), 196.17, 0.01);
    assert_files(found, "optimal.csv");
}

TEST(neutral_curve_has_the_critical_point) {
    const Outcome found =
        SUCCEED("neutral", "stability blasius.ini grid.ny=49 stability.neutral=yes");
    assert_near(result(found, "critical_reynolds"), 519.06, 0.05);
    assert_near(result(found, "critical_alpha"), 0.3038, 1e-4);
    assert_int_equal(column(found, "neutral.csv", "reynolds").count,
                     (size_t)result(found, "neutral_points"));
}

TEST(spatial_growth_lies_between_the_neutral_branches) {
    const Outcome found =
        SUCCEED("spatial",
                "stability blasius.ini grid.ny=57 stability.omega=%g stability.x_end=300", OMEGA);
    assert_near(result(found, "branch_1_reynolds"), 535.6, 0.05);
    assert_near(result(found, "branch_2_reynolds"), 695.0, 0.05);
    assert_below(result(found, "spatial_growth_rate"), 0);
    assert_true(result(found, "n_factor_max") > 0);
    assert_files(found, "spatial.csv mode.csv");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layer_follows_blasius_and_its_wave_has_the_amplitudes_of_simson),
        cmocka_unit_test(eigenmode_enters_with_its_amplitude_from_theory_or_file),
        cmocka_unit_test(streak_grows_as_the_boundary_layer_equations_say),
        cmocka_unit_test(spin_up_is_the_run_before_the_start),
        cmocka_unit_test(objective_measures_from_its_target),
        cmocka_unit_test(spectrum_starts_with_orszags_eigenvalue),
        cmocka_unit_test(transient_growth_has_the_published_peak),
        cmocka_unit_test(neutral_curve_has_the_critical_point),
        cmocka_unit_test(spatial_growth_lies_between_the_neutral_branches),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
