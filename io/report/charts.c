#include "io/report/charts.h"

#include <math.h>
#include <string.h>

#include "io/system/files.h"
#include "io/table/table.h"

/* clang-format off */
/* A quantity in each of the runs that run, optimize and compare make. */
#define EACH_RUN(table, column) \
    {{table "_uncontrolled.csv", column, "without control", false}, \
     {table ".csv", column, "with control", false}, \
     {"none/" table ".csv", column, "no control", false}, \
     {"riccati/" table ".csv", column, "Riccati feedback", false}, \
     {"opposition/" table ".csv", column, "opposition control", false}, \
     {"lqg/" table ".csv", column, "LQG feedback", false}, \
     {"optimal/" table ".csv", column, "optimal control", false}}
#define EACH_WALL_LAW(table, points) \
    {{table, "log_law", "log law", false}, {table, "equilibrium", "equilibrium", false}, \
     {table, "pressure_gradient", "pressure gradient", false}, {table, "duprat", "Duprat", false}, \
     {table, "hickel", "Hickel", false}, {table, "hickel_velocity", "Hickel, velocity form", false}, \
     {table, "reference", "reference", points}}
#define EACH_COMPONENT(table) \
    {{table, "uu", "u", false}, {table, "vv", "v", false}, {table, "ww", "w", false}}
#define STREAMLINES(image, caption, table) \
    {image, caption, "x", {.label = "x"}, {.label = "y"}, \
     .curves = {{table, "y", "streamlines", false}, {table, "y_bubble", "in the bubble", false}}}
#define CONTROL_TIMES .band_start = "control_start", .band_end = "control_end"
#define CONTROL_PATCH .band_start = "control_x_start", .band_end = "control_x_end"

