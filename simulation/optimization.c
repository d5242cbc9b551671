#include "simulation/optimization.h"

#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "simulation/iterations.h"
#include "simulation/problem.h"
#include "simulation/setup/shapes.h"
#include "simulation/simulate.h"

typedef struct {
    Pool pool;
    Job *job;
    const Simulation *sim;
    const char *control_path, *table_path;
    const char *final_restart; /* of the run with the best control */
    Restart restart;
    Monitor monitor;
    ProblemSearch *search;
    TableWriter *table;
    double started;
    size_t saved_evaluations;
} Optimization;

static void keep_search(void *context, const Archive *archive) {
    Optimization *work = context;
    double seconds = progress_clock() - work->started;
    keep_number(archive, "optimization.seconds", &seconds);
    if (archive->restoring)
        work->started = progress_clock() - seconds;
    problem_keep(work->search->problem, archive);
    search_keep(work->search->search, archive);
}

/* A run with an earlier best control must not be carried on with a later one. */
static Status save_search(Optimization *work) {
    if (work->search->report.evaluations == work->saved_evaluations)
        return STATUS_OK;
    TRY(restart_remove(work->final_restart));
    TRY(ON_ROOT(table_sync(work->table)));
    work->saved_evaluations = work->search->report.evaluations;
    return job_save(work->job, &work->restart, NULL);
}

/* output.restart_every counts the time that the evaluations simulate. */
static bool save_is_due(const Optimization *work) {
    const Case *c = work->sim->c;
    const double unsaved = (double)(work->search->report.evaluations - work->saved_evaluations) *
                           (c->objective.end - c->control.start) * (double)work->sim->members;
    return unsaved > 0 && ((c->output.restart_every > 0 && unsaved >= c->output.restart_every) ||
                           job_save_is_due(work->job));
}

/* The time remaining is that to the limit on iterations. */
static Status poll(void *context, double fraction) {
    Optimization *work = context;
    const OptimizerReport *report = &work->search->report;
    if (save_is_due(work))
        TRY(save_search(work));
    const double done = (double)report->iterations + (report->evaluations > 0 ? 1 : 0) + fraction;
    return monitor_poll(work->monitor,
                        fmin(done / (double)(work->sim->c->optimizer.iterations + 1), 1));
}

static Status save_control(Optimization *work, const double *x) {
    problem_set(work->search->problem, x);
    return work->control_path ? case_problem_write(work->sim->c, work->search->problem,
                                                   work->control_path, work->job->case_text)
                              : STATUS_OK;
}

/* With J in place of the functional, which is -J where J is to be largest. */
static OptimizerReport as_shown(const ProblemSearch *search) {
    OptimizerReport report = search->report;
    report.value *= search->problem->sense;
    report.first_value *= search->problem->sense;
    return report;
}

static Status record(void *context, const double *x, const OptimizerReport *report) {
    Optimization *work = context;
    snprintf(work->job->detail, sizeof work->job->detail,
             "iteration %zu, J/J0 = %.4g, gradient/first = %.3g", report->iterations,
             report->value / report->first_value,
             report->gradient_norm / report->first_gradient_norm);
    TRY(save_control(work, x));
    const OptimizerReport shown = as_shown(work->search);
    return ON_ROOT(iterations_append(work->table, &shown, progress_clock() - work->started));
}

/* For a folder without restart files: from its best control, and L-BFGS-B starts its history
 * afresh. */
static Status restore_from_control(Optimization *work, OptimizerReport *earlier) {
    ProblemSearch *search = work->search;
    WallSeries saved;
    double seconds = 0;
    TRY(ON_ROOT(path_exists(work->control_path)
                    ? iterations_read(&work->pool, work->table_path, earlier, &seconds)
                    : STATUS_OK));
    work->started -= seconds;
    team_broadcast(earlier, sizeof *earlier);
    if (earlier->evaluations == 0)
        return STATUS_OK;
    TRY(control_read(&work->pool, work->control_path, work->sim->solver, &saved));
    case_problem_guess(work->sim, &saved, search->problem, search->x);
    search->report = *earlier;
    search->settings.earlier = earlier;
    return STATUS_OK;
}

