/* When the statistics of a run are sampled, and what is said of them and of its turbulence. */
#include "core/state/energy.h"
#include "core/statistics/profiles.h"
#include "simulation/hooks/history.h"
#include "simulation/results/wall_control.h"
#include "simulation/setup/turbulence.h"

enum { STEPS_PER_SAMPLE = 10 };
/* While the span of the means is short, samples are at most this part of it apart. */
static const double LONGEST_GAP = 0.1;
/* The part of the wall stress that may go into changing the mean flow of steady turbulence. */
static const double UNSTEADY = 0.1;
/* The energy of the waves in x over the expected u_tau^2, which turbulence keeps near 1. Streaks
 * outlast it by far, so they do not count. */
static const double FULLY_TURBULENT = 0.5, TURBULENT = 0.1, LAMINAR = 0.005;

typedef struct {
    Statistics *statistics;              /* NULL if none are wanted */
    WallControlStatistics *wall_control; /* of the control-based wall model; may be NULL */
    StatisticsReport report;
    double start; /* of the means */
    Lanes *wall_rate;
    bool turbulent; /* at the start */
} Sampling;

static double wave_level(const Solver *solver, const Lanes *state) {
    return energy_of_waves(solver, state) /
           square(turbulent_scales(&solver->settings.flow).friction);
}

bool flow_is_turbulent(const Simulation *sim, const Lanes *state) {
    return sim->c->initial.kind == INITIAL_TURBULENT || sim->c->trip.amplitude > 0 ||
           (sim->c->grid.nz > 2 && wave_level(sim->solver, state) > FULLY_TURBULENT);
}

static void *make(Run *run) {
    const Simulation *sim = run->sim;
    const Case *c = sim->c;
    const Timeline *timeline = &sim->setup.timeline;
    Sampling *sampling = POOL_NEW(run->pool, 1, Sampling);
    *sampling = (Sampling){.start = fmax(c->statistics.start, timeline->start),
                           .report = sim->setup.statistics,
                           .wall_rate = wall_new(run->pool, &sim->solver->grid)};
    sampling->report.folder = run->settings.baseline ? NULL : run->settings.folder;
    sampling->report.case_text = run->job->case_text;
    if (!run->settings.folder || !statistics_are_wanted(c))
        return sampling;
    run->statistics = sampling->statistics = statistics_new(run->pool, sim->solver);
    sampling->report.growth = run_table_path(run, "growth");
    if (sampling->report.folder && c->wall.model == WALL_CONTROL && c->flow.kind != FLOW_COUETTE &&
        !flow_is_spatial(&sim->solver->settings.flow))
        sampling->wall_control = wall_control_statistics_new(run->pool, sim->solver);
    if (!sim->setup.needs.adjoint && sampling->start < timeline->end)
        run->means_start = sampling->start;
    return sampling;
}

static Status note_turbulence(void *self, Run *run) {
    Sampling *sampling = self;
    const Solver *solver = run->sim->solver;
    sampling->turbulent = !flow_is_spatial(&solver->settings.flow) && !run->settings.baseline &&
                          (run->sim->c->initial.kind == INITIAL_TURBULENT ||
                           ((sampling->statistics || solver->terms[TERM_SUBGRID]) &&
                            wave_level(solver, run->march.state) > TURBULENT));
    return STATUS_OK;
}

static void take_sample(const Sampling *sampling, const March *march, bool stepped) {
    Statistics *statistics = sampling->statistics;
    const double before = statistics->duration;
    statistics_sample(statistics, sampling->start, march->time, march->state,
                      stepped ? sampling->wall_rate : NULL);
    if (sampling->wall_control && stepped)
        wall_control_statistics_sample(sampling->wall_control, statistics->duration - before,
                                       march->state);
}

