/* From a chart and a folder's tables to curves. */
#include <math.h>

#include "io/report/charts.h"
#include "io/system/files.h"
#include "io/table/table.h"

static Series series_of(Pool *pool, const Chart *chart, const ChartCurve *curve, const Table *table,
                        const double *x, size_t column) {
    const double *y = table->values[column];
    double *values = POOL_NEW(pool, table->rows, double), mean = 0;
    for (size_t i = 0; chart->centred && table->columns > 2 && i < table->rows; i++)
        mean += y[i] / (double)table->rows;
    for (size_t i = 0; i < table->rows; i++)
        values[i] = chart->relative ? y[i] / y[0] : y[i] - mean;
    return (Series){curve->column ? curve->label : table->names[column], x, values, table->rows,
                    curve->style};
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

/* Over the heights of the profile. The two laws cross, with a gap between them. */
static Series wall_law(Pool *pool, const Series *profile) {
    enum { POINTS = 200 };
    static const double SUBLAYER_END = 14, LOG_START = 7;
    double *y = POOL_NEW(pool, 2 * POINTS + 1, double), *u = POOL_NEW(pool, 2 * POINTS + 1, double);
    double low = INFINITY, high = 0;
    for (size_t i = 0; i < profile->count; i++)
        if (profile->x[i] > 0) {
            low = fmin(low, profile->x[i]);
            high = fmax(high, profile->x[i]);
        }
    for (size_t i = 0; i < POINTS; i++) {
        const double at = low * pow(high / low, (double)i / (POINTS - 1));
        y[i] = y[POINTS + 1 + i] = at;
        u[i] = at <= SUBLAYER_END ? at : NAN;
        u[POINTS + 1 + i] = at >= LOG_START ? 2.41 * log(at) + 5.2 : NAN;
    }
    return (Series){"$y^{+}$ and 2.41 ln $y^{+}$ + 5.2", y, u, 2 * POINTS + 1, STYLE_LINE};
}

/* A plain run has an objective too, which matters only if its window is not the whole run. */
static void add_windows(const Chart *chart, const Summary *summary, const Case *c, Curves *curves) {
    const bool in_time = chart->windows == WINDOWS_IN_TIME;
    if (chart->windows == WINDOWS_NONE)
        return;
    curves->marked =
        (Window){"control", summary_number(summary, in_time ? "control_start" : "control_x_start"),
                 summary_number(summary, in_time ? "control_end" : "control_x_end")};
    if (!c || curves->count == 0)
        return;
    const Series *first = curves->series;
    const Window window = {"objective", in_time ? c->objective.start : c->objective.x_start,
                           in_time ? c->objective.end : c->objective.x_end};
    const double length = first->x[first->count - 1] - first->x[0];
    const char *command = summary_text(summary, "command");
    if ((command && strcmp(command, "run") != 0) || window.end - window.start < 0.99 * length)
        curves->shaded = window;
}

bool chart_draw(const Chart *chart, const char *folder, const Summary *summary, const Case *c,
                FigureResult *result) {
    SCRATCH_POOL(pool);
    Series series[CHART_CURVES + 1];
    Curves curves = {.title = chart->caption, .x = chart->x, .y = chart->y, .series = series};
    for (size_t i = 0; i < CHART_CURVES && chart->curves[i].table; i++)
        add_series(&pool, chart, &chart->curves[i], folder, series, &curves.count);
    for (size_t i = 0; i < curves.count && chart->signed_y; i++)
        for (size_t n = 0; n < series[i].count; n++)
            curves.y.log &= !(series[i].y[n] < 0);
    if (curves.count > 0 && chart->with_wall_law)
        series[curves.count++] = wall_law(&pool, &series[0]);
    if (curves.count == 1 && chart->curves[0].column)
        series[0].label = NULL;
    if (curves.count > 1 && chart->centred)
        curves.y.label = pool_print(&pool, "%s less its mean", chart->y.label);
    add_windows(chart, summary, c, &curves);
    if (curves.count > 0)
        *result = figure_curves(path_join(&pool, folder, chart->image), &curves);
    return curves.count > 0;
}
