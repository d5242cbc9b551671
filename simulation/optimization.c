#include "simulation/optimization.h"

#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "simulation/iterations.h"
#include "simulation/problem.h"
#include "simulation/run.h"

typedef struct {
    Job *job;
    const Simulation *sim;
    const char *control_path, *table_path;
    Monitor monitor;
    Problem *problem;
    WallSeries best;
    Lanes *start; /* the best, if that is the control; else NULL */
    TableWriter *table;
    OptimizerReport report;
    double started;
    Search *search;
    Restart restart;
    const char *final_restart; /* of the run with the best control */
    size_t saved_evaluations;
    Pool *pool;
} Optimization;

static void keep_search(void *context, const Archive *archive) {
    Optimization *work = context;
    Variables *variables = &work->problem->variables;
    double seconds = progress_clock() - work->started;
    bool offset = variables->offset != NULL;
    keep_number(archive, "optimization.seconds", &seconds);
    keep_flag(archive, "variables.has_offset", &offset);
    if (archive->restoring) {
        work->started = progress_clock() - seconds;
        variables->offset = offset ? POOL_NEW(work->pool, variables->size, double) : NULL;
    }
    keep_values(archive, "variables.offset", variables->offset, offset ? variables->size : 0);
    search_keep(work->search, archive);
}

/* A run with an earlier best control must not be carried on with a later one. */
static Status save_search(Optimization *work) {
    if (work->report.evaluations == work->saved_evaluations)
        return STATUS_OK;
    TRY(restart_remove(work->final_restart));
    TRY(ON_ROOT(table_sync(work->table)));
    work->saved_evaluations = work->report.evaluations;
    return job_save(work->job, &work->restart, NULL);
}

/* output.restart_every counts the time that the evaluations simulate. */
static bool save_is_due(const Optimization *work) {
    const Case *c = work->sim->c;
    const double unsaved = (double)(work->report.evaluations - work->saved_evaluations) *
                           (c->objective.end - c->control.start);
    return unsaved > 0 && ((c->output.restart_every > 0 && unsaved >= c->output.restart_every) ||
                           job_save_is_due(work->job));
}

/* The time remaining is that to the limit on iterations. */
static Status poll(void *context, double fraction) {
    Optimization *work = context;
    if (save_is_due(work))
        TRY(save_search(work));
    const double done =
        (double)work->report.iterations + (work->report.evaluations > 0 ? 1 : 0) + fraction;
    return monitor_poll(work->monitor,
                        fmin(done / (double)(work->sim->c->optimizer.iterations + 1), 1));
}

static Status save_control(Optimization *work, const double *x) {
    problem_set(work->problem, x);
    variables_to_series(&work->problem->variables, x, &work->best);
    if (work->start)
        state_copy(work->best.grid, problem_start(work->problem), work->start);
    return case_problem_write(work->problem, work->control_path, work->job->case_text);
}

/* With J in place of the functional, which is -J where J is to be largest. */
static OptimizerReport as_shown(const Optimization *work) {
    OptimizerReport report = work->report;
    report.value *= work->problem->sense;
    report.first_value *= work->problem->sense;
    return report;
}

static Status record(void *context, const double *x, const OptimizerReport *report) {
    Optimization *work = context;
    snprintf(work->job->detail, sizeof work->job->detail,
             "iteration %zu, J/J0 = %.4g, gradient/first = %.3g", report->iterations,
             report->value / report->first_value,
             report->gradient_norm / report->first_gradient_norm);
    TRY(save_control(work, x));
    const OptimizerReport shown = as_shown(work);
    return ON_ROOT(iterations_append(work->table, &shown, progress_clock() - work->started));
}

/* For a folder without restart files: from its best control, and L-BFGS-B starts its history
 * afresh. */
static Status restore_from_control(Optimization *work, double *x, OptimizerReport *earlier) {
    WallSeries saved;
    double seconds = 0;
    TRY(ON_ROOT(path_exists(work->control_path)
                    ? iterations_read(work->pool, work->table_path, earlier, &seconds)
                    : STATUS_OK));
    work->started -= seconds;
    team_broadcast(earlier, sizeof *earlier);
    if (earlier->evaluations == 0)
        return STATUS_OK;
    TRY(control_read(work->pool, work->control_path, work->sim->solver, &saved));
    variables_from_guess(work->pool, &work->problem->variables, &saved, x);
    work->report = *earlier;
    return STATUS_OK;
}

