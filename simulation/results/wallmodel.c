#include "simulation/results/wallmodel.h"

#include "core/support/numbers.h"
#include "core/terms/wall_model/law.h"
#include "io/system/files.h"
#include "io/system/progress.h"
#include "io/table/table.h"

static const double LOWEST_PART = 0.005; /* of the thickness, for the table of heights */

/* Both tables have these columns, and then one for each law. */
enum { DISTANCE, DISTANCE_PLUS, TRUTH, FIRST_LAW, COLUMNS = FIRST_LAW + WALL_LAW_COUNT };

static const char *const LAW_NAMES[WALL_LAW_COUNT] = {
    [WALL_LAW_LOG] = "log_law",
    [WALL_LAW_EQUILIBRIUM] = "equilibrium",
    [WALL_LAW_PRESSURE_GRADIENT] = "pressure_gradient",
    [WALL_LAW_DUPRAT] = "duprat",
    [WALL_LAW_HICKEL] = "hickel",
    [WALL_LAW_HICKEL_VELOCITY] = "hickel_velocity",
};

typedef struct {
    size_t rows;
    double *at[COLUMNS];
} Sheet;

typedef struct {
    Pool *pool;
    const KnownProfile *flow;
    size_t unconverged;
} Study;

static Sheet sheet_new(const Study *study) {
    Sheet sheet = {0};
    for (size_t i = 0; i < COLUMNS; i++)
        sheet.at[i] = POOL_NEW(study->pool, study->flow->rows + 1, double);
    return sheet;
}

static size_t sheet_add(Sheet *sheet, const KnownProfile *flow, double y, double truth) {
    sheet->at[DISTANCE][sheet->rows] = y;
    sheet->at[DISTANCE_PLUS][sheet->rows] = y * sqrt(fabs(flow->stress)) / flow->viscosity;
    sheet->at[TRUTH][sheet->rows] = truth;
    return sheet->rows++;
}

static Status sheet_write(const Sheet *sheet, const char *path, const char *distance,
                          const char *distance_plus) {
    const char *names[COLUMNS] = {distance, distance_plus, "reference"};
    const double *values[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++) {
        names[i] = i < FIRST_LAW ? names[i] : LAW_NAMES[i - FIRST_LAW];
        values[i] = sheet->at[i];
    }
    return table_write(path, names, values, COLUMNS, sheet->rows);
}

static WallLawInput input_at(const KnownProfile *flow, double height, double velocity) {
    return (WallLawInput){.viscosity = flow->viscosity,
                          .height = height,
                          .velocity = {velocity},
                          .pressure_gradient = {flow->pressure_gradient},
                          .convection = {flow->convection},
                          .hickel_height = flow->hickel_height};
}

static double solve(Study *study, WallLaw law, const WallLawInput *input) {
    const WallLawResult result = wall_law_solve(law, input, NULL);
    study->unconverged += !result.converged;
    return result.stress[0];
}

/* The heights are the profile's own rows, so nothing is interpolated. */
static Sheet scan_heights(Study *study) {
    const KnownProfile *flow = study->flow;
    const double low = fmin(LOWEST_PART * flow->thickness, flow->height);
    const double high = fmax(WALL_LAYER_PART * flow->thickness, flow->height);
    Sheet sheet = sheet_new(study);
    for (size_t j = 0; j < flow->rows && flow->y[j] <= high; j++) {
        if (flow->y[j] < low)
            continue;
        const WallLawInput input = input_at(flow, flow->y[j], flow->u[j]);
        const size_t row = sheet_add(&sheet, flow, flow->y[j], flow->stress);
        for (WallLaw law = 0; law < WALL_LAW_COUNT; law++)
            sheet.at[FIRST_LAW + law][row] = solve(study, law, &input);
    }
    return sheet;
}

/* The rows below the matching point, and that point, with its velocity linear in ln y. */
static Sheet true_profile(const Study *study) {
    const KnownProfile *flow = study->flow;
    const double *y = flow->y, *u = flow->u;
    Sheet sheet = sheet_new(study);
    size_t j = 0;
    for (; y[j] < flow->height; j++)
        sheet_add(&sheet, flow, y[j], u[j]);
    const double part = j > 0 ? log(y[j] / flow->height) / log(y[j] / y[j - 1]) : 0;
    sheet_add(&sheet, flow, flow->height, u[j] + part * (u[j > 0 ? j - 1 : 0] - u[j]));
    return sheet;
}

/* The rms over the layer of a column's difference from the truth, by the trapezoid rule. */
static double rms_difference(const Sheet *sheet, size_t column) {
    const double *y = sheet->at[DISTANCE];
    double sum = 0, below = 0;
    for (size_t j = 0; j < sheet->rows; j++) {
        const double here = square(sheet->at[column][j] - sheet->at[TRUTH][j]);
        sum += (below + here) / 2 * (y[j] - (j > 0 ? y[j - 1] : 0));
        below = here;
    }
    return sqrt(sum / y[sheet->rows - 1]);
}

/* Errors are in units of u_tau^2 + u_p^2 and its root, which do not vanish at separation. */
static Sheet compare_at_height(Study *study, Summary *summary) {
    const KnownProfile *flow = study->flow;
    Sheet sheet = true_profile(study);
    const WallLawInput input = input_at(flow, flow->height, sheet.at[TRUTH][sheet.rows - 1]);
    const double scale =
        fabs(flow->stress) + square(cbrt(flow->viscosity * flow->pressure_gradient));
    for (WallLaw law = 0; law < WALL_LAW_COUNT; law++) {
        const double stress[2] = {solve(study, law, &input), 0};
        for (size_t j = 0; j < sheet.rows; j++) {
            double velocity[2];
            wall_law_velocity(law, &input, stress, sheet.at[DISTANCE][j], velocity);
            sheet.at[FIRST_LAW + law][j] = velocity[0];
        }
        Summary *group = summary_group(summary, LAW_NAMES[law]);
        const double ratio = stress[0] / flow->stress;
        summary_set_number(group, "wall_stress", stress[0]);
        if (flow->stress != 0)
            summary_set_number(group, "u_tau_error", copysign(sqrt(fabs(ratio)), ratio) - 1);
        summary_set_number(group, "stress_error", (stress[0] - flow->stress) / scale);
        summary_set_number(group, "profile_error",
                           rms_difference(&sheet, FIRST_LAW + law) / sqrt(scale));
    }
    return sheet;
}

Status wallmodel_compare(Pool *pool, const KnownProfile *flow, const char *folder,
                         Summary *summary) {
    Study study = {pool, flow, 0};
    if (flow->zone && *flow->zone)
        summary_set_text(summary, "zone", flow->zone);
    summary_set_number(summary, "thickness", flow->thickness);
    summary_set_number(summary, "height", flow->height);
    summary_set_number(summary, "wall_stress", flow->stress);
    const Sheet profiles = compare_at_height(&study, summary), stresses = scan_heights(&study);
    summary_set_count(summary, "unconverged", study.unconverged);
    if (study.unconverged > 0)
        warning("%zu solves did not converge, and their stress is a last estimate or 0; check the "
                "units of the profile, the viscosity and the pressure gradient",
                study.unconverged);
    TRY(sheet_write(&stresses, path_join(pool, folder, WALL_STRESS_TABLE), "height",
                    "height_plus"));
    return sheet_write(&profiles, path_join(pool, folder, WALL_PROFILE_TABLE), "y", "y_plus");
}