static Status search_with_outputs(Optimization *work, Summary *summary) {
    ProblemSearch *search = work->search;
    const OptimizerReport *report = &search->report;
    OptimizerReport *earlier = POOL_NEW(&work->pool, 1, OptimizerReport);
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(work->job, &work->restart, &found));
    if (found == RESTART_ABSENT && work->job->resuming && !search->problem->sets_start &&
        !work->sim->setup.actuation.controls)
        TRY(restore_from_control(work, earlier));
    work->saved_evaluations = report->evaluations;
    const bool resuming = report->evaluations > 0;
    if (resuming)
        note("resuming after iteration %zu", report->iterations);
    else
        TRY(restart_start(work->restart.path, work->job->case_text));
    TRY(ON_ROOT(table_open(&work->pool, work->table_path, ITERATION_COLUMNS, ITERATION_WIDTH,
                           resuming ? report->iterations + 1 : 0, &work->table)));
    search->tests_chaos = !resuming;
    work->monitor = job_monitor(work->job, "optimising");
    const Status status = search_run(search->search);
    if (report->evaluations == earlier->evaluations)
        return status;
    const char *message = pool_print(&work->pool, "%s", error_message());
    const OptimizerReport shown = as_shown(search);
    summary_set_number(summary, "objective_first_guess", shown.first_value);
    iterations_summarise(&shown, progress_clock() - work->started, summary);
    if (status == STATUS_OK || status == STATUS_STOPPED)
        TRY(save_search(work));
    TRY(save_control(work, search->x));
    return status == STATUS_OK ? status : FAIL(status, "%s", message);
}

Status search_problem(Job *job, const Simulation *sim, const char *folder, Problem *problem,
                      double *x, Summary *summary) {
    Optimization work = {.job = job, .sim = sim, .started = progress_clock()};
    if (folder) {
        work.control_path = path_join(&work.pool, folder, "control.nc");
        work.table_path = path_join(&work.pool, folder, "iterations.csv");
        work.final_restart = path_join(&work.pool, folder, "restart.nc");
        work.restart =
            (Restart){path_join(&work.pool, folder, "restart.optimizer.nc"), keep_search, &work};
    }
    work.search = problem_search_new(&work.pool, sim->c, problem, x, record, &work);
    problem->monitor = (Monitor){poll, &work};
    const Status status = search_with_outputs(&work, summary);
    problem->monitor = (Monitor){0};
    pool_release(&work.pool);
    return status;
}

/* The best inputs are the job's, and outlast the pool. */
static Status find_best(Pool *pool, Job *job, const Simulation *sim, const char *folder,
                        const WallSeries *guess, Inputs *best, Summary *summary) {
    const Grid *grid = &sim->solver->grid;
    Problem *problem = NULL;
    TRY(case_problem_new(pool, sim, job_monitor(job, "optimising"), &problem));
    double *x = POOL_NEW(pool, problem->size, double);
    case_problem_guess(sim, guess, problem, x);
    TRY(search_problem(job, sim, folder, problem, x, summary));
    const WallSeries *walls = &problem->inputs.walls;
    best->walls = series_new(job->pool, grid, walls->knots, walls->times);
    memcpy(best->walls.walls, walls->walls, walls->knots * wall_size(grid) * sizeof(Lanes));
    best->values = actuation_values_new(job->pool, &sim->setup.actuation, problem->inputs.values);
    if (problem->sets_start)
        state_copy(grid, problem->inputs.start, best->start = state_new(job->pool, grid));
    return STATUS_OK;
}

Status optimize(Job *job, const Simulation *sim, const char *folder, const WallSeries *guess,
                Summary *summary) {
    if (sim->setup.horizon.intervals > 0)
        return simulate(job, sim,
                        (RunSettings){"receding horizon", .folder = folder, .guess = guess}, NULL,
                        summary);
    Pool pool = {0};
    Inputs best = {0};
    const Status status = find_best(&pool, job, sim, folder, guess, &best, summary);
    pool_release(&pool);
    TRY(status);
    Simulation judged = *sim;
    judged.setup.shapes = resolution_worse(
        sim->setup.shapes, judge_optimised_shapes(sim->c, &sim->setup, best.values));
    return simulate(job, &judged,
                    (RunSettings){"with the best control", .folder = folder,
                                  .control = best.walls.knots > 0 ? &best.walls : NULL,
                                  .values = best.values},
                    best.start, summary);
}
