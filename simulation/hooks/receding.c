#include "simulation/hooks/receding.h"

#include "io/system/files.h"
#include "simulation/iterations.h"
#include "simulation/problem.h"

static const char *const HORIZON_COLUMNS[] = {"time",          "objective_first_guess",
                                              "objective",     "gradient_norm_initial",
                                              "gradient_norm", "iterations",
                                              "evaluations"};
enum { HORIZON_WIDTH = sizeof HORIZON_COLUMNS / sizeof *HORIZON_COLUMNS };

/* The search in one horizon. */
typedef struct {
    Pool pool;
    Problem *problem;
    Functional functional;
    OptimizerSettings settings;
    OptimizerReport report;
    double *x;
    Search *search; /* NULL between horizons */
} Horizon;

struct Receding {
    Pool *pool;
    Job *job;
    const Simulation *sim;
    const char *folder;
    const WallSeries *guess;
    WallSeries control; /* has room for all knots; its last is where the next horizon starts */
    size_t planned; /* knots with a value: those beyond the control's are the next first guess */
    Horizon horizon;
    Status restored;
    Monitor monitor;
    OptimizerReport total; /* of the finished horizons; first and last gradient norm */
    size_t horizons, iteration_rows;
    double started;
    TableWriter *iteration_table, *horizon_table; /* on the root */
    bool tables_open;
};

static void close_horizon(void *context) {
    Horizon *horizon = context;
    pool_release(&horizon->pool);
    *horizon = (Horizon){0};
}

Receding *receding_new(Pool *pool, Job *job, const Simulation *sim, const char *folder,
                       const WallSeries *guess) {
    Receding *receding = POOL_NEW(pool, 1, Receding);
    *receding = (Receding){
        .pool = pool,
        .job = job,
        .sim = sim,
        .folder = folder,
        .guess = guess,
        .control = series_new(pool, &sim->solver->grid, sim->setup.knots, sim->setup.knot_times),
        .planned = 1,
        .total = {.reason = STOP_CONVERGED},
        .started = progress_clock()};
    receding->control.knots = 1;
    pool_defer(pool, close_horizon, &receding->horizon);
    return receding;
}

WallSeries *receding_control(Receding *receding) {
    return &receding->control;
}

static size_t first_knot(const Receding *receding) {
    return receding->control.knots - 1;
}

static Status poll(void *context, double fraction) {
    const Receding *receding = context;
    return monitor_poll(receding->monitor, fraction);
}

static void add_report(OptimizerReport *total, const OptimizerReport *report) {
    if (total->evaluations == 0)
        total->first_gradient_norm = report->first_gradient_norm;
    total->value = report->value;
    total->gradient_norm = report->gradient_norm;
    total->iterations += report->iterations;
    total->evaluations += report->evaluations;
    total->failures += report->failures;
    if (total->reason != STOP_ITERATION_LIMIT && report->reason != STOP_CONVERGED)
        total->reason = report->reason;
}

/* Iterations are counted through, so only the very first guess has a row. */
static Status record(void *context, const double *x, const OptimizerReport *report) {
    Receding *receding = context;
    const double time = receding->control.times[first_knot(receding)];
    (void)x;
    snprintf(receding->job->detail, sizeof receding->job->detail,
             "t = %.6g, iteration %zu, J = %.4g", time, report->iterations, report->value);
    if (report->iterations == 0 && receding->horizons > 0)
        return STATUS_OK;
    receding->iteration_rows++;
    OptimizerReport total = receding->total;
    add_report(&total, report);
    return ON_ROOT(
        iterations_append(receding->iteration_table, &total, progress_clock() - receding->started));
}

/* What the horizon before left of its control, and beyond that the user's guess. */
static void guess_horizon(Receding *receding) {
    Horizon *horizon = &receding->horizon;
    const WallSeries *shape = &horizon->problem->control;
    const WallSeries guess = series_new(&horizon->pool, shape->grid, shape->knots, shape->times);
    for (size_t k = 0, knot = first_knot(receding); k < guess.knots; k++, knot++)
        if (knot < receding->planned)
            lanes_add(wall_size(guess.grid), 1, series_knot(&receding->control, knot),
                      series_knot(&guess, k));
        else
            series_add(receding->guess, guess.times[k], series_knot(&guess, k));
    case_problem_guess(&horizon->pool, receding->sim, &guess, horizon->problem, horizon->x);
}

/* Leaves no search if there is nothing to optimise. */
static Status open_horizon(Receding *receding, const Lanes *state) {
    const Case *c = receding->sim->c;
    const size_t knot = first_knot(receding);
    Horizon *horizon = &receding->horizon;
    Pool *pool = &horizon->pool;
    ProblemSettings settings = case_problem_settings(receding->sim, (Monitor){poll, receding});
    if (!horizon_problem(pool, &receding->sim->setup.horizon, knot, receding->control.times[knot],
                         &settings))
        return STATUS_OK;
    settings.initial = state;
    settings.first_knot = series_knot(&receding->control, knot);
    TRY(problem_new(pool, &settings, &horizon->problem));
    horizon->x = POOL_NEW(pool, horizon->problem->size, double);
    guess_horizon(receding);
    horizon->functional = problem_functional(horizon->problem);
    horizon->settings = (OptimizerSettings){.iterations = c->optimizer.iterations,
                                            .history = c->optimizer.history,
                                            .tolerance = c->optimizer.tolerance,
                                            .record = record,
                                            .context = receding};
    horizon->search =
        search_new(pool, &horizon->functional, &horizon->settings, horizon->x, &horizon->report);
    return STATUS_OK;
}

