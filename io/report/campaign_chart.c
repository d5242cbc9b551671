#include "io/report/campaign_chart.h"

#include <math.h>

#include "io/system/files.h"
#include "io/table/table.h"

/* Positive values that span this factor get a logarithmic axis. */
static const double LOG_SPAN = 20;
enum { MOST_LABELS = 12 };

static Axis axis_for(const char *name, size_t count, const double *values) {
    static const char *const meanings[][2] = {
        {"control_energy", "control effort, ½ ∫∫ v² dΓ dt (control_energy)"},
        {"objective_flow", "J without the cost of the control (objective_flow)"}};
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    for (size_t i = 0; i < sizeof meanings / sizeof *meanings; i++)
        name = strcmp(name, meanings[i][0]) == 0 ? meanings[i][1] : name;
    return (Axis){.label = name, .log = low > 0 && high > LOG_SPAN * low};
}

static bool draw(Pool *pool, const char *folder, const char *image, const Summary *summary,
                 FigureResult *result) {
    const char *x_name = summary_text(summary, "figure.x"),
               *y_name = summary_text(summary, "figure.y");
    Table table;
    if (!x_name || !y_name ||
        table_read(pool, path_join(pool, folder, "campaign.csv"), &table) != STATUS_OK)
        return false;
    const double *x = table_find(&table, x_name), *y = table_find(&table, y_name);
    const SummaryEntry *labels = summary_find(summary, "figure.lines");
    const bool several = labels && labels->kind == SUMMARY_TEXTS && labels->count > 0;
    const size_t lines = several ? labels->count : 1, length = table.rows / lines;
    if (!x || !y || length == 0)
        return false;
    Series *series = POOL_NEW(pool, lines, Series);
    for (size_t line = 0; line < lines; line++)
        series[line] = (Series){several && lines <= MOST_LABELS ? labels->texts[line] : NULL,
                                x + line * length, y + line * length, length, true};
    const Curves curves = {.title = "The members of the sweep",
                           .x = axis_for(x_name, table.rows, x),
                           .y = axis_for(y_name, table.rows, y),
                           .series = series,
                           .count = lines,
                           .joined = true};
    *result = figure_curves(path_join(pool, folder, image), &curves);
    return true;
}

bool campaign_chart_draw(const char *folder, const char *image, const Summary *summary,
                         FigureResult *result) {
    SCRATCH_POOL(pool);
    return summary && draw(&pool, folder, image, summary, result);
}
