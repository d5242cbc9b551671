#include "simulation/setup/inflow.h"

#include "core/stability/spatial.h"
#include "core/stability/streak.h"
#include "io/case/idle.h"
#include "io/system/progress.h"
#include "io/table/table.h"

const char *const PROFILE_NAMES[PROFILE_COLUMNS] = {"y",    "u_re", "u_im", "v_re",
                                                    "v_im", "w_re", "w_im"};
enum { STREAK_STATIONS = 65 };

Status setup_inflow(Case *c, const FlowSettings *flow) {
    if (c->inflow.file)
        case_fill(c, &c->inflow.kind, INFLOW_FILE);
    CASE_USE(c, &c->inflow.kind);
    if (c->inflow.kind == INFLOW_NONE)
        return STATUS_OK;
    if (!flow_is_spatial(flow))
        return case_fail(
            c, &c->inflow.kind,
            "only a spatial boundary layer has a fringe to feed; use [initial] instead");
    CASE_USE(c, &c->inflow.amplitude, &c->inflow.beta);
    CASE_USE_IF(c->inflow.kind != INFLOW_STREAK, c, &c->inflow.alpha, &c->inflow.omega);
    CASE_USE_IF(c->inflow.kind == INFLOW_FILE, c, &c->inflow.file);
    CASE_USE_IF(c->inflow.kind == INFLOW_EIGENMODE, c, &c->inflow.x);
    CASE_USE_IF(c->inflow.kind == INFLOW_STREAK, c, &c->inflow.x_start, &c->inflow.x_end);
    long harmonic = 0;
    TRY(setup_harmonic_z(c, &c->inflow.beta, &harmonic));
    if (c->inflow.kind == INFLOW_FILE)
        return case_require(c, &c->inflow.file);
    TRY(case_require(c, &c->inflow.amplitude));
    if (c->inflow.kind == INFLOW_EIGENMODE &&
        case_has(c, &c->inflow.alpha) == case_has(c, &c->inflow.omega))
        return case_fail(
            c, &c->inflow.kind,
            "set either inflow.alpha, for a temporal mode, or inflow.omega, for a spatial one");
    if (c->inflow.kind == INFLOW_EIGENMODE)
        return STATUS_OK;
    case_fill(c, &c->inflow.x_start, 0);
    case_fill(c, &c->inflow.x_end, setup_physical_length(c));
    if (c->inflow.x_start > 0)
        return case_fail(c, &c->inflow.x_start,
                         "the streak must start before the box does; use 0 or less");
    return harmonic != 0
               ? STATUS_OK
               : case_fail(c, &c->inflow.beta,
                           "a streak needs a spanwise wavenumber; set a multiple of 2*pi/lz");
}

static Status eigenmode_inflow(Pool *pool, const Case *c, const WaveProblem *wave, Inflow *inflow) {
    WaveShape shape;
    if (c->inflow.x <= -wave->laminar->x0)
        return FAIL(STATUS_BAD_INPUT,
                    "inflow.x lies before the leading edge at x = %g; move it downstream",
                    -wave->laminar->x0);
    if (case_has(c, &c->inflow.omega)) {
        TRY(spatial_mode(pool, wave, inflow->omega, &inflow->alpha, &shape));
    } else {
        double complex omega = 0;
        TRY(least_stable_mode(pool, wave, &omega, &shape));
        inflow->omega = creal(omega);
    }
    inflow->velocity = POOL_NEW(pool, inflow->heights, WaveVelocity);
    wave_velocity(wave, inflow->alpha, &shape, inflow->heights, inflow->y, inflow->velocity);
    note("inflow: alpha = %.8g%+.8gi, omega = %.8g", creal(inflow->alpha), cimag(inflow->alpha),
         inflow->omega);
    return STATUS_OK;
}

static Status streak_inflow(Pool *pool, const Case *c, const WaveProblem *wave, Inflow *inflow) {
    Streak streak;
    TRY(optimal_streak(pool,
                       &(StreakProblem){wave->laminar, wave->size, 0, wave->beta, c->inflow.x_start,
                                        c->inflow.x_end, 0},
                       &streak));
    const double first = fmax(c->inflow.x_start, -c->fringe.length);
    inflow->stations = first < 0 ? STREAK_STATIONS : 1;
    inflow->alpha = inflow->omega = 0;
    inflow->velocity = POOL_NEW(pool, inflow->stations * inflow->heights, WaveVelocity);
    double *x = POOL_NEW(pool, inflow->stations, double);
    for (size_t i = 0; i < inflow->stations; i++) {
        x[i] = first * (1 - (double)i / (STREAK_STATIONS - 1));
        streak_velocity(&streak, x[i], inflow->heights, inflow->y,
                        inflow->velocity + i * inflow->heights);
    }
    inflow->x = x;
    return STATUS_OK;
}

