#include "io/report/headlines.h"

#include <math.h>
#include <string.h>

#include "io/number.h"
#include "io/system/files.h"
#include "io/table/table.h"

enum { MOST_HEADLINES = 12, DIGITS = 5 };

typedef struct {
    const char *source; /* a command, or a table */
    const char *key, *label;
} Headline;

/* clang-format off */
/* For each command in order of importance. Those that a summary lacks are left out. */
static const Headline RESULTS[] = {
    {"run", "time", "Time reached"},
    {"run", "separation", "Separation at x"},
    {"run", "reattachment", "Reattachment at x"},
    {"run", "re_tau", "Friction Reynolds number"},
    {"run", "skin_friction", "Skin friction"},
    {"run", "bulk_plus", "Bulk velocity U+"},
    {"run", "edge_plus", "Outer velocity U+"},
    {"run", "u_rms_peak", "Peak of u rms / u_τ"},
    {"run", "reference_error", "Relative error of U+"},
    {"run", "samples", "Samples"},
    {"run", "net_saving_laminar", "Part of the laminar flow's power saved"},
    {"run", "energy_final", "Energy at the end"},
    {"run", "energy_initial", "Energy at the start"},
    {"run", "estimation_error", "Energy of the estimate's error over the disturbance's"},
    {"run", "control_peak", "Peak of the control"},
    {"optimize", "objective_uncontrolled", "J without control"},
    {"optimize", "objective_final", "J with control"},
    {"optimize", "objective_uncontrolled_refined", "J without control, finer grid"},
    {"optimize", "objective_refined", "J with control, finer grid"},
    {"optimize", "reversed_length_uncontrolled", "Length of reversed flow without control"},
    {"optimize", "reversed_length", "Length of reversed flow with control"},
    {"optimize", "drag_reduction", "Part of the drag saved"},
    {"optimize", "net_saving", "Part of the power saved, net of the control's"},
    {"optimize", "energy_final_uncontrolled", "Final energy without control"},
    {"optimize", "energy_final", "Final energy with control"},
    {"optimize", "control_stress_peak", "Peak of the control's stress"},
    {"optimize", "control_peak", "Peak of the control"},
    {"optimize", "iterations", "Iterations"},
    {"gradcheck", "finite_difference_error", "Finite-difference error"},
    {"gradcheck", "transpose_error", "Transpose error"},
    {"gradcheck", "taylor_rate", "Taylor rate, ideally 2"},
    {"gradcheck", "gradient_cost", "Cost of a gradient, in runs"},
    {"gradient", "objective", "J"},
    {"gradient", "gradient_norm", "Norm of the gradient"},
    {"gradient", "authority_x.v_lower", "Blowing acts best at x"},
    {"stability", "eigenvalues", "Largest growth rate, Im ω"},
    {"stability", "max_growth", "Largest transient growth"},
    {"stability", "max_growth_time", "Time of that growth"},
    {"stability", "critical_reynolds", "Critical Reynolds number"},
    {"stability", "spatial_growth_rate", "Spatial growth rate"},
    {"stability", "n_factor_max", "Largest N-factor"},
    {"stability", "streak_gain", "Gain of the optimal streak"},
    {"riccati", "closed_loop_growth_max", "Largest growth rate with feedback"},
    {"riccati", "residual_max", "Largest residual"},
    {"riccati", "filter_growth_max", "Largest growth rate of the estimate's error"},
    {"riccati", "penalty", "Penalty l"},
    {"riccati", "modes", "Fourier modes"},
    {"compare", "none.objective", "J without control"},
    {"compare", "riccati.objective", "J with Riccati feedback"},
    {"compare", "riccati.penalty", "Its penalty l"},
    {"compare", "lqg.objective", "J with LQG feedback"},
    {"compare", "opposition.objective", "J with opposition control"},
    {"compare", "optimal.objective", "J with optimal control"},
    {"compare", "objective_refined", "J with optimal control, finer grid"},
    {"compare", "none.reversed_length", "Length of reversed flow without control"},
    {"compare", "riccati.reversed_length", "Length of reversed flow with Riccati feedback"},
    {"compare", "optimal.reversed_length", "Length of reversed flow with optimal control"},
    {"compare", "riccati.drag_reduction", "Part of the drag saved: Riccati"},
    {"compare", "opposition.drag_reduction", "Part of the drag saved: opposition"},
    {"compare", "optimal.drag_reduction", "Part of the drag saved: optimal"},
    {"campaign", "members", "Members"},
    {"campaign", "done", "Done"},
    {"campaign", "failed", "Failed"},
    {"nozzle", "objective_initial", "J at the start"},
    {"nozzle", "objective_final", "J at the end"},
    {"nozzle", "mach_inlet", "Mach number at the inlet"},
    {"nozzle", "mach_exit", "Mach number at the exit"},
    {"nozzle", "shock_x", "Place of the shock"},
    {"nozzle", "finite_difference_error", "Finite-difference error"},
    {"wallmodel", "height", "Matching height"},
    {"wallmodel", "wall_stress", "Wall stress of the profile"},
    {"wallmodel", "log_law.stress_error", "Relative error: log law"},
    {"wallmodel", "equilibrium.stress_error", "Relative error: equilibrium"},
    {"wallmodel", "pressure_gradient.stress_error", "Relative error: pressure gradient"},
    {"wallmodel", "duprat.stress_error", "Relative error: Duprat"},
    {"wallmodel", "hickel.stress_error", "Relative error: Hickel"},
    {"bench", "seconds_per_step", "Seconds a step"},
    {"bench", "yardstick_ratio", "Yardsticks a step"},
    {0},
};
static const Headline PROGRESS[] = {
    {"history.csv", "time", "Time reached"},
    {"history.csv", "energy", "Energy"},
    {"history.csv", "re_tau", "Friction Reynolds number"},
    {"history_uncontrolled.csv", "time", "Time reached without control"},
    {"none/history.csv", "time", "Time reached without control"},
    {"riccati/history.csv", "time", "Time reached with Riccati feedback"},
    {"opposition/history.csv", "time", "Time reached with opposition control"},
    {"lqg/history.csv", "time", "Time reached with LQG feedback"},
    {"iterations.csv", "iteration", "Iterations"},
    {"iterations.csv", "objective", "Latest J"},
    {"optimal/iterations.csv", "iteration", "Iterations"},
    {"optimal/iterations.csv", "objective", "Latest J"},
    {0},
};
/* clang-format on */

