#include "simulation/results/stability.h"

#include "core/spectral/grid.h"
#include "core/spectral/polynomial.h"
#include "core/stability/neutral.h"
#include "core/stability/spatial.h"
#include "core/stability/streak.h"
#include "core/stability/tracking.h"
#include "core/stability/transient.h"
#include "io/system/files.h"
#include "io/system/progress.h"
#include "io/table/table.h"
#include "simulation/setup/inflow.h"

enum { PROFILE_POINTS = 257, EIGENVALUES_SHOWN = 40, SPATIAL_STATIONS = 101, MOST_COLUMNS = 16 };

/* A result is compared with that of so many times the polynomials. It may differ by this part of
 * its size; a growth rate near 0, by the smaller part of the whole eigenvalue. */
static const double CHECK_REFINEMENT = 1.25, TOLERANCE = 1e-3, NEUTRAL_TOLERANCE = 1e-5;
/* The error that stands for a neutral curve that is cut short, or for a result that is lost. */
static const double UNKNOWN_ERROR = 100;

double analysis_need(double error) {
    return fmin(pow(error, 0.05), 3);
}

static WaveProblem finer_wave(const Analysis *analysis) {
    WaveProblem wave = analysis->wave;
    wave.size = grid_refined(wave.size, CHECK_REFINEMENT, true);
    return wave;
}

static void add_error(const Analysis *analysis, double error) {
    *analysis->error = fmax(*analysis->error, isnan(error) ? UNKNOWN_ERROR : error);
}

static double eigenvalue_error(double complex value, double complex better) {
    return cabs(value - better) /
           fmax(TOLERANCE * fabs(cimag(better)), NEUTRAL_TOLERANCE * cabs(better));
}

/* Counts the leading eigenvalues that stay. The first must also stay the least stable. */
static Status check_spectrum(const Analysis *analysis, const Spectrum *spectrum) {
    const WaveProblem wave = finer_wave(analysis);
    Spectrum better;
    TRY(wave_spectrum(analysis->pool, &wave, &better));
    size_t count = 0;
    for (; count < spectrum->count; count++) {
        const double complex omega = spectrum->values[count].omega, first = better.values[0].omega;
        double error = INFINITY;
        for (size_t n = 0; n < better.count; n++)
            error = fmin(error, eigenvalue_error(omega, better.values[n].omega));
        if (count == 0) {
            error = fmax(error, eigenvalue_error(creal(first) + I * cimag(omega), first));
            add_error(analysis, error);
        }
        if (error > 1)
            break;
    }
    summary_set_count(analysis->summary, "eigenvalues_resolved", count);
    return STATUS_OK;
}

typedef struct {
    const char *names[MOST_COLUMNS];
    double *values[MOST_COLUMNS];
    size_t columns, rows;
} Sheet;

/* The names end with NULL. */
static Sheet sheet_new(Pool *pool, size_t rows, const char *const *names) {
    Sheet sheet = {.rows = rows};
    for (; names[sheet.columns]; sheet.columns++) {
        sheet.names[sheet.columns] = names[sheet.columns];
        sheet.values[sheet.columns] = POOL_NEW(pool, rows, double);
    }
    return sheet;
}

static void sheet_set(const Sheet *sheet, size_t row, const double values[MOST_COLUMNS]) {
    for (size_t i = 0; i < sheet->columns; i++)
        sheet->values[i][row] = values[i];
}
#define SHEET_SET(sheet, row, ...) sheet_set(sheet, row, (double[MOST_COLUMNS]){__VA_ARGS__})

static Status sheet_write(const Analysis *analysis, const char *name, const Sheet *sheet) {
    return table_write(path_join(analysis->pool, analysis->folder, name), sheet->names,
                       (const double *const *)sheet->values, sheet->columns, sheet->rows);
}

typedef struct {
    double y[PROFILE_POINTS];
    WaveVelocity velocity[PROFILE_POINTS];
} Profile;

static Profile *profile_new(const Analysis *analysis) {
    const FlowSettings *flow = &analysis->wave.laminar->flow;
    Profile *profile = POOL_NEW(analysis->pool, 1, Profile);
    for (size_t j = 0; j < PROFILE_POINTS; j++)
        profile->y[j] =
            flow_bottom(flow) + flow->height * (1 + chebyshev_point(PROFILE_POINTS, j)) / 2;
    return profile;
}

/* In the form that inflow.file takes. */
static Status write_profile(const Analysis *analysis, const char *name, const Profile *profile,
                            double complex alpha, double omega) {
    const char *names[MOST_COLUMNS] = {
        [PROFILE_COLUMNS] = "u_abs", "v_abs", "w_abs", "alpha_re", "alpha_im", "beta", "omega"};
    memcpy(names, PROFILE_NAMES, sizeof PROFILE_NAMES);
    const Sheet sheet = sheet_new(analysis->pool, PROFILE_POINTS, names);
    for (size_t j = 0; j < PROFILE_POINTS; j++) {
        const WaveVelocity at = profile->velocity[j];
        SHEET_SET(&sheet, j, profile->y[j], creal(at.u), cimag(at.u), creal(at.v), cimag(at.v),
                  creal(at.w), cimag(at.w), cabs(at.u), cabs(at.v), cabs(at.w), creal(alpha),
                  cimag(alpha), analysis->wave.beta, omega);
    }
    return sheet_write(analysis, name, &sheet);
}

