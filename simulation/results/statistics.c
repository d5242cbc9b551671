#include "simulation/results/statistics.h"

#include "core/flow/turbulent.h"
#include "core/statistics/spectra.h"
#include "core/terms/wall_model/law.h"
#include "io/netcdf/statistics_file.h"
#include "io/system/files.h"

/* One station in wall units, against the distance from the wall, averaged over the walls if the
 * flow is mirrored, and else from the lower one. */
typedef struct {
    const Profiles *profiles;
    const Solver *solver;
    size_t station, rows;
    double friction, length; /* u_tau and nu / u_tau */
    double *y, *y_plus, *at[QUANTITY_COUNT];
} WallView;

/* A table that is put together column by column. */
typedef struct {
    const char *names[QUANTITY_COUNT + 8];
    const double *values[QUANTITY_COUNT + 8];
    size_t count;
} Columns;

static void add_column(Columns *columns, const char *name, const double *values) {
    if (!values)
        return;
    columns->names[columns->count] = name;
    columns->values[columns->count++] = values;
}

/* The upper half of a Couette flow is the lower one turned about the z axis. */
static double mirror_sign(const FlowSettings *flow, Quantity q) {
    const bool turned =
        q == MEAN_U || q == MEAN_UW || (QUANTITIES[q].odd && q != MEAN_V && q != MEAN_VW);
    return QUANTITIES[q].odd != (flow->kind == FLOW_COUETTE && turned) ? -1 : 1;
}

static double *fold(Pool *pool, const WallView *view, Quantity q) {
    const FlowSettings *flow = &view->solver->settings.flow;
    const size_t ny = view->solver->settings.grid.ny,
                 stations = view->profiles->statistics->stations;
    const double *profile = view->profiles->at[q] + view->station;
    const double unit =
        pow(view->friction, QUANTITIES[q].speeds) * pow(view->length, QUANTITIES[q].lengths);
    double *folded = POOL_NEW(pool, view->rows, double);
    for (size_t j = 0; j < view->rows; j++) {
        double value = profile[j * stations];
        if (flow_is_mirrored(flow))
            value = (value + mirror_sign(flow, q) * profile[(ny - 1 - j) * stations]) / 2;
        folded[j] = (value + (q == MEAN_U && flow->kind == FLOW_COUETTE)) / unit;
    }
    return folded;
}

static WallView view_new(Pool *pool, const Profiles *profiles, size_t station) {
    const Solver *solver = profiles->statistics->solver;
    const Mesh *mesh = &solver->plain.mesh;
    WallView view = {.profiles = profiles,
                     .solver = solver,
                     .station = station,
                     .rows = solver_walls(solver) > 1 ? mesh->pairs : mesh->size.y,
                     .friction = sqrt(flow_is_mirrored(&solver->settings.flow)
                                          ? profiles->friction[station]
                                          : fabs(profiles->wall_stress[WALL_LOWER][station]))};
    view.length = solver->settings.flow.viscosity / view.friction;
    view.y = POOL_NEW(pool, view.rows, double);
    view.y_plus = POOL_NEW(pool, view.rows, double);
    for (size_t j = 0; j < view.rows; j++) {
        view.y[j] = mesh->y[j] - mesh->y[0];
        view.y_plus[j] = view.y[j] / view.length;
    }
    for (Quantity q = 0; q < QUANTITY_COUNT; q++)
        view.at[q] = fold(pool, &view, q);
    return view;
}

static double *mapped(Pool *pool, size_t count, const double *values, double (*map)(double)) {
    double *result = values ? POOL_NEW(pool, count, double) : NULL;
    for (size_t i = 0; values && i < count; i++)
        result[i] = map(values[i]);
    return result;
}

static double negated(double value) {
    return -value;
}

