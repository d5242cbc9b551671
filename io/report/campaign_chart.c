#include "io/report/campaign_chart.h"

#include <math.h>

#include "io/system/files.h"
#include "io/table/table.h"
#include "io/text.h"

/* Positive values that span this factor get a logarithmic axis. */
static const double LOG_SPAN = 20;
enum { MOST_LABELS = 12 };

static const char *campaign_symbol(const char *column) {
    static const char *const symbols[][2] = {
        {"control_energy", "effort ½ ∫∫ $v²$ dΓ d$t$"},
        {"objective_flow", "$J$ without the cost of the control"},
        {"objective", "$J$"},
        {"objective_final", "$J$ with control"},
        {"objective_uncontrolled", "$J$ without control"},
        {"optimal_objective", "$J$ with optimal control"},
        {"riccati_objective", "$J$ with Riccati feedback"},
        {"none_objective", "$J$ without control"},
        {"energy_final", "$E$ at the end"},
        {"initial.energy", "$E$ at the start"},
        {"max_growth", "largest growth $G$"},
        {"eigenvalues_im", "growth rate Im ω"},
        {"eigenvalues_re", "frequency Re ω"},
        {"re_tau", "Re$_{τ}$"},
        {"flow.re_tau", "Re$_{τ}$"},
        {"flow.reynolds", "Re"},
        {"flow.re_bulk", "Re$_{b}$"},
        {"skin_friction", "$c_{f}$"},
        {"drag", "mean wall stress $τ_{w}$"},
        {"drag_reduction", "part of the drag saved"},
        {"net_saving", "part of the power saved"},
        {"control.penalty", "penalty ε"},
        {"feedback.penalty", "penalty $l$"},
        {"control.limit", "bound on |$v$|"},
        {"stability.alpha", "α"},
        {"stability.beta", "β"},
        {"initial.alpha", "α"},
        {"initial.beta", "β"},
        {"time.dt", "time step Δ$t$"},
        {"time.end", "time $T$"},
        {"optimizer.horizon", "horizon $T$"},
        {"grid.nx", "$N_{x}$"},
        {"grid.ny", "$N_{y}$"},
        {"grid.nz", "$N_{z}$"},
        {"grid.lx", "$L_{x}$"},
        {"grid.ly", "$L_{y}$"},
        {"grid.lz", "$L_{z}$"}};
    for (size_t i = 0; i < sizeof symbols / sizeof *symbols; i++)
        if (strcmp(column, symbols[i][0]) == 0)
            return symbols[i][1];
    return NULL;
}

/* A column without a symbol is named in words, and a parameter by the user's name alone. */
static Axis axis_for(Pool *pool, const char *name, size_t count, const double *values) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    const char *label = campaign_symbol(name);
    if (!label && (text_take(&name, "parameters.") || text_take(&name, "parameters_")))
        label = name;
    char *words = pool_print(pool, "%s", name);
    for (char *at = words; (at = strpbrk(at, "._"));)
        *at = ' ';
    return (Axis){.label = label ? label : words, .log = low > 0 && high > LOG_SPAN * low};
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
                                x + line * length, y + line * length, length, STYLE_POINTS};
    const Curves curves = {.title = "The members of the sweep",
                           .x = axis_for(pool, x_name, table.rows, x),
                           .y = axis_for(pool, y_name, table.rows, y),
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