static void add_number(Summary *chosen, const char *label, double value) {
    if (isfinite(value))
        summary_set_text(chosen, label, number_rounded(value, DIGITS).text);
}

static void add_results(const Summary *summary, const char *command, Summary *chosen) {
    size_t count = 0;
    for (const Headline *line = RESULTS; line->key && count < MOST_HEADLINES; line++) {
        const SummaryEntry *entry = summary_find(summary, line->key);
        /* A check that covers only the first part of the run has another J. */
        const bool partial =
            strstr(line->key, "_refined") && summary_find(summary, "verified_until");
        if (!entry || partial || strcmp(line->source, command) != 0)
            continue;
        count++;
        if (entry->kind == SUMMARY_TEXT)
            summary_set_text(chosen, line->label, entry->text);
        else if (entry->kind == SUMMARY_COUNT)
            summary_set_count(chosen, line->label, entry->count);
        else if (entry->kind == SUMMARY_PAIRS && entry->count > 0)
            add_number(chosen, line->label, cimag(entry->pairs[0]));
        else
            add_number(chosen, line->label, entry->number);
    }
}

static void add_progress(const char *folder, Summary *chosen) {
    for (const Headline *line = PROGRESS; line->key; line++) {
        SCRATCH_POOL(pool);
        Table table;
        const char *path = path_join(&pool, folder, line->source);
        const bool read = path_exists(path) && table_read(&pool, path, &table) == STATUS_OK;
        const double *column = read && table.rows > 0 ? table_find(&table, line->key) : NULL;
        if (column)
            add_number(chosen, line->label, column[table.rows - 1]);
    }
}

/* The summary of a resumed run holds the earlier results until it ends. */
const Summary *headlines_choose(Pool *pool, const char *folder, const Summary *summary) {
    Summary *chosen = summary_new(pool);
    const char *command = summary_text(summary, "command"),
               *status = summary_text(summary, "status");
    if (!status || strcmp(status, "running") == 0)
        add_progress(folder, chosen);
    if (command && !chosen->first)
        add_results(summary, command, chosen);
    return chosen;
}