static Status write_shape(const Analysis *analysis, const char *name, const WaveShape *shape,
                          double complex alpha, double omega) {
    Profile *profile = profile_new(analysis);
    wave_velocity(&analysis->wave, alpha, shape, PROFILE_POINTS, profile->y, profile->velocity);
    return write_profile(analysis, name, profile, alpha, omega);
}

Status analyse_spectrum(const Analysis *analysis) {
    Spectrum spectrum;
    WaveShape shape;
    TRY(wave_spectrum(analysis->pool, &analysis->wave, &spectrum));
    TRY(wave_mode(analysis->pool, &analysis->wave, spectrum.values[0], &shape));
    double complex *omega = POOL_NEW(analysis->pool, spectrum.count, double complex);
    const Sheet sheet =
        sheet_new(analysis->pool, size_min(spectrum.count, EIGENVALUES_SHOWN),
                  (const char *[]){"omega_re", "omega_im", "orr_sommerfeld", "squire", NULL});
    for (size_t i = 0; i < spectrum.count; i++) {
        const bool squire = spectrum.values[i].family == MODE_SQUIRE;
        omega[i] = spectrum.values[i].omega;
        if (i < sheet.rows)
            SHEET_SET(&sheet, i, creal(omega[i]), cimag(omega[i]), squire ? NAN : cimag(omega[i]),
                      squire ? cimag(omega[i]) : NAN);
    }
    summary_set_pairs(analysis->summary, "eigenvalues", omega, spectrum.count);
    TRY(check_spectrum(analysis, &spectrum));
    TRY(sheet_write(analysis, "spectrum.csv", &sheet));
    return write_shape(analysis, "mode.csv", &shape, analysis->wave.alpha, creal(omega[0]));
}

Status analyse_transient(const Analysis *analysis) {
    const Case *c = analysis->c;
    TransientGrowth growth;
    WaveShape shape;
    TRY(case_blame(c, &c->stability.time,
                   transient_growth(analysis->pool, &analysis->wave, c->stability.time, &growth)));
    const WaveProblem finer = finer_wave(analysis);
    double better = NAN;
    TRY(transient_gain(&finer, growth.peak_time, &better));
    add_error(analysis, fabs(growth.peak_gain / better - 1) / TOLERANCE);
    summary_set_number(analysis->summary, "max_growth", growth.peak_gain);
    summary_set_number(analysis->summary, "max_growth_time", growth.peak_time);
    TRY(sheet_write(analysis, "transient.csv",
                    &(Sheet){{"time", "gain"}, {growth.time, growth.gain}, 2, growth.count}));
    TRY(optimal_disturbance(analysis->pool, &analysis->wave, growth.peak_time, &shape));
    return write_shape(analysis, "optimal.csv", &shape, analysis->wave.alpha, 0);
}

/* With more polynomials the critical wave must still be neutral. Its growth rate changes by about
 * 4% of its frequency when Re does by its own size. */
static Status check_critical(const Analysis *analysis, NeutralPoint critical) {
    const WaveProblem finer = finer_wave(analysis);
    WaveOperator wave;
    TRY(wave_operator_new(analysis->pool, &finer, &wave));
    wave.flow.viscosity = wave.flow.speed / critical.reynolds;
    TrackedMode mode =
        tracked_mode_new(analysis->pool, wave.p.tests, critical.alpha, critical.omega);
    const bool found = track_mode(&wave, SOLVE_FOR_OMEGA, &mode) == STATUS_OK;
    add_error(analysis,
              found ? fabs(cimag(mode.omega)) /
                          (0.04 * TOLERANCE * fmax(cabs(mode.omega), 0.1 * fabs(critical.alpha)))
                    : NAN);
    return STATUS_OK;
}

Status analyse_neutral(const Analysis *analysis) {
    NeutralCurve curve;
    TRY(neutral_curve(analysis->pool, &analysis->wave, 0, &curve));
    if (curve.cut_short) {
        add_error(analysis, UNKNOWN_ERROR);
        summary_set_text(analysis->summary, "neutral_curve", "cut short");
    }
    summary_set_count(analysis->summary, "neutral_points", curve.count);
    if (curve.count == 0) {
        note("no wave grows up to Re = %g, so there is no neutral curve", curve.reynolds_max);
        return STATUS_OK;
    }
    TRY(check_critical(analysis, curve.critical));
    summary_set_number(analysis->summary, "critical_reynolds", curve.critical.reynolds);
    summary_set_number(analysis->summary, "critical_alpha", curve.critical.alpha);
    summary_set_number(analysis->summary, "critical_omega", curve.critical.omega);
    const Sheet sheet = sheet_new(analysis->pool, curve.count,
                                  (const char *[]){"reynolds", "alpha", "omega", NULL});
    for (size_t i = 0; i < curve.count; i++)
        SHEET_SET(&sheet, i, curve.points[i].reynolds, curve.points[i].alpha,
                  curve.points[i].omega);
    return sheet_write(analysis, "neutral.csv", &sheet);
}

