/* Receding-horizon control: before a step at which the settled knots end, it optimises the next
 * horizon. The run may be saved in the middle of that search. */
#include "simulation/hooks/history.h"
#include "simulation/iterations.h"
#include "simulation/problem.h"

static const char *const HORIZON_COLUMNS[] = {"time",          "objective_first_guess",
                                              "objective",     "gradient_norm_initial",
                                              "gradient_norm", "iterations",
                                              "evaluations"};
enum { HORIZON_WIDTH = sizeof HORIZON_COLUMNS / sizeof *HORIZON_COLUMNS };

typedef struct {
    Run *run;
    WallSeries control; /* has room for all knots; its last is where the next horizon starts */
    double *values;     /* of the actuators, whose signals have those knots too */
    size_t planned; /* knots with a value: those beyond the control's are the next first guess */
    Pool pool;      /* of the horizon under way */
    ProblemSearch *search; /* NULL between horizons */
    Status restored;
    OptimizerReport total; /* of the finished horizons; first and last gradient norm */
    size_t horizons, iteration_rows;
    double started;
    TableWriter *iteration_table, *horizon_table; /* on the root */
} Receding;

static void close_horizon(void *self) {
    Receding *receding = self;
    pool_release(&receding->pool);
    receding->search = NULL;
}

static void *make(Run *run) {
    const Setup *setup = &run->sim->setup;
    if (!run->settings.guess)
        return NULL;
    Receding *receding = POOL_NEW(run->pool, 1, Receding);
    *receding = (Receding){
        .run = run,
        .control = series_new(run->pool, &run->sim->solver->grid, setup->knots, setup->knot_times),
        .planned = 1,
        .total = {.reason = STOP_CONVERGED},
        .started = progress_clock()};
    receding->control.knots = 1;
    run->settings.values = receding->values =
        actuation_values_new(run->pool, &setup->actuation, NULL);
    for (size_t i = setup->actuation.parameter_count; i < setup->actuation.value_count; i++)
        receding->values[i] = 0;
    run->settings.control = &receding->control;
    pool_defer(run->pool, close_horizon, receding);
    return receding;
}