/* In the order of a page, so what a kind of run is for comes before the rest. */
const Chart CHARTS[] = {
    {"mean_velocity.png", "Mean velocity", "y_plus", {.label = "y+", .log = true}, {.label = "U+"},
     .curves = {{"profile.csv", "u_plus", "simulation", true},
                {"reference.csv", "u_plus", "reference", false},
                {"profile.csv", "wall_law", "y+ and 2.41 ln y+ + 5.2", false}}},
    {"fluctuations.png", "Resolved fluctuations", "y_plus", {.label = "y+"}, {.label = "rms / u_τ"},
     .curves = {{"profile.csv", "u_rms", "u", true}, {"profile.csv", "v_rms", "v", true},
                {"profile.csv", "w_rms", "w", true}, {"profile.csv", "p_rms", "p / τ_w", true},
                {"reference_stress.csv", "u_rms", "u, reference", false},
                {"reference_stress.csv", "v_rms", "v, reference", false},
                {"reference_stress.csv", "w_rms", "w, reference", false}}},
    {"nozzle_pressure.png", "Pressure in the nozzle", "x", {.label = "x"}, {.label = "p (Pa)"},
     .curves = {{"nozzle.csv", "pressure", "final", false},
                {"nozzle_initial.csv", "pressure", "initial", false},
                {"nozzle_target.csv", "pressure", "target", false}}},
    {"nozzle_mach.png", "Mach number in the nozzle", "x", {.label = "x"}, {.label = "M"},
     .curves = {{"nozzle.csv", "mach", "final", false},
                {"nozzle_initial.csv", "mach", "initial", false}}},
    {"nozzle_shape.png", "Shape of the nozzle", "x", {.label = "x"}, {.label = "ξ = (dA/dx)/A"},
     .curves = {{"nozzle.csv", "xi", "final", false}, {"nozzle_initial.csv", "xi", "initial", false},
                {"nozzle_target.csv", "xi", "target", false}}},
    {"nozzle_area.png", "Area of the nozzle", "x", {.label = "x"}, {.label = "A/A(0)"},
     .curves = {{"nozzle.csv", "area", "final", false},
                {"nozzle_initial.csv", "area", "initial", false}}},
    STREAMLINES("streamlines_uncontrolled.png", "The mean flow without control", "streamlines_uncontrolled.csv"),
    STREAMLINES("streamlines_uncontrolled.png", "The mean flow without control", "none/streamlines.csv"),
    STREAMLINES("streamlines_riccati.png", "The mean flow with feedback", "riccati/streamlines.csv"),
    STREAMLINES("streamlines.png", "The mean flow with optimal control", "optimal/streamlines.csv"),
    STREAMLINES("streamlines.png", "The mean flow", "streamlines.csv"),
    {"energy.png", "Disturbance energy", "time", {.label = "time"}, {.label = "E", .log = true},
     CONTROL_TIMES, .curves = EACH_RUN("history", "energy")},
    {"energy_x.png", "Disturbance energy along the plate at the end", "x",
     {.label = "x"}, {.label = "mean of u² + v² + w² over y and z", .log = true},
     CONTROL_PATCH, .curves = EACH_RUN("streamwise", "energy_mean")},
    {"tradeoff.png", "What each control gains for its effort", "control_energy",
     {.label = "effort: ½ ∫∫ v² dΓ dt", .log = true}, {.label = "J without the cost of the control", .log = true}, .signed_y = true,
     .curves = {{"tradeoff.csv", "optimal", "optimal control", true},
                {"tradeoff.csv", "riccati", "Riccati feedback", true},
                {"tradeoff.csv", "lqg", "LQG feedback", true},
                {"tradeoff.csv", "opposition", "opposition control", true},
                {"optimal/scaled.csv", "objective_flow", "the optimum, scaled down", false},
                {"penalties.csv", "objective_flow", "feedback as l varies", false},
                {"lqg/penalties.csv", "objective_flow", "LQG as l varies", false},
                {"tradeoff.csv", "none", "no control", false}}},
    {"penalties.png", "The search for the feedback's penalty", "penalty", {.label = "l", .log = true}, {.label = "J", .log = true}, .signed_y = true,
     .curves = {{"penalties.csv", "objective", "Riccati feedback", true}, {"lqg/penalties.csv", "objective", "LQG feedback", true}}},
    {"estimation.png", "The error of the estimate", "time", {.label = "time"}, {.label = "energy", .log = true}, CONTROL_TIMES,
     .curves = {{"estimation.csv", "energy", "disturbance", false}, {"estimation.csv", "error_energy", "error", false},
                {"lqg/estimation.csv", "energy", "disturbance", false}, {"lqg/estimation.csv", "error_energy", "error", false}}},
    {"authority.png", "Where an actuator would act best", "x", {.label = "x"},
     {.label = "rms of the derivative of J by the wall's motion", .log = true}, .curves = {{.table = "authority.csv"}}},
    {"signals.png", "The actuators' signals", "time", {.label = "time"}, {.label = "signal"}, .omits_switches = true,
     .curves = {{.table = "signals.csv"}, {.table = "optimal/signals.csv"}}},
    {"sensors.png", "The sensors", "time", {.label = "time"}, {.label = "signal"}, .centred = true,
     .curves = {{.table = "sensors.csv"}, {.table = "optimal/sensors.csv"}}},
    {"sensor_spectra.png", "Spectra of the sensors", "omega", {.label = "angular frequency", .log = true},
     {.label = "amplitude", .log = true}, .curves = {{.table = "sensor_spectra.csv"}, {.table = "optimal/sensor_spectra.csv"}}},
    {"ensemble.png", "J of each member of the ensemble", "seed", {.label = "seed"}, {.label = "J", .log = true},
     .curves = {{"ensemble_uncontrolled.csv", "objective", "without control", true},
                {"ensemble.csv", "objective", "with control", true}}},
    {"convergence.png", "Convergence of the optimiser", "iteration", {.label = "iteration"},
     {.label = "relative to the first", .log = true}, .relative = true,
     .curves = {{"iterations.csv", "objective", "J", false},
                {"iterations.csv", "gradient_norm", "gradient norm", false},
                {"optimal/iterations.csv", "objective", "J", false},
                {"optimal/iterations.csv", "gradient_norm", "gradient norm", false}}},
    {"friction.png", "Wall friction", "time", {.label = "time"},
     {.label = "friction Reynolds number"}, CONTROL_TIMES, .curves = EACH_RUN("history", "re_tau")},
    {"drag.png", "Drag", "time", {.label = "time"}, {.label = "mean wall stress"}, CONTROL_TIMES,
     .curves = EACH_RUN("power", "drag")},
    {"power.png", "Power for each unit of wall area", "time", {.label = "time"},
     {.label = "power", .log = true},
     .curves = {{"power.csv", "driving_power", "driving the flow", false},
                {"power.csv", "control_power_gross", "control, with none regained", false},
                {"optimal/power.csv", "driving_power", "driving the flow", false},
                {"optimal/power.csv", "control_power_gross", "control, with none regained", false}}},
    {"mean_profile.png", "The mean profile at the end, and its target", "y", {.label = "y"}, {.label = "U"},
     .curves = {{"mean_profile_uncontrolled.csv", "u_mean", "without control", true},
                {"mean_profile.csv", "u_mean", "simulation", true},
                {"mean_profile.csv", "u_target", "target", false},
                {"none/mean_profile.csv", "u_mean", "no control", true},
                {"optimal/mean_profile.csv", "u_mean", "optimal control", true},
                {"optimal/mean_profile.csv", "u_target", "target", false}}},
    {"thickness.png", "Displacement thickness", "x", {.label = "x"}, {.label = "δ*"},
     .curves = {{"streamwise.csv", "displacement_thickness", "simulation", false},
                {"streamwise.csv", "similarity_thickness", "similarity solution", false}}},
    {"skin_friction.png", "Skin friction", "x", {.label = "x"}, {.label = "c_f"},
     .curves = {{"streamwise.csv", "skin_friction", "simulation", false},
                {"streamwise.csv", "similarity_friction", "similarity solution", false},
                {"streamwise_uncontrolled.csv", "skin_friction", "without control", false},
                {"none/streamwise.csv", "skin_friction", "no control", false},
                {"riccati/streamwise.csv", "skin_friction", "Riccati feedback", false},
                {"optimal/streamwise.csv", "skin_friction", "optimal control", false}}},
    {"pressure.png", "Pressure along the wall at the end", "x", {.label = "x"}, {.label = "C_p", .least_span = 0.01},
     .curves = EACH_RUN("streamwise", "pressure_coefficient")},
    {"stresses.png", "Balance of the shear stress", "y_plus", {.label = "y+"}, {.label = "stress / τ_w"},
     .curves = {{"profile.csv", "total_stress", "total", false},
                {"profile.csv", "resolved_stress", "resolved", true},
                {"profile.csv", "viscous_stress", "viscous", false},
                {"profile.csv", "model_stress", "modelled", false},
                {"profile.csv", "layer_stress", "wall model", false},
                {"reference_stress.csv", "resolved_stress", "−uv, reference", false}}},
    {"budget.png", "Budget of the turbulent kinetic energy", "y_plus", {.label = "y+", .log = true},
     {.label = "gain, in wall units"},
     .curves = {{"profile.csv", "production", "production", false},
                {"profile.csv", "dissipation", "dissipation", false},
                {"profile.csv", "turbulent_transport", "turbulent transport", false},
                {"profile.csv", "pressure_transport", "pressure transport", false},
                {"profile.csv", "viscous_diffusion", "viscous diffusion", false},
                {"profile.csv", "model_dissipation", "subgrid dissipation", false},
                {"profile.csv", "model_transport", "subgrid transport", false},
                {"profile.csv", "budget_residual", "sum", true}}},
    {"subgrid.png", "The subgrid model", "y_plus", {.label = "y+", .log = true},
     {.label = "in wall units", .log = true},
     .curves = {{"profile.csv", "eddy_viscosity", "eddy viscosity", false},
                {"profile.csv", "coefficient", "(C_s Δ)²", false},
                {"profile.csv", "germano_error", "Germano-identity error", false},
                {"profile.csv", "constraint_weight", "weight of the constraint", true}}},
    {"spectrum_x.png", "Streamwise spectra where u varies most", "k_plus", {.label = "k_x+", .log = true},
     {.label = "spectral density, in wall units", .log = true}, .curves = EACH_COMPONENT("spectrum_x.csv")},
    {"spectrum_z.png", "Spanwise spectra where u varies most", "k_plus", {.label = "k_z+", .log = true},
     {.label = "spectral density, in wall units", .log = true}, .curves = EACH_COMPONENT("spectrum_z.csv")},
    {"correlation_x.png", "Two-point correlations along x, where u varies most", "r_plus", {.label = "separation x+"},
     {.label = "correlation coefficient"}, .curves = EACH_COMPONENT("correlation_x.csv")},
    {"correlation_z.png", "Two-point correlations along z, where u varies most", "r_plus", {.label = "separation z+"},
     {.label = "correlation coefficient"}, .curves = EACH_COMPONENT("correlation_z.csv")},
    {"mean_friction.png", "Mean skin friction", "x", {.label = "x"}, {.label = "c_f"},
     .curves = {{"growth.csv", "skin_friction", "simulation", false},
                {"streamwise.csv", "similarity_friction", "similarity solution", false},
                {"growth_uncontrolled.csv", "skin_friction", "without control", false},
                {"none/growth.csv", "skin_friction", "no control", false},
                {"riccati/growth.csv", "skin_friction", "Riccati feedback", false},
                {"optimal/growth.csv", "skin_friction", "optimal control", false}}},
    {"mean_pressure.png", "Mean pressure along the wall", "x", {.label = "x"}, {.label = "C_p", .least_span = 0.01},
     .curves = EACH_RUN("growth", "pressure_coefficient")},
    {"shape_factor.png", "Shape factor of the mean flow", "x", {.label = "x"}, {.label = "δ*/θ"},
     .curves = {{"growth.csv", "shape_factor", NULL, false}}},
    {"gradcheck.png", "The adjoint gradient against finite differences", "step",
     {.label = "step", .log = true}, {.label = "relative error", .log = true},
     .curves = {{"gradcheck.csv", "central_error", "central difference", false},
                {"gradcheck.csv", "extrapolated_error", "extrapolated", false},
                {"gradcheck.csv", "taylor_remainder", "Taylor remainder / J", false}}},
    {"wall_stress.png", "Wall stress of each model", "height", {.label = "matching height", .log = true},
     {.label = "wall stress"}, .curves = EACH_WALL_LAW("wall_stress.csv", false)},
    {"wall_profile.png", "Profiles below the matching height", "y", {.label = "distance from the wall", .log = true},
     {.label = "U"}, .curves = EACH_WALL_LAW("wall_profile.csv", true)},
    {"spectrum.png", "The least stable eigenvalues", "omega_re", {.label = "Re ω", .least_span = 1e-3},
     {.label = "Im ω"},
     .curves = {{"spectrum.csv", "orr_sommerfeld", "Orr–Sommerfeld", true},
                {"spectrum.csv", "squire", "Squire", true}}},
    {"mode.png", "The mode", "y", {.label = "y"}, {.label = "amplitude"},
     .curves = {{"mode.csv", "u_abs", "|u|", false}, {"mode.csv", "v_abs", "|v|", false},
                {"mode.csv", "w_abs", "|w|", false}}},
    {"transient.png", "Optimal transient growth", "time", {.label = "time"}, {.label = "G"},
     .curves = {{"transient.csv", "gain", NULL, false}}},
    {"optimal.png", "The initial disturbance of the largest growth", "y", {.label = "y"},
     {.label = "amplitude"},
     .curves = {{"optimal.csv", "u_abs", "|u|", false}, {"optimal.csv", "v_abs", "|v|", false},
                {"optimal.csv", "w_abs", "|w|", false}}},
    {"neutral.png", "Neutral curve", "reynolds", {.label = "Reynolds number", .log = true},
     {.label = "α"}, .curves = {{"neutral.csv", "alpha", NULL, false}}},
    {"growth_rate.png", "Spatial growth rate", "x", {.label = "x"}, {.label = "−Im α"},
     .curves = {{"spatial.csv", "growth_rate", NULL, false}}},
    {"n_factor.png", "N-factor", "x", {.label = "x"}, {.label = "N"},
     .curves = {{"spatial.csv", "n_factor", NULL, false}}},
    {"streak.png", "Growth of the optimal streak", "x", {.label = "x"},
     {.label = "energy over that at the start"}, .curves = {{"streak.csv", "energy", NULL, false}}},
    {"streak_profile.png", "The optimal streak and the vortices that make it", "y", {.label = "y"},
     {.label = "amplitude"},
     .curves = {{"streak_end.csv", "u_abs", "|u| at the end", false},
                {"streak_start.csv", "v_abs", "|v| at the start", false},
                {"streak_start.csv", "w_abs", "|w| at the start", false}}},
    {"nozzle_gradient.png", "The three gradients at the initial shape", "x", {.label = "x"},
     {.label = "dJ/dξ (Pa²)"},
     .curves = {{"nozzle_gradient.csv", "exact", "exact", false},
                {"nozzle_gradient.csv", "quasi_discrete", "quasi-discrete", false},
                {"nozzle_gradient.csv", "extrapolated", "extrapolated", false}}},
    {0},
};
/* clang-format on */