static Status follow_downstream(const Analysis *analysis) {
    static const char *const keys[2][2] = {{"branch_1_x", "branch_1_reynolds"},
                                           {"branch_2_x", "branch_2_reynolds"}};
    const Case *c = analysis->c;
    SpatialGrowth growth;
    TRY(spatial_growth(analysis->pool, &analysis->wave, c->stability.omega, c->stability.x,
                       c->stability.x_end, SPATIAL_STATIONS, &growth));
    if (growth.count < SPATIAL_STATIONS)
        warning("the mode could be followed at only %zu of %d stations; beyond them it is strongly "
                "damped, or not resolved by grid.ny = %zu",
                growth.count, SPATIAL_STATIONS, analysis->wave.size);
    const Sheet sheet =
        sheet_new(analysis->pool, growth.count,
                  (const char *[]){"x", "reynolds", "alpha", "growth_rate", "n_factor", NULL});
    double largest = 0;
    for (size_t i = 0; i < growth.count; i++) {
        const SpatialStation at = growth.stations[i];
        SHEET_SET(&sheet, i, at.x, at.reynolds, creal(at.alpha), -cimag(at.alpha), at.n_factor);
        largest = fmax(largest, at.n_factor);
    }
    summary_set_number(analysis->summary, "n_factor_max", largest);
    for (size_t branch = 0; branch < 2; branch++)
        if (!isnan(growth.branch[branch].x)) {
            summary_set_number(analysis->summary, keys[branch][0], growth.branch[branch].x);
            summary_set_number(analysis->summary, keys[branch][1], growth.branch[branch].reynolds);
        }
    return sheet_write(analysis, "spatial.csv", &sheet);
}

/* Its mode.csv replaces that of the spectrum. */
Status analyse_spatial(const Analysis *analysis) {
    const Case *c = analysis->c;
    const bool downstream = case_has(c, &c->stability.x_end) && c->flow.kind == FLOW_BOUNDARY_LAYER;
    double complex alpha = 0;
    WaveShape shape;
    if (downstream)
        TRY(case_blame(c, &c->stability.omega, follow_downstream(analysis)));
    const Status status =
        spatial_mode(analysis->pool, &analysis->wave, c->stability.omega, &alpha, &shape);
    if (status != STATUS_OK && downstream) {
        warning("no mode at stability.x: %s", error_message());
        return STATUS_OK;
    }
    TRY(case_blame(c, &c->stability.omega, status));
    const WaveProblem finer = finer_wave(analysis);
    double complex better = NAN;
    if (spatial_mode(analysis->pool, &finer, c->stability.omega, &better, &(WaveShape){0}) !=
        STATUS_OK)
        better = NAN;
    add_error(analysis, eigenvalue_error(alpha, better));
    summary_set_number(analysis->summary, "spatial_alpha", creal(alpha));
    summary_set_number(analysis->summary, "spatial_growth_rate", -cimag(alpha));
    return write_shape(analysis, "mode.csv", &shape, alpha, c->stability.omega);
}

Status analyse_streak(const Analysis *analysis) {
    const Case *c = analysis->c;
    const WaveProblem *wave = &analysis->wave;
    Streak streak, better;
    TRY(case_blame(c, &c->stability.streak,
                   optimal_streak(analysis->pool,
                                  &(StreakProblem){wave->laminar, wave->size, 0, wave->beta,
                                                   c->stability.x, c->stability.x_end, 0},
                                  &streak)));
    TRY(optimal_streak(analysis->pool,
                       &(StreakProblem){wave->laminar, finer_wave(analysis).size, 0, wave->beta,
                                        c->stability.x, c->stability.x_end, 0},
                       &better));
    add_error(analysis, fabs(streak.gain / better.gain - 1) / TOLERANCE);
    summary_set_number(analysis->summary, "streak_gain", streak.gain);
    TRY(sheet_write(analysis, "streak.csv",
                    &(Sheet){{"x", "energy"}, {streak.x, streak.energy}, 2, streak.count}));
    Profile *profile = profile_new(analysis);
    streak_velocity(&streak, c->stability.x, PROFILE_POINTS, profile->y, profile->velocity);
    TRY(write_profile(analysis, "streak_start.csv", profile, 0, 0));
    streak_velocity(&streak, c->stability.x_end, PROFILE_POINTS, profile->y, profile->velocity);
    return write_profile(analysis, "streak_end.csv", profile, 0, 0);
}