static Status search_horizon(Receding *receding) {
    Horizon *horizon = &receding->horizon;
    const OptimizerReport *report = &horizon->report;
    const WallSeries *best = &horizon->problem->control;
    if (receding->horizons == 0 && report->evaluations == 0)
        horizon->functional = watch_for_chaos(&horizon->pool, receding->sim->c, horizon->problem);
    TRY(search_run(horizon->search));
    problem_set(horizon->problem, horizon->x);
    memcpy(series_knot(&receding->control, first_knot(receding)), best->walls,
           best->knots * wall_size(best->grid) * sizeof(Lanes));
    receding->planned = first_knot(receding) + best->knots - 1;
    add_report(&receding->total, report);
    receding->horizons++;
    const double row[HORIZON_WIDTH] = {best->times[0],
                                       report->first_value,
                                       report->value,
                                       report->first_gradient_norm,
                                       report->gradient_norm,
                                       (double)report->iterations,
                                       (double)report->evaluations};
    return ON_ROOT(table_append(receding->horizon_table, row));
}

static Status open_tables(Receding *receding) {
    Pool *pool = receding->pool;
    TRY(iterations_open(pool, path_join(pool, receding->folder, "iterations.csv"),
                        receding->iteration_rows, &receding->iteration_table));
    return table_open(pool, path_join(pool, receding->folder, "horizons.csv"), HORIZON_COLUMNS,
                      HORIZON_WIDTH, receding->horizons, &receding->horizon_table);
}

Status receding_steer(Receding *receding, const March *march, Monitor monitor) {
    const Setup *setup = &receding->sim->setup;
    WallSeries *control = &receding->control;
    TRY(receding->restored);
    if (!receding->tables_open)
        TRY(ON_ROOT(open_tables(receding)));
    receding->tables_open = true;
    if (control->knots == setup->knots ||
        march->time < control->times[first_knot(receding)] - timeline_tolerance(&march->timeline))
        return STATUS_OK;
    receding->monitor = monitor;
    if (!receding->horizon.search)
        TRY(open_horizon(receding, march->state));
    if (receding->horizon.search)
        TRY(search_horizon(receding));
    close_horizon(&receding->horizon);
    control->knots = size_min(control->knots + setup->horizon.advance, setup->knots);
    return STATUS_OK;
}

static void keep_total(OptimizerReport *total, const Archive *archive) {
    size_t reason = total->reason;
    keep_count(archive, "receding.iterations", &total->iterations);
    keep_count(archive, "receding.evaluations", &total->evaluations);
    keep_count(archive, "receding.failures", &total->failures);
    keep_number(archive, "receding.first_gradient_norm", &total->first_gradient_norm);
    keep_number(archive, "receding.gradient_norm", &total->gradient_norm);
    keep_count(archive, "receding.reason", &reason);
    total->reason = (StopReason)reason;
}

void receding_keep(Receding *receding, const March *march, const Archive *archive) {
    double seconds = progress_clock() - receding->started;
    bool searching = receding->horizon.search != NULL;
    keep_number(archive, "receding.seconds", &seconds);
    keep_count(archive, "receding.horizons", &receding->horizons);
    keep_count(archive, "receding.iteration_rows", &receding->iteration_rows);
    keep_total(&receding->total, archive);
    keep_count(archive, "receding.settled", &receding->control.knots);
    keep_count(archive, "receding.planned", &receding->planned);
    /* A run that is resumed with an earlier end has fewer knots, and is then refused. */
    const size_t room = receding->sim->setup.knots;
    WallSeries setup = receding->control;
    setup.knots = size_min(receding->planned, room);
    series_keep(&setup, "receding.control", archive);
    keep_flag(archive, "receding.searching", &searching);
    if (archive->restoring)
        receding->started = progress_clock() - seconds;
    if (searching && !receding->horizon.search && receding->control.knots < room)
        receding->restored = open_horizon(receding, march->state);
    if (receding->horizon.search)
        search_keep(receding->horizon.search, archive);
}

Status receding_sync(const Receding *receding) {
    if (!receding->tables_open)
        return STATUS_OK;
    TRY(ON_ROOT(table_sync(receding->iteration_table)));
    return ON_ROOT(table_sync(receding->horizon_table));
}

void receding_summarise(const Receding *receding, Summary *summary) {
    OptimizerReport total = receding->total;
    total.value = summary_number(summary, "objective");
    if (summary_number(summary, "time") < receding->sim->setup.timeline.end)
        total.reason = STOP_INTERRUPTED;
    summary_set_count(summary, "horizons", receding->horizons);
    iterations_summarise(&total, progress_clock() - receding->started, summary);
}
