#include "simulation/results/comparison.h"

#include "io/number.h"
#include "io/system/files.h"
#include "simulation/hooks/hooks.h"
#include "simulation/setup/windows.h"

const char *const COMPARED_NAMES[COMPARED_COUNT] = {"none", "riccati", "opposition", "lqg",
                                                    "optimal"};
static const char *const COLUMNS[] = {
    "objective",      "energy_final",  "control_energy", "control_peak",        "seconds",  "drag",
    "drag_reduction", "driving_power", "control_power",  "control_power_gross", "net_power"};
enum { COLUMN_COUNT = sizeof COLUMNS / sizeof *COLUMNS, POWER_COLUMNS = 6 };

static size_t column_count(const Case *c) {
    return COLUMN_COUNT - (setup_measures_power(c) ? 0 : POWER_COLUMNS);
}

bool is_compared(const Case *c, Compared part) {
    return c->feedback.kind == FEEDBACK_LQG ||
           (part != COMPARED_LQG &&
            (part != COMPARED_OPPOSITION || c->feedback.kind == FEEDBACK_OPPOSITION));
}

static double figure_of(const Job *job, Compared part, const char *key) {
    return is_compared(&job->c, part)
               ? summary_number(summary_group(job->summary, COMPARED_NAMES[part]), key)
               : NAN;
}

void comparison_add(Job *job, Compared part, Summary *summary) {
    static const char *const optional[] = {"net_saving",       "objective_flow", "penalty",
                                           "estimation_error", "separation",     "reattachment",
                                           "reversed_length"};
    const Summary *none = part == COMPARED_NONE
                              ? summary
                              : summary_group(job->summary, COMPARED_NAMES[COMPARED_NONE]);
    power_compare(&job->c, summary_number(none, "drag"), summary_number(none, "net_power"),
                  summary);
    Summary *group = summary_group(job->summary, COMPARED_NAMES[part]);
    for (size_t i = 0; i < column_count(&job->c); i++)
        summary_set_number(group, COLUMNS[i], summary_number(summary, COLUMNS[i]));
    for (size_t i = 0; i < sizeof optional / sizeof *optional; i++)
        if (summary_find(summary, optional[i]))
            summary_set_number(group, optional[i], summary_number(summary, optional[i]));
    if (summary_find(summary, "resolution_x"))
        resolution_summarise(resolution_from_summary(summary, ""), "", group);
    if (part != COMPARED_OPTIMAL)
        return;
    const SummaryEntry *parameters = summary_find(summary, "parameters");
    for (const SummaryEntry *entry = parameters ? parameters->group->first : NULL; entry;
         entry = entry->next)
        summary_set_number(summary_group(job->summary, "parameters"), entry->key, entry->number);
    summary_set_count(group, "iterations", (size_t)summary_number(summary, "iterations"));
    summary_set_text(group, "stop_reason", summary_text(summary, "stop_reason"));
}

static void judge_resolution(const Job *job) {
    static const char *const flows[COMPARED_COUNT] = {
        "the flow without control", "the flow with Riccati feedback",
        "the flow with opposition control", "the flow with LQG feedback",
        "the flow with optimal control"};
    Resolution worst = {0};
    for (Compared part = 0; part < COMPARED_COUNT; part++) {
        if (isnan(figure_of(job, part, "objective")))
            continue;
        const Resolution resolution =
            resolution_from_summary(summary_group(job->summary, COMPARED_NAMES[part]), "");
        resolution_judge(&job->c, resolution, flows[part], job->summary);
        worst = resolution_worse(worst, resolution);
    }
    resolution_summarise(worst, "", job->summary);
}