/* The forms in which the covariances are drawn. */
static void add_drawn(Pool *pool, Columns *columns, size_t rows, const double *const *covariances) {
    static const char *const names[] = {"u_rms", "v_rms", "w_rms", "resolved_stress"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        add_column(columns, names[k],
                   mapped(pool, rows, covariances[k], k < COMPONENT_COUNT ? sqrt : negated));
}

static Status write_columns(Pool *pool, const StatisticsReport *report, const char *name,
                            const Columns *columns, size_t rows) {
    return table_write(path_join(pool, report->folder, name), columns->names, columns->values,
                       columns->count, rows);
}

static bool applies(const SolverSettings *settings, Quantity q) {
    const LesSettings *les = &settings->les;
    if (q == STRESS_LAYER)
        return settings->wall.thickness > 0;
    if (q == MODEL_WEIGHT)
        return les->model == LES_CONSTRAINED;
    if (q == MODEL_ERROR)
        return les_is_dynamic(les);
    return les->model != LES_NONE ||
           (q < MODEL_UU && q != BUDGET_MODEL_DISSIPATION && q != BUDGET_MODEL_TRANSPORT);
}

static Status write_profile(Pool *pool, const WallView *view, const StatisticsReport *report) {
    const LesSettings *les = &view->solver->settings.les;
    Columns columns = {0};
    add_column(&columns, "y", view->y);
    add_column(&columns, "y_plus", view->y_plus);
    for (Quantity q = 0; q < QUANTITY_COUNT; q++)
        if (applies(&view->solver->settings, q))
            add_column(&columns, q == MEAN_U ? "u_plus" : QUANTITIES[q].name, view->at[q]);
    add_drawn(pool, &columns, view->rows, (const double *const *)view->at + MEAN_UU);
    if (les->model != LES_NONE)
        add_column(&columns, "model_stress", mapped(pool, view->rows, view->at[MODEL_UV], negated));
    add_column(&columns, "wall_law", mapped(pool, view->rows, view->y_plus, wall_law_log_velocity));
    return write_columns(pool, report, "profile.csv", &columns, view->rows);
}

static Status write_reference(Pool *pool, const WallView *view, const StatisticsReport *report,
                              const char *name, const Profile *profile) {
    Columns columns = {0};
    if (profile->rows == 0)
        return STATUS_OK;
    add_column(&columns, "y_plus", profile_heights(pool, profile, 1 / view->length));
    add_column(&columns, "u_plus", profile->u_plus);
    add_drawn(pool, &columns, profile->rows,
              (const double *[]){profile->uu, profile->vv, profile->ww, profile->uv});
    return write_columns(pool, report, name, &columns, profile->rows);
}

/* Densities in wall units, in the plane where u varies most. */
static Status write_correlation(Pool *pool, const WallView *view, const StatisticsReport *report,
                                SpectrumAxis axis, size_t plane, size_t mirror) {
    const Statistics *statistics = view->profiles->statistics;
    const GridSettings *grid = &view->solver->settings.grid;
    const size_t count = correlation_count(statistics, axis);
    const double spacing =
        axis == SPECTRUM_X ? grid->lx / (double)grid->nx : grid->lz / (double)grid->nz;
    double *separation = POOL_NEW(pool, count, double), *other = POOL_NEW(pool, count, double);
    Columns columns = {0};
    add_column(&columns, "r_plus", separation);
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
        double *coefficient = POOL_NEW(pool, count, double);
        correlation_of_plane(statistics, axis, c, plane, coefficient);
        correlation_of_plane(statistics, axis, c, mirror, other);
        for (size_t i = count; i-- > 0;) {
            separation[i] = spacing * (double)i / view->length;
            coefficient[i] = (coefficient[i] + other[i]) / (coefficient[0] + other[0]);
        }
        add_column(&columns, QUANTITIES[MEAN_UU + c].name, coefficient);
    }
    return write_columns(pool, report,
                         axis == SPECTRUM_X ? "correlation_x.csv" : "correlation_z.csv", &columns,
                         count);
}

static Status write_spectrum(Pool *pool, const WallView *view, const StatisticsReport *report,
                             SpectrumAxis spectrum, size_t plane) {
    const Statistics *statistics = view->profiles->statistics;
    const GridSettings *grid = &view->solver->settings.grid;
    const size_t count = statistics->harmonics[spectrum];
    const size_t mirror =
        flow_is_mirrored(&view->solver->settings.flow) ? grid->ny - 1 - plane : plane;
    const double step = 2 * M_PI * view->length / (spectrum == SPECTRUM_X ? grid->lx : grid->lz);
    const double unit = 2 * statistics->duration * square(view->friction) * step;
    Columns columns = {0};
    double *k = POOL_NEW(pool, count, double);
    if (count < 3)
        return STATUS_OK;
    TRY(write_correlation(pool, view, report, spectrum, plane, mirror));
    add_column(&columns, "k_plus", k);
    for (size_t c = 0; c < COMPONENT_COUNT; c++) {
        const double *sums = statistics->spectra[spectrum] + c * grid->ny * count;
        double *density = POOL_NEW(pool, count, double);
        for (size_t i = 0; i < count; i++) {
            k[i] = step * (double)i;
            density[i] = (sums[plane * count + i] + sums[mirror * count + i]) / unit;
        }
        add_column(&columns, QUANTITIES[MEAN_UU + c].name, density);
    }
    return write_columns(pool, report, spectrum == SPECTRUM_X ? "spectrum_x.csv" : "spectrum_z.csv",
                         &columns, count);
}

static double edge_speed(const Profiles *profiles, size_t station) {
    const Statistics *statistics = profiles->statistics;
    return profiles->at[MEAN_U][statistics->size - statistics->stations + station];
}