static Status search(Optimization *work, const WallSeries *guess, Summary *summary) {
    const Case *c = work->sim->c;
    Pool *pool = work->pool;
    TRY(case_problem_new(pool, work->sim, (Monitor){poll, work}, &work->problem));
    double *x = POOL_NEW(pool, work->problem->size, double);
    case_problem_guess(pool, work->sim, guess, work->problem, x);
    Functional functional = problem_functional(work->problem);
    OptimizerSettings settings = {
        c->optimizer.iterations, c->optimizer.history, c->optimizer.tolerance, record, work, NULL};
    work->search = search_new(pool, &functional, &settings, x, &work->report);

    OptimizerReport earlier = {0};
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(work->job, &work->restart, &found));
    if (found == RESTART_ABSENT && work->job->resuming && !work->start)
        TRY(restore_from_control(work, x, &earlier));
    settings.earlier = earlier.evaluations > 0 ? &earlier : NULL;
    work->saved_evaluations = work->report.evaluations;
    const bool resuming = work->report.evaluations > 0;
    if (resuming)
        note("resuming after iteration %zu", work->report.iterations);
    else
        TRY(restart_start(work->restart.path, work->job->case_text));
    TRY(ON_ROOT(iterations_open(pool, work->table_path, resuming ? work->report.iterations + 1 : 0,
                                &work->table)));

    if (!resuming)
        functional = watch_for_chaos(pool, c, work->problem);
    work->monitor = job_monitor(work->job, "optimising");
    const Status status = search_run(work->search);
    if (work->report.evaluations == earlier.evaluations)
        return status;
    const char *message = pool_print(pool, "%s", error_message());
    const OptimizerReport shown = as_shown(work);
    summary_set_number(summary, "objective_first_guess", shown.first_value);
    iterations_summarise(&shown, progress_clock() - work->started, summary);
    if (status == STATUS_OK || status == STATUS_STOPPED)
        TRY(save_search(work));
    TRY(save_control(work, x));
    return status == STATUS_OK ? status : FAIL(status, "%s", message);
}

static Status recede(Job *job, const Simulation *sim, const char *folder, const WallSeries *guess,
                     Summary *summary) {
    Pool pool = {0};
    Receding *receding = receding_new(&pool, job, sim, folder, guess);
    const Status status = simulate_copy(job, sim,
                                        &(RunSettings){.label = "receding horizon",
                                                       .folder = folder,
                                                       .resume = RESUME_RESTART,
                                                       .control = receding_control(receding),
                                                       .receding = receding},
                                        summary);
    pool_release(&pool);
    return status;
}

Status optimize(Job *job, const Simulation *sim, const char *folder, const WallSeries *guess,
                Summary *summary) {
    if (sim->setup.horizon.intervals > 0)
        return recede(job, sim, folder, guess, summary);
    Pool pool = {0};
    Optimization work = {
        .job = job,
        .sim = sim,
        .control_path = path_join(job->pool, folder, "control.nc"),
        .table_path = path_join(job->pool, folder, "iterations.csv"),
        .monitor = job_monitor(job, "optimising"),
        .best = series_new(job->pool, &sim->solver->grid, sim->setup.knots, sim->setup.knot_times),
        .started = progress_clock(),
        .final_restart = path_join(job->pool, folder, "restart.nc"),
        .pool = &pool};
    work.restart =
        (Restart){path_join(job->pool, folder, "restart.optimizer.nc"), keep_search, &work};
    if (sim->setup.disturbance.energy > 0)
        work.start = state_new(job->pool, &sim->solver->grid);
    const Status status = search(&work, guess, summary);
    pool_release(&pool);
    TRY(status);
    const RunSettings best = {.label = "with the best control",
                              .folder = folder,
                              .resume = RESUME_RESTART,
                              .control = work.start ? NULL : &work.best};
    return work.start ? simulate(job, sim, &best, work.start, summary)
                      : simulate_copy(job, sim, &best, summary);
}