/* From the least J up. A run that blew up is left out. */
static const char *rank(const Job *job) {
    const char *names[COMPARED_COUNT] = {NULL};
    size_t count = 0;
    for (Compared part = 0; part < COMPARED_COUNT; part++) {
        const double own = figure_of(job, part, "objective");
        size_t place = 0;
        for (Compared other = 0; other < COMPARED_COUNT; other++)
            if (figure_of(job, other, "objective") < own ||
                (other < part && figure_of(job, other, "objective") == own))
                place++;
        if (isnan(own))
            continue;
        names[place] = COMPARED_NAMES[part];
        count++;
    }
    summary_set_texts(job->summary, "ranking", names, count);
    return names[0];
}

static void judge_optimum(const Job *job, const Simulation *sim, const char *winner) {
    const char *reason = summary_text(job->summary, "optimal.stop_reason");
    const bool recedes = sim->setup.horizon.intervals > 0;
    if (reason && strcmp(reason, "iteration_limit") == 0)
        warning("the optimiser had not converged when it reached optimizer.iterations, so the "
                "optimum's J is an upper bound%s",
                recedes ? "" : "; to go on, raise that and --resume");
    if (summary_number(summary_group(job->summary, winner), "objective") <
            figure_of(job, COMPARED_OPTIMAL, "objective") &&
        winner != COMPARED_NAMES[COMPARED_NONE])
        warning("the optimised control is worse than the feedback; %s, or lower control.interval",
                recedes ? "raise optimizer.horizon or optimizer.iterations"
                        : "raise optimizer.iterations and --resume");
}

/* A column for each control, with its one point; and J without control, across them all. */
static Status write_tradeoff(const Job *job) {
    enum { ROWS = COMPARED_COUNT + 1 };
    const char *names[1 + COMPARED_COUNT] = {"control_energy"};
    double values[1 + COMPARED_COUNT][ROWS];
    const double *columns[1 + COMPARED_COUNT] = {values[0]};
    size_t count = 1, rows = 0;
    for (Compared part = COMPARED_RICCATI; part < COMPARED_COUNT; part++)
        if (figure_of(job, part, "control_energy") > 0) {
            for (size_t row = 0; row < ROWS; row++)
                values[count][row] = row == rows ? figure_of(job, part, "objective_flow") : NAN;
            values[0][rows++] = figure_of(job, part, "control_energy");
            names[count] = COMPARED_NAMES[part];
            columns[count] = values[count];
            count++;
        }
    if (rows == 0)
        return STATUS_OK;
    values[0][rows] = values[0][rows - 1] / 16;
    for (size_t row = 0; row <= rows; row++)
        values[count][row] = figure_of(job, COMPARED_NONE, "objective");
    names[count] = COMPARED_NAMES[COMPARED_NONE];
    columns[count] = values[count];
    return table_write(job_path(job, "tradeoff.csv"), names, columns, count + 1, rows + 1);
}

static Status write_table(const Job *job) {
    Replacement *file = NULL;
    TRY(replacement_begin(job->pool, job_path(job, "comparison.csv"), &file));
    progress_clear();
    fputs("control", file->stream);
    printf("%-10s", "control");
    for (size_t i = 0; i < column_count(&job->c); i++) {
        fprintf(file->stream, ",%s", COLUMNS[i]);
        printf(" %15s", COLUMNS[i]);
    }
    for (Compared part = 0; part < COMPARED_COUNT; part++) {
        if (!is_compared(&job->c, part))
            continue;
        fprintf(file->stream, "\n%s", COMPARED_NAMES[part]);
        printf("\n%-10s", COMPARED_NAMES[part]);
        for (size_t i = 0; i < column_count(&job->c); i++) {
            const double value = figure_of(job, part, COLUMNS[i]);
            fprintf(file->stream, ",%s", number_text(value).text);
            printf(" %*.6g", (int)size_max(15, strlen(COLUMNS[i])), value);
        }
    }
    fputs("\n", file->stream);
    puts("\n");
    return replacement_commit(file);
}

Status comparison_conclude(Job *job, const Simulation *sim) {
    judge_resolution(job);
    judge_optimum(job, sim, rank(job));
    TRY(ON_ROOT(write_tradeoff(job)));
    return ON_ROOT(write_table(job));
}
