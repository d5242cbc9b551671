#include "simulation/results/nozzle.h"
#include "cli/commands.h"
#include "simulation/iterations.h"

typedef struct {
    Job *job;
    TableWriter *table;
    double started;
} Recorder;

static Status record(void *context, const double *x, const OptimizerReport *report) {
    (void)x;
    const Recorder *recorder = context;
    progress_update(&recorder->job->progress, -1, "iteration %zu, J/J0 = %.4g", report->iterations,
                    report->value / report->first_value);
    return iterations_append(recorder->table, report, progress_clock() - recorder->started);
}

static Status study_first_shape(Job *job, const NozzleSetup *setup) {
    GradientCheck check;
    double value = 0;
    TRY(nozzle_write_target(job_path(job, "nozzle_target.csv"), setup));
    TRY(nozzle_write_flow(job_path(job, "nozzle_initial.csv"), &job->c, setup->nozzle));
    TRY(nozzle_write_gradients(job_path(job, "nozzle_gradient.csv"), setup->design, job->summary));
    TRY(design_check(setup->design, &value, &check));
    summary_set_number(job->summary, "objective_initial", value);
    if (isnan(check.error)) {
        note("the gradient was not checked: it is zero, or the shapes near by have no flow");
        return STATUS_OK;
    }
    summary_set_number(job->summary, "finite_difference_error", check.error);
    return gradcheck_write_rows(job, &check, value);
}

/* Leaves the best shape's flow in the nozzle. */
static Status search(Job *job, Design *design) {
    const Case *c = &job->c;
    const size_t size = design->functional.size;
    double *x = memcpy(POOL_NEW(job->pool, size, double), design->first, size * sizeof(double));
    Recorder recorder = {.job = job, .started = progress_clock()};
    TRY(table_open(job->pool, job_path(job, "iterations.csv"), ITERATION_COLUMNS, ITERATION_WIDTH,
                   0, &recorder.table));
    job->progress = progress_start("optimising");
    const OptimizerSettings settings = {.iterations = c->optimizer.iterations,
                                        .history = c->optimizer.history,
                                        .tolerance = c->optimizer.tolerance,
                                        .record = record,
                                        .context = &recorder};
    OptimizerReport report;
    TRY(optimizer_run(&design->functional, &settings, x, &report));
    iterations_summarise(&report, progress_clock() - recorder.started, job->summary);
    for (size_t k = 0; c->nozzle.variables == DESIGN_POLYNOMIAL && k < size; k++)
        summary_set_number(summary_group(job->summary, "coefficients"),
                           pool_print(job->pool, "a%zu", k), x[k]);
    return design->functional.evaluate(design, x, &report.value, NULL);
}

static Status work(Job *job, const NozzleSetup *setup) {
    if (setup->design) {
        TRY(study_first_shape(job, setup));
        TRY(search(job, setup->design));
    }
    nozzle_summarise(setup->nozzle, job->summary);
    return nozzle_write_flow(job_path(job, "nozzle.csv"), &job->c, setup->nozzle);
}

Status command_nozzle(Job *job) {
    NozzleSetup setup;
    TRY(team_agree(setup_nozzle(job->pool, &job->c, &setup)));
    TRY(job_open(job));
    return ON_ROOT(work(job, &setup));
}