/* The case's key, or else the table's column. */
static double stored_number(const Case *c, const double *key, const Table *table,
                            const char *column) {
    const double *values = table_find(table, column);
    return case_has(c, key) || !values || !isfinite(values[0]) ? *key : values[0];
}

/* The sizes in a mode.csv follow from its other columns. */
static void warn_of_gaps(const Case *c, const Table *table, const Inflow *inflow) {
    static const char *const sizes[] = {"u_abs", "v_abs", "w_abs"};
    for (size_t n = 0; n < sizeof sizes / sizeof *sizes; n++)
        table_find(table, sizes[n]);
    table_warn_of_unread(table);
    if (!case_has(c, &c->inflow.omega) && !table_find(table, "omega"))
        warning("%s has no column omega, so the inflow is steady; set inflow.omega, to 0 if that "
                "is meant",
                table->path);
    else if (inflow->omega != 0 && !case_has(c, &c->inflow.alpha) && !table_find(table, "alpha_re"))
        warning("%s has no column alpha_re, so the wave does not travel in the fringe; set "
                "inflow.alpha",
                table->path);
}

static Status stored_inflow(Pool *pool, const Case *c, Inflow *inflow) {
    Table table;
    const double *columns[PROFILE_COLUMNS];
    TRY(table_read_for_team(pool, c->inflow.file, &table));
    for (size_t i = 0; i < PROFILE_COLUMNS; i++)
        TRY(table_column(&table, PROFILE_NAMES[i], &columns[i]));
    const double *y = columns[0], *growth = table_find(&table, "alpha_im"),
                 *beta = table_find(&table, "beta");
    for (size_t j = 1; j < table.rows; j++)
        if (y[j] <= y[j - 1])
            return FAIL(STATUS_BAD_INPUT, "%s:%zu: y must rise from row to row", table.path,
                        table.lines[j]);
    if (table.rows < 2 || fabs(y[0]) > 1e-9 || y[table.rows - 1] < c->grid.ly * (1 - 1e-6))
        return FAIL(STATUS_BAD_INPUT, "%s must cover the box, from y = 0 to grid.ly = %g",
                    table.path, c->grid.ly);
    if (beta && fabs(beta[0] - c->inflow.beta) > 1e-3 * fabs(beta[0]))
        return FAIL(STATUS_BAD_INPUT, "%s is for beta = %.10g; set inflow.beta to that", table.path,
                    beta[0]);
    inflow->heights = table.rows;
    inflow->y = y;
    inflow->omega = stored_number(c, &c->inflow.omega, &table, "omega");
    inflow->alpha = stored_number(c, &c->inflow.alpha, &table, "alpha_re");
    if (growth && isfinite(growth[0]) && !case_has(c, &c->inflow.alpha))
        inflow->alpha += I * growth[0];
    warn_of_gaps(c, &table, inflow);
    inflow->velocity = POOL_NEW(pool, table.rows, WaveVelocity);
    for (size_t j = 0; j < table.rows; j++)
        inflow->velocity[j] =
            (WaveVelocity){columns[1][j] + I * columns[2][j], columns[3][j] + I * columns[4][j],
                           columns[5][j] + I * columns[6][j]};
    return STATUS_OK;
}

Status inflow_new(Pool *pool, const Case *c, const Solver *solver, Inflow *inflow) {
    *inflow = (Inflow){0};
    if (c->inflow.kind == INFLOW_NONE)
        return STATUS_OK;
    const Mesh *mesh = &solver->dealiased.mesh;
    *inflow = (Inflow){.alpha = c->inflow.alpha,
                       .omega = c->inflow.omega,
                       .stations = 1,
                       .heights = mesh->size.y,
                       .x = POOL_NEW(pool, 1, double),
                       .y = mesh->y};
    TRY(setup_harmonic_z(c, &c->inflow.beta, &inflow->harmonic_z));
    if (pool->counts) { /* of its frequency it matters only whether there is one */
        inflow->omega = c->inflow.kind != INFLOW_STREAK;
        return STATUS_OK;
    }
    const WaveProblem wave = {&solver->laminar,
                              c->grid.ny,
                              c->inflow.x,
                              c->inflow.alpha,
                              2 * M_PI * (double)inflow->harmonic_z / c->grid.lz,
                              NULL};
    const Status status = c->inflow.kind == INFLOW_FILE ? stored_inflow(pool, c, inflow)
                          : c->inflow.kind == INFLOW_STREAK
                              ? streak_inflow(pool, c, &wave, inflow)
                              : eigenmode_inflow(pool, c, &wave, inflow);
    TRY(case_blame(c, &c->inflow.kind, status));
    if (case_has(c, &c->inflow.amplitude) && !inflow_normalise(inflow, c->inflow.amplitude))
        return case_fail(
            c, &c->inflow.amplitude,
            "the inflow has no u at x = 0 to scale; for a streak, set inflow.x_start below 0");
    return STATUS_OK;
}