static Status write_growth(Pool *pool, const Profiles *profiles, const StatisticsReport *report) {
    const SolverSettings *settings = &profiles->statistics->solver->settings;
    const size_t rows = report->physical;
    const LayerMean mean = profiles_layer(pool, profiles);
    const LayerGrowth layer = layer_growth(pool, profiles->statistics->solver, mean);
    double *x = POOL_NEW(pool, 3 * rows, double), *error = x + rows, *shape = error + rows;
    for (size_t s = 0; s < rows; s++) {
        x[s] = settings->grid.lx * (double)s / (double)settings->grid.nx;
        error[s] = 2 * profiles->friction_error[s] / square(layer.edge[s]);
        shape[s] = layer.thickness[s] / layer.momentum_thickness[s];
    }
    Columns columns = {0};
    add_column(&columns, "x", x);
    add_column(&columns, "skin_friction", layer.friction);
    add_column(&columns, "skin_friction_error", error);
    add_column(&columns, "displacement_thickness", layer.thickness);
    add_column(&columns, "momentum_thickness", layer.momentum_thickness);
    add_column(&columns, "shape_factor", shape);
    add_column(&columns, "re_theta", layer.re_theta);
    add_column(&columns, "wall_stress", mean.stress);
    add_column(&columns, "pressure_coefficient", layer.pressure);
    return table_write(report->growth, columns.names, columns.values, columns.count, rows);
}

static double balance_error(const WallView *view) {
    const bool couette = view->solver->settings.flow.kind == FLOW_COUETTE;
    double largest = 0;
    for (size_t j = 0; j < view->rows; j++)
        largest = fmax(largest, fabs(view->at[STRESS_TOTAL][j] - (couette ? 1 : 1 - view->y[j])));
    return largest;
}

/* The largest relative difference above the viscous sublayer. */
static double reference_error(Pool *pool, const WallView *view, const Profile *reference) {
    const WallProfile table = {reference->rows, profile_heights(pool, reference, 1 / view->length),
                               reference->u_plus, NULL, NULL};
    double largest = 0;
    for (size_t j = 0; j < view->rows; j++)
        if (view->y_plus[j] > 5)
            largest = fmax(
                largest,
                fabs(view->at[MEAN_U][j] / wall_profile_at(&table, table.u, view->y_plus[j]) - 1));
    return largest;
}

static void summarise(Pool *pool, const WallView *view, const StatisticsReport *report, size_t peak,
                      Summary *summary) {
    const Profiles *profiles = view->profiles;
    const FlowKind kind = view->solver->settings.flow.kind;
    const double stress = profiles->friction[view->station];
    const double speed = kind_is_channel(kind)
                             ? profiles_bulk(profiles, profiles->at[MEAN_U], 0)
                             : (kind == FLOW_COUETTE ? 1 : edge_speed(profiles, view->station));
    summary_set_count(summary, "samples", profiles->statistics->samples);
    const double re_tau = sqrt(stress) / view->solver->settings.flow.viscosity;
    summary_set_number(summary, "re_tau", re_tau);
    summary_set_number(summary, "re_tau_error",
                       re_tau * profiles->friction_error[view->station] / (2 * stress));
    summary_set_number(summary, "skin_friction", 2 * stress / square(speed));
    summary_set_number(summary, kind_is_channel(kind) ? "bulk_plus" : "edge_plus",
                       speed / sqrt(stress));
    summary_set_number(summary, "u_rms_peak", sqrt(view->at[MEAN_UU][peak]));
    summary_set_number(summary, "wall_pressure_rms", view->at[MEAN_P_RMS][0]);
    if (flow_has_linear_stress(&view->solver->settings.flow))
        summary_set_number(summary, "stress_balance_error", balance_error(view));
    if (report->mean.rows > 0 && report->mean.u_plus)
        summary_set_number(summary, "reference_error", reference_error(pool, view, &report->mean));
}

Status statistics_report(const Statistics *statistics, const StatisticsReport *report,
                         Summary *summary) {
    SCRATCH_POOL(pool);
    const Profiles profiles = profiles_new(&pool, statistics);
    const WallView view = view_new(&pool, &profiles, report->station);
    size_t peak = 0;
    for (size_t j = 0; j < view.rows; j++)
        peak = view.at[MEAN_UU][j] > view.at[MEAN_UU][peak] ? j : peak;
    if (summary)
        summarise(&pool, &view, report, peak, summary);
    if (report->growth && statistics->stations > 1)
        TRY(write_growth(&pool, &profiles, report));
    if (!report->folder)
        return STATUS_OK;
    TRY(statistics_write(path_join(&pool, report->folder, "stats.nc"), &profiles,
                         report->case_text));
    TRY(write_profile(&pool, &view, report));
    TRY(write_reference(&pool, &view, report, "reference.csv", &report->mean));
    TRY(write_reference(&pool, &view, report, "reference_stress.csv", &report->stresses));
    TRY(write_spectrum(&pool, &view, report, SPECTRUM_Z, peak));
    return statistics->stations > 1 ? STATUS_OK
                                    : write_spectrum(&pool, &view, report, SPECTRUM_X, peak);
}
