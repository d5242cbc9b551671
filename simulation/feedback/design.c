#include "simulation/feedback/design.h"

#include "control/feedback/renewal.h"
#include "control/optimizer/scalar_search.h"
#include "io/netcdf/gains_file.h"
#include "io/system/files.h"
#include "simulation/feedback/loop.h"
#include "simulation/replays.h"
#include "simulation/setup/feedback.h"

/* The first penalty of a search, in units of the flow's time. */
static const double FIRST_PENALTY = 10;

typedef struct {
    const Grid *grid;
    Gains *gains;
    double penalty; /* of the gains in the file; a file that lacks it has the case's */
} Computing;

static void keep_penalty(void *context, const Archive *archive) {
    keep_optional(archive, "gains.penalty", &((Computing *)context)->penalty, 1);
}

static void keep_gains(void *context, const Archive *archive) {
    Computing *computing = context;
    keep_penalty(computing, archive);
    gains_keep(computing->gains, computing->grid, archive);
}

static const char *restart_path(const Job *job, const char *folder, const char *name) {
    return folder ? path_join(job->pool, folder, pool_print(job->pool, "restart.%s.nc", name))
                  : NULL;
}

static const char *const WORK_NAMES[GAIN_KINDS] = {"gains", "filter"};

/* Its restart file stays, for the caller to remove once the gains are safe. */
static Status compute(Job *job, const Solver *solver, const char *folder, Gains *gains) {
    const char *name = WORK_NAMES[gains->settings.kind], *path = restart_path(job, folder, name);
    const double penalty = gains->settings.riccati.penalty;
    Computing computing = {&solver->grid, gains, penalty};
    const Restart restart = {path, keep_gains, &computing};
    gains_clear(gains, &solver->grid);
    TRY(job_restore(job, &(Restart){path, keep_penalty, &computing}, &(RestartFound){0}));
    if (computing.penalty == penalty)
        TRY(job_restore(job, &restart, &(RestartFound){0}));
    computing.penalty = penalty;
    const Status status = gains_compute(solver, job_saving_monitor(job, name, &restart), gains);
    job->restart = NULL;
    return status;
}

typedef struct {
    Job *job;
    const Simulation *sim;
    FeedbackKind law;
    const char *folder;
    size_t count;
    double x[MOST_TRIALS]; /* log10 of the penalty */
    double objectives[MOST_TRIALS], flows[MOST_TRIALS], efforts[MOST_TRIALS];
} PenaltySearch;

/* To three digits, so that it can be typed. */
static double penalty_at(double x) {
    const double digits = 2 - floor(x), rounded = round(pow(10, x + digits));
    return digits > 0 ? rounded / pow(10, digits) : rounded * pow(10, -digits);
}

/* The places of the trials that are done, and of the next; false if there is none. */
static bool plan_trials(PenaltySearch *search, size_t done) {
    const double first = log10(FIRST_PENALTY / search->sim->solver->settings.flow.speed);
    for (search->count = 0; search->count <= done; search->count++) {
        const double x =
            scalar_search_next(first, (Trials){search->count, search->x, search->objectives});
        if (isnan(x))
            return false;
        search->x[search->count] = x;
    }
    return true;
}

static Status open_trial(void *context, Pool *pool, size_t index, Replay *replay) {
    PenaltySearch *search = context;
    const Simulation *sim = search->sim;
    Gains *gains = sim->gains[GAINS_CONTROLLER];
    *replay = (Replay){*sim, .fate = REPLAY_NOT_WANTED};
    if (!plan_trials(search, index))
        return STATUS_OK;
    gains->settings.riccati.penalty = penalty_at(search->x[index]);
    const Status status = compute(search->job, sim->solver, search->folder, gains);
    replay->fate = status == STATUS_OK ? REPLAY_RUNS : REPLAY_FAILS;
    if (status != STATUS_OK)
        return status == STATUS_NUMERICAL ? STATUS_OK : status;
    replay->settings = with_feedback(
        pool, sim, search->law, false,
        (RunSettings){pool_print(pool, "trying l = %g", gains->settings.riccati.penalty),
                      .values =
                          sim->setup.needs.adjoint ? NULL : sim->setup.actuation.first_values});
    replay->state = simulation_copy_start(pool, sim);
    replay_end_at(pool, objective_last_time(sim->c, &sim->setup), replay);
    return STATUS_OK;
}

static Status write_trials(const PenaltySearch *search) {
    static const char *const names[] = {"penalty", "objective", "objective_flow", "control_energy"};
    double columns[4][MOST_TRIALS];
    for (size_t n = 0; n < search->count; n++) {
        size_t row = 0;
        for (size_t other = 0; other < search->count; other++)
            row += search->x[other] < search->x[n];
        columns[0][row] = penalty_at(search->x[n]);
        columns[1][row] = search->objectives[n];
        columns[2][row] = search->flows[n];
        columns[3][row] = search->efforts[n];
    }
    return table_write(path_join(search->job->pool, search->folder, "penalties.csv"), names,
                       (const double *[]){columns[0], columns[1], columns[2], columns[3]}, 4,
                       search->count);
}

