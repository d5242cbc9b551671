#include "simulation/iterations.h"

#include "io/system/files.h"
#include "io/system/progress.h"

enum { ITERATION, OBJECTIVE, GRADIENT_NORM, EVALUATIONS, FAILURES, SECONDS };
const char *const ITERATION_COLUMNS[ITERATION_WIDTH] = {
    "iteration", "objective", "gradient_norm", "evaluations", "failed_evaluations", "seconds"};

Status iterations_append(TableWriter *table, const OptimizerReport *report, double seconds) {
    const double row[ITERATION_WIDTH] = {(double)report->iterations, report->value,
                                         report->gradient_norm,      (double)report->evaluations,
                                         (double)report->failures,   seconds};
    return table_append(table, row);
}

Status iterations_read(Pool *pool, const char *path, OptimizerReport *earlier, double *seconds) {
    Table table;
    const double *columns[ITERATION_WIDTH];
    if (!path_exists(path))
        return STATUS_OK;
    TRY(table_read(pool, path, &table));
    if (table.rows == 0)
        return STATUS_OK;
    for (size_t i = 0; i < ITERATION_WIDTH; i++)
        TRY(table_column(&table, ITERATION_COLUMNS[i], &columns[i]));
    const size_t last = table.rows - 1;
    *earlier = (OptimizerReport){.iterations = last,
                                 .evaluations = (size_t)columns[EVALUATIONS][last],
                                 .failures = (size_t)columns[FAILURES][last],
                                 .first_value = columns[OBJECTIVE][0],
                                 .first_gradient_norm = columns[GRADIENT_NORM][0]};
    *seconds = columns[SECONDS][last];
    return STATUS_OK;
}

void iterations_summarise(const OptimizerReport *report, double seconds, Summary *summary) {
    summary_set_number(summary, "objective_final", report->value);
    summary_set_count(summary, "iterations", report->iterations);
    summary_set_count(summary, "evaluations", report->evaluations);
    summary_set_count(summary, "failed_evaluations", report->failures);
    summary_set_number(summary, "gradient_norm_initial", report->first_gradient_norm);
    summary_set_number(summary, "gradient_norm_final", report->gradient_norm);
    summary_set_text(summary, "stop_reason", stop_reason_name(report->reason));
    summary_set_number(summary, "seconds_optimizing", seconds);
    if (report->reason == STOP_NO_PROGRESS)
        warning("the line search found no lower objective before optimizer.tolerance was met: the "
                "gradient norm fell to %.3g of the first",
                report->gradient_norm / report->first_gradient_norm);
}