bool charts_mention(const char *name) {
    for (const Chart *chart = CHARTS; chart->image; chart++) {
        if (strcmp(chart->image, name) == 0)
            return true;
        for (size_t i = 0; i < CHART_CURVES && chart->curves[i].table; i++)
            if (strcmp(chart->curves[i].table, name) == 0)
                return true;
    }
    return false;
}

static Series series_of(Pool *pool, const Chart *chart, const ChartCurve *curve, const Table *table,
                        const double *x, size_t column) {
    const double *y = table->values[column];
    double *values = POOL_NEW(pool, table->rows, double), mean = 0;
    for (size_t i = 0; chart->centred && table->columns > 2 && i < table->rows; i++)
        mean += y[i] / (double)table->rows;
    for (size_t i = 0; i < table->rows; i++)
        values[i] = chart->relative ? y[i] / y[0] : y[i] - mean;
    return (Series){curve->column ? curve->label : table->names[column], x, values, table->rows,
                    curve->points};
}

static bool is_switch(const Table *table, size_t column) {
    bool switches = true;
    for (size_t i = 0; i < table->rows; i++)
        switches &= table->values[column][i] == 0 || table->values[column][i] == 1;
    return switches;
}

static void add_series(Pool *pool, const Chart *chart, const ChartCurve *curve, const char *folder,
                       Series *series, size_t *count) {
    Table table;
    const char *path = path_join(pool, folder, curve->table);
    if (!path_exists(path) || table_read(pool, path, &table) != STATUS_OK || table.rows == 0)
        return;
    const double *x = table_find(&table, chart->x_column),
                 *y = curve->column ? table_find(&table, curve->column) : NULL;
    for (size_t column = 0; x && column < table.columns && *count < CHART_CURVES; column++)
        if (curve->column ? table.values[column] == y
                          : column > 0 && !(chart->omits_switches && is_switch(&table, column)))
            series[(*count)++] = series_of(pool, chart, curve, &table, x, column);
}

bool chart_draw(const Chart *chart, const char *folder, const Summary *summary,
                FigureResult *result) {
    SCRATCH_POOL(pool);
    Series series[CHART_CURVES];
    Curves curves = {.title = chart->caption, .x = chart->x, .y = chart->y, .series = series};
    for (size_t i = 0; i < CHART_CURVES && chart->curves[i].table; i++)
        add_series(&pool, chart, &chart->curves[i], folder, series, &curves.count);
    for (size_t i = 0; i < curves.count && chart->signed_y; i++)
        for (size_t n = 0; n < series[i].count; n++)
            curves.y.log &= !(series[i].y[n] < 0);
    if (curves.count == 1 && chart->curves[0].column)
        series[0].label = NULL;
    if (curves.count > 1 && chart->centred)
        curves.y.label = pool_print(&pool, "%s less its mean", chart->y.label);
    if (chart->band_start && summary && summary_find(summary, chart->band_start)) {
        curves.band.label = "control";
        curves.band.start = summary_number(summary, chart->band_start);
        curves.band.end = summary_number(summary, chart->band_end);
    }
    if (curves.count > 0)
        *result = figure_curves(path_join(&pool, folder, chart->image), &curves);
    return curves.count > 0;
}