/* Leaves the controller with the best penalty, but not yet its gains. */
static Status search_penalty(Job *job, const Simulation *sim, FeedbackKind law,
                             const char *folder) {
    PenaltySearch search = {job, sim, law, .folder = folder};
    const Case *c = sim->c;
    Gains *gains = sim->gains[GAINS_CONTROLLER];
    size_t done = 0;
    TRY(replays_run(&(Replays){job, restart_path(job, folder, "penalty"), 0, MOST_TRIALS,
                               open_trial, &search, true, search.flows, search.efforts, &done},
                    search.objectives));
    plan_trials(&search, done);
    const Trials trials = {search.count, search.x, search.objectives};
    const size_t best = scalar_search_best(trials);
    if (best == trials.count)
        return FAIL(STATUS_NUMERICAL,
                    "the flow%s blew up with feedback at every penalty from %g to %g; run it "
                    "without feedback, to see whether the step or the grid is the cause",
                    law == FEEDBACK_LQG ? " or its estimator" : "", penalty_at(search.x[best - 1]),
                    penalty_at(search.x[best - 2]));
    const double penalty = penalty_at(search.x[best]);
    const size_t below = scalar_search_neighbour(trials, best, -1);
    note("feedback.penalty = %g is the best of %zu that were tried", penalty, trials.count);
    if (below < trials.count && !isfinite(search.objectives[below]))
        case_warn(c, &c->feedback.penalty,
                  "%s feedback is best at %g, and too fast for the step at %g; a shorter step may "
                  "allow less, "
                  "and a lower J",
                  law == FEEDBACK_LQG ? "LQG" : "Riccati", penalty, penalty_at(search.x[below]));
    gains->complete &= gains->settings.riccati.penalty == penalty;
    gains->settings.riccati.penalty = penalty;
    return folder ? ON_ROOT(write_trials(&search)) : STATUS_OK;
}

static bool is_missing(const Gains *gains) {
    return gains && !gains->complete;
}

static Status provide(Job *job, const Simulation *sim, FeedbackKind law, const char *folder) {
    Gains *controller = sim->gains[GAINS_CONTROLLER], *filter = sim->gains[GAINS_FILTER];
    const char *path = folder ? path_join(job->pool, folder, "gains.nc") : NULL;
    if ((is_missing(controller) || is_missing(filter)) && job_has_earlier(job, path))
        TRY(gains_read(path, sim->solver, sim->gains));
    if (!is_missing(controller) && !is_missing(filter))
        return STATUS_OK;
    if (is_missing(filter)) {
        const Status status = compute(job, sim->solver, folder, filter);
        TRY(status == STATUS_BAD_INPUT ? case_blame(sim->c, &sim->c->feedback.measures, status)
                                       : status);
    }
    if (is_missing(controller) && controller->mean)
        gains_take_mean(controller, sim->solver, sim->initial);
    if (is_missing(controller) && case_seeks_penalty(sim->c))
        TRY(search_penalty(job, sim, law, folder));
    if (is_missing(controller))
        TRY(compute(job, sim->solver, folder, controller));
    if (path)
        TRY(gains_write(path, sim->solver, sim->gains, job->case_text));
    TRY(restart_remove(restart_path(job, folder, "penalty")));
    TRY(restart_remove(restart_path(job, folder, WORK_NAMES[GAINS_FILTER])));
    return restart_remove(restart_path(job, folder, WORK_NAMES[GAINS_CONTROLLER]));
}

bool gains_depend_on_flow(const Simulation *sim) {
    const Gains *controller = sim->gains[GAINS_CONTROLLER];
    if (flow_has_given_stream(&sim->solver->settings.flow))
        return is_missing(controller) || is_missing(sim->gains[GAINS_FILTER]);
    return is_missing(controller) && (controller->mean || case_seeks_penalty(sim->c));
}

/* compare finds the penalty of LQG apart. */
Status gains_provide(Job *job, Simulation *sim) {
    const Grid *grid = &sim->solver->grid;
    const Gains *controller = sim->gains[GAINS_CONTROLLER], *filter = sim->gains[GAINS_FILTER];
    const bool lqg = sim->c->feedback.kind == FEEDBACK_LQG && !sim->setup.needs.adjoint;
    const double start = progress_clock();
    if (gains_depend_on_flow(sim) && flow_has_given_stream(&sim->solver->settings.flow) &&
        !sim->reference)
        case_warn(sim->c, &sim->c->initial.settle,
                  "without a settled flow the gains are made for the similarity profile, which "
                  "[free_stream] has changed; let the flow settle");
    sim->penalty_is_sought = is_missing(controller) && case_seeks_penalty(sim->c);
    TRY(provide(job, sim, lqg ? FEEDBACK_LQG : FEEDBACK_RICCATI, job->folder));
    sim->gains_seconds = progress_clock() - start;
    if (controller) {
        summary_set_number(job->summary, "residual_max", gains_largest(grid, controller->residual));
        summary_set_number(job->summary, "closed_loop_growth_max",
                           gains_largest(grid, controller->growth_rate));
        summary_set_number(job->summary, "penalty", controller->settings.riccati.penalty);
    }
    if (filter) {
        summary_set_number(job->summary, "filter_residual_max",
                           gains_largest(grid, filter->residual));
        summary_set_number(job->summary, "filter_growth_max",
                           gains_largest(grid, filter->growth_rate));
    }
    return STATUS_OK;
}

Status gains_adapt(Job *job, const Simulation *sim, FeedbackKind law, const char *folder) {
    if (!sim->penalty_is_sought)
        return STATUS_OK;
    sim->gains[GAINS_CONTROLLER]->settings.riccati.penalty = 0;
    gains_clear(sim->gains[GAINS_CONTROLLER], &sim->solver->grid);
    return provide(job, sim, law, folder);
}