static size_t common_divisor(size_t a, size_t b) {
    while (b > 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* The strain gives way to each new dynamic coefficient, so samples that always came right after an
 * update would overstate the model's stress. These go through all the steps between two updates. */
static size_t steps_per_sample(const LesSettings *les) {
    size_t steps = STEPS_PER_SAMPLE;
    while (les_is_dynamic(les) && common_divisor(steps, les->update_steps) > 1)
        steps++;
    return steps;
}

static bool is_due(const Statistics *statistics, const Run *run) {
    const Case *c = run->sim->c;
    const March *march = &run->march;
    if (statistics->samples == 0)
        return true;
    if (case_has(c, &c->statistics.every))
        return march_has_passed(march, c->statistics.every);
    return run->history->steps % steps_per_sample(&march->solver->settings.les) == 0 ||
           march->time + march->dt - statistics->last_time >
               LONGEST_GAP * (march->time - statistics->first_time);
}

static Status record(void *self, Run *run) {
    const Sampling *sampling = self;
    const March *march = &run->march;
    const size_t size = wall_size(&march->solver->grid), steps = run->history->steps;
    if (!sampling->statistics ||
        march->time < sampling->start - timeline_tolerance(&march->timeline))
        return STATUS_OK;
    const bool due = is_due(sampling->statistics, run);
    if (!due && !march_done(march))
        return STATUS_OK;
    memcpy(sampling->wall_rate, run->history->earlier, size * sizeof(Lanes));
    sources_add_to_wall(march->solver,
                        (StepTime){march->time - march->dt, march->time - march->dt / 2},
                        sampling->wall_rate);
    for (size_t n = 0; steps > 0 && n < size; n++)
        FOR_LANES (l)
            sampling->wall_rate[n].part[l] =
                (march->wall[n].part[l] - sampling->wall_rate[n].part[l]) / march->dt;
    if (due)
        take_sample(sampling, march, steps > 0);
    return STATUS_OK;
}

static void keep(void *self, Run *run, const Archive *archive) {
    Sampling *sampling = self;
    Statistics *statistics = sampling->statistics;
    const Grid *grid = &run->sim->solver->grid;
    double turbulent = sampling->turbulent;
    if (run->sim->c->initial.kind == INITIAL_FILE)
        keep_optional(archive, "sampling.turbulent", &turbulent, 1);
    sampling->turbulent |= turbulent != 0;
    if (!statistics)
        return;
    statistics_keep(statistics, archive);
    keep_array(archive, (KeptArray){"sampling.wall_rate", (double *)sampling->wall_rate, 1,
                                    grid->count.blocks, (size_t)WALL_COUNT * LANE_COUNT,
                                    .shared = true, .optional = true});
    if (sampling->wall_control && statistics->samples > 0)
        wall_control_statistics_keep(sampling->wall_control, statistics->samples,
                                     statistics->last_time - statistics->first_time, archive);
}

/* A later statistics.start than that of the restart file starts the means afresh. */
static void resume(Sampling *sampling, const Case *c, const March *march) {
    Statistics *statistics = sampling->statistics;
    const double tolerance = timeline_tolerance(&march->timeline);
    if (!statistics ||
        (statistics->samples > 0 && sampling->start <= statistics->first_time + tolerance)) {
        if (statistics && sampling->start < statistics->first_time - march->timeline.dt)
            warning("statistics.start = %g is past; the means go on from time %.6g",
                    sampling->start, statistics->first_time);
        return;
    }
    if (statistics->samples > 0)
        note("statistics.start has moved, so the means start afresh");
    statistics_reset(statistics);
    if (sampling->wall_control)
        wall_control_statistics_reset(sampling->wall_control);
    if (sampling->start > march->time + tolerance)
        return;
    if (sampling->start < march->time - tolerance && case_given(c, &c->statistics.start))
        warning("statistics.start = %g is past; the means start at time %.6g", sampling->start,
                march->time);
    sampling->start = march->time;
    take_sample(sampling, march, false);
}

static Status start(void *self, Run *run) {
    if (run->resumed && !run->started)
        resume(self, run->sim->c, &run->march);
    return run->resumed || run->started ? STATUS_OK : record(self, run);
}

/* The means are carried on to the end only after the last restart file, so that a run that is
 * extended equals a longer one. */
static Status write_means(void *self, Run *run) {
    const Sampling *sampling = self;
    const Statistics *statistics = sampling->statistics;
    if (!statistics || statistics->samples == 0)
        return STATUS_OK;
    if (march_done(&run->march) && statistics->last_time < run->march.time)
        take_sample(sampling, &run->march, true);
    if (sampling->wall_control)
        TRY(wall_control_report(sampling->wall_control, &sampling->report, run->summary));
    return ON_ROOT(statistics_report(statistics, &sampling->report, run->summary));
}

/* Warns if the mean stresses do not balance, with the cause. */
static Resolution judge_balance(const Sampling *sampling, const SolverSettings *settings,
                                const Summary *summary) {
    const Statistics *statistics = sampling->statistics;
    if (!statistics || statistics->samples < 2 || !flow_has_linear_stress(&settings->flow) ||
        settings->les.zone > 0)
        return (Resolution){0};
    SCRATCH_POOL(pool);
    const Profiles profiles = profiles_new(&pool, statistics);
    const double imbalance = profiles_imbalance(&profiles),
                 unsteady = summary_number(summary, "stress_balance_error");

    const Resolution resolution = resolution_of_balance(settings, imbalance);
    if (resolution.need[DIRECTION_Y] > 1)
        warning("the mean stresses miss their balance by %.2g%% of the wall's, even with the "
                "change of the mean flow: the flow is not resolved in y, or sampled too seldom; "
                "raise grid.ny, or lower "
                "statistics.every",
                100 * imbalance);
    else if (sampling->turbulent && unsteady > imbalance + UNSTEADY)
        warning("the mean stresses miss their steady balance by %.2g%% of the wall's, as the mean "
                "flow still changes; raise statistics.start or time.end",
                100 * unsteady);
    return resolution;
}

static Status end(void *self, Run *run) {
    const Sampling *sampling = self;
    const Solver *solver = run->sim->solver;
    const Lanes *state = run->march.state;
    Summary *summary = run->summary;
    run->resolution = judge_balance(sampling, &solver->settings, summary);
    if (solver_wall_model(solver) && solver->settings.wall.model != WALL_PRESCRIBED) {
        const double failures = *wall_model_failures(solver, state);
        summary_set_count(summary, "wall_failures", (size_t)failures);
        if (failures > 0)
            warning("the wall model did not converge at %.0f points, where its last estimate stood "
                    "in; raise wall.filter",
                    failures);
    }
    if (!sampling->turbulent)
        return STATUS_OK;
    const bool laminar = wave_level(solver, state) < LAMINAR;
    summary_set_text(summary, "relaminarised", laminar ? "yes" : "no");
    if (laminar)
        warning("the flow has relaminarised; unless a control was meant to do that, raise the "
                "Reynolds number or widen the box");
    return STATUS_OK;
}

const Hook STATISTICS_HOOK = {make,
                              keep,
                              {[ON_OPEN] = note_turbulence,
                               [ON_START] = start,
                               [AFTER_STEP] = record,
                               [ON_WRITE] = write_means,
                               [ON_END] = end}};