static size_t first_knot(const Receding *receding) {
    return receding->control.knots - 1;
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
    snprintf(receding->run->job->detail, sizeof receding->run->job->detail,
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
    const ProblemSearch *search = receding->search;
    const WallSeries *shape = &search->problem->inputs.walls;
    const WallSeries guess = series_new(&receding->pool, shape->grid, shape->knots, shape->times);
    for (size_t k = 0, knot = first_knot(receding); k < guess.knots; k++, knot++)
        if (knot < receding->planned)
            lanes_add(wall_size(guess.grid), 1, series_knot(&receding->control, knot),
                      series_knot(&guess, k));
        else
            series_add(receding->run->settings.guess, guess.times[k], series_knot(&guess, k));
    case_problem_guess(receding->run->sim, &guess, search->problem, search->x);
}

/* The same for the actuators' signals, up to the horizon's last knot. */
static double *guess_values(Receding *receding, size_t last) {
    const ActuationSettings *actuation = &receding->run->sim->setup.actuation;
    double *values = actuation_values_new(&receding->pool, actuation, receding->values);
    for (size_t a = 0; a < actuation->count; a++) {
        const Signal *signal = &actuation->actuators[a].signal;
        for (size_t k = size_max(receding->planned, first_knot(receding) + 1);
             k < last && k < signal->count; k++)
            values[signal->first + k] = actuation->first_values[signal->first + k];
    }
    return values;
}

/* Leaves no search if there is nothing to optimise. */
static Status open_horizon(Receding *receding) {
    const Simulation *sim = receding->run->sim;
    const size_t knot = first_knot(receding);
    Pool *pool = &receding->pool;
    Problem *problem = NULL;
    ProblemSettings settings = case_problem_settings(sim, (Monitor){run_poll, receding->run});
    if (!horizon_problem(pool, &sim->setup.horizon, knot, receding->control.times[knot], &settings))
        return STATUS_OK;
    settings.initial = receding->run->march.state;
    settings.first_knot = series_knot(&receding->control, knot);
    settings.control.values = guess_values(receding, knot + settings.control.knots - 1);
    TRY(problem_new(pool, &settings, &problem));
    receding->search = problem_search_new(pool, sim->c, problem, NULL, record, receding);
    guess_horizon(receding);
    return STATUS_OK;
}

static Status search_horizon(Receding *receding) {
    ProblemSearch *search = receding->search;
    const OptimizerReport *report = &search->report;
    const WallSeries *best = &search->problem->inputs.walls;
    search->tests_chaos = receding->horizons == 0 && report->evaluations == 0;
    TRY(search_run(search->search));
    problem_set(search->problem, search->x);
    memcpy(series_knot(&receding->control, first_knot(receding)), best->walls,
           best->knots * wall_size(best->grid) * sizeof(Lanes));
    memcpy(receding->values, search->problem->inputs.values,
           receding->run->sim->setup.actuation.value_count * sizeof(double));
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

/* If the library's caller replaces the flow, a search from the earlier one is of no use. */
static Status start(void *self, Run *run) {
    Receding *receding = self;
    TRY(receding->restored);
    if (run->started) {
        close_horizon(receding);
        return STATUS_OK;
    }
    TRY(run_open_table(run, "iterations", ITERATION_COLUMNS, ITERATION_WIDTH,
                       receding->iteration_rows, &receding->iteration_table));
    return run_open_table(run, "horizons", HORIZON_COLUMNS, HORIZON_WIDTH, receding->horizons,
                          &receding->horizon_table);
}

static Status look_ahead(void *self, Run *run) {
    Receding *receding = self;
    const Setup *setup = &run->sim->setup;
    const March *march = &run->march;
    WallSeries *control = &receding->control;
    if (control->knots == setup->knots ||
        march->time < control->times[first_knot(receding)] - timeline_tolerance(&march->timeline))
        return STATUS_OK;
    if (!receding->search)
        TRY(open_horizon(receding));
    if (receding->search)
        TRY(search_horizon(receding));
    close_horizon(receding);
    actuation_set(run->sim->actuation, receding->values);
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

/* A search that is restored starts from the march's state, which has been restored by then. */
static void keep(void *self, Run *run, const Archive *archive) {
    Receding *receding = self;
    double seconds = progress_clock() - receding->started;
    bool searching = receding->search != NULL;
    keep_number(archive, "receding.seconds", &seconds);
    keep_count(archive, "receding.horizons", &receding->horizons);
    keep_count(archive, "receding.iteration_rows", &receding->iteration_rows);
    keep_total(&receding->total, archive);
    keep_count(archive, "receding.settled", &receding->control.knots);
    keep_count(archive, "receding.planned", &receding->planned);
    /* A run that is resumed with an earlier end has fewer knots, and is then refused. */
    const size_t room = run->sim->setup.knots;
    WallSeries planned = receding->control;
    planned.knots = size_min(receding->planned, room);
    series_keep(&planned, "receding.control", archive);
    FOR_ACTUATORS (actuator, run->sim->actuation) {
        SCRATCH_POOL(pool);
        const Signal *signal = &actuator->settings->signal;
        keep_values(archive, pool_print(&pool, "receding.signal_%zu", actuator_index(actuator)),
                    receding->values + signal->first, size_min(planned.knots, signal->count));
    }
    keep_flag(archive, "receding.searching", &searching);
    if (archive->restoring)
        receding->started = progress_clock() - seconds;
    if (searching && !receding->search && receding->control.knots < room)
        receding->restored = open_horizon(receding);
    if (receding->search)
        search_keep(receding->search->search, archive);
}

static Status summarise(void *self, Run *run) {
    const Receding *receding = self;
    OptimizerReport total = receding->total;
    total.value = run->history->objective.value;
    if (run->history->objective.time < run->march.timeline.end)
        total.reason = STOP_INTERRUPTED;
    summary_set_count(run->summary, "horizons", receding->horizons);
    iterations_summarise(&total, progress_clock() - receding->started, run->summary);
    return STATUS_OK;
}

const Hook RECEDING_HOOK = {
    make, keep, {[ON_START] = start, [BEFORE_STEP] = look_ahead, [ON_SUMMARY] = summarise}};
