#include "simulation/hooks/statistics.h"

#include "core/state/energy.h"
#include "core/statistics/profiles.h"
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

static double wave_level(const Solver *solver, const Lanes *state) {
    return energy_of_waves(solver, state) /
           square(turbulent_scales(&solver->settings.flow).friction);
}

bool sampling_is_turbulent(const Simulation *sim, const Lanes *state) {
    return sim->c->initial.kind == INITIAL_TURBULENT || sim->c->trip.amplitude > 0 ||
           (sim->c->grid.nz > 2 && wave_level(sim->solver, state) > FULLY_TURBULENT);
}

Sampling sampling_new(Pool *pool, const Job *job, const Simulation *sim, const char *folder,
                      const Lanes *state) {
    const Case *c = sim->c;
    const Solver *solver = sim->solver;
    const bool wanted = statistics_are_wanted(c);
    Sampling sampling = {.sim = sim,
                         .statistics = wanted ? statistics_new(pool, solver) : NULL,
                         .start = fmax(c->statistics.start, sim->setup.timeline.start),
                         .report = sim->setup.statistics,
                         .wall_rate = wall_new(pool, &solver->grid)};
    if (wanted && folder && c->wall.model == WALL_CONTROL && c->flow.kind != FLOW_COUETTE &&
        !flow_is_spatial(&solver->settings.flow))
        sampling.wall_control = wall_control_statistics_new(pool, solver);
    sampling.report.folder = folder;
    sampling.report.case_text = job->case_text;
    sampling.turbulent = !flow_is_spatial(&solver->settings.flow) && folder &&
                         (c->initial.kind == INITIAL_TURBULENT ||
                          ((wanted || solver->les) && wave_level(solver, state) > TURBULENT));
    return sampling;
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

static bool is_due(const Sampling *sampling, const March *march, size_t steps) {
    const Case *c = sampling->sim->c;
    const Statistics *statistics = sampling->statistics;
    if (statistics->samples == 0)
        return true;
    if (case_has(c, &c->statistics.every))
        return march_has_passed(march, c->statistics.every);
    return steps % STEPS_PER_SAMPLE == 0 ||
           march->time + march->dt - statistics->last_time >
               LONGEST_GAP * (march->time - statistics->first_time);
}

void sampling_record(const Sampling *sampling, const March *march, const Lanes *control,
                     size_t steps) {
    const size_t size = wall_size(&march->solver->grid);
    if (!sampling->statistics ||
        march->time < sampling->start - timeline_tolerance(&march->timeline))
        return;
    const bool due = is_due(sampling, march, steps);
    if (!due && !march_done(march))
        return;
    memcpy(sampling->wall_rate, control, size * sizeof *control);
    wall_add_strip(march->solver, march->time - march->dt, sampling->wall_rate);
    for (size_t n = 0; steps > 0 && n < size; n++)
        FOR_LANES (l)
            sampling->wall_rate[n].part[l] =
                (march->wall[n].part[l] - sampling->wall_rate[n].part[l]) / march->dt;
    if (due)
        take_sample(sampling, march, steps > 0);
}

void sampling_close(const Sampling *sampling, const March *march) {
    const Statistics *statistics = sampling->statistics;
    if (statistics && statistics->samples > 0 && statistics->last_time < march->time)
        take_sample(sampling, march, true);
}

void sampling_keep(Sampling *sampling, const Archive *archive) {
    Statistics *statistics = sampling->statistics;
    const Grid *grid = &sampling->sim->solver->grid;
    double turbulent = sampling->turbulent;
    if (sampling->sim->c->initial.kind == INITIAL_FILE)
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

void sampling_resume(Sampling *sampling, const March *march) {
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
    if (sampling->start < march->time - tolerance &&
        case_given(sampling->sim->c, &sampling->sim->c->statistics.start))
        warning("statistics.start = %g is past; the means start at time %.6g", sampling->start,
                march->time);
    sampling->start = march->time;
    take_sample(sampling, march, false);
}

Status sampling_write(const Sampling *sampling, Summary *summary) {
    if (!sampling->statistics || sampling->statistics->samples == 0)
        return STATUS_OK;
    if (sampling->wall_control)
        TRY(wall_control_report(sampling->wall_control, &sampling->report, summary));
    return ON_ROOT(statistics_report(sampling->statistics, &sampling->report, summary));
}

double sampling_first_time(const Sampling *sampling) {
    const Timeline *timeline = &sampling->sim->setup.timeline;
    return sampling->statistics && !sampling->sim->setup.needs.adjoint &&
                   sampling->start < timeline->end
               ? sampling->start
               : timeline->start;
}

Resolution sampling_resolution(const Sampling *sampling, const Summary *summary) {
    const Statistics *statistics = sampling->statistics;
    const SolverSettings *settings = &sampling->sim->solver->settings;
    if (!statistics || statistics->samples < 2 || settings->flow.kind == FLOW_BOUNDARY_LAYER ||
        settings->les.zone > 0)
        return (Resolution){0};
    Pool pool = {0};
    const Profiles profiles = profiles_new(&pool, statistics);
    const double imbalance = profiles_imbalance(&profiles),
                 unsteady = summary_number(summary, "stress_balance_error");
    pool_release(&pool);

    const Resolution resolution = resolution_of_balance(settings, imbalance);
    if (resolution.need[DIRECTION_Y] > 1)
        warning("the mean stresses miss their balance by %.2g%% of the wall's, even with the "
                "change of the mean flow: "
                "the flow is not resolved in y, or sampled too seldom; raise grid.ny, or lower "
                "statistics.every",
                100 * imbalance);
    else if (sampling->turbulent && unsteady > imbalance + UNSTEADY)
        warning("the mean stresses miss their steady balance by %.2g%% of the wall's, as the mean "
                "flow still "
                "changes; raise statistics.start or time.end",
                100 * unsteady);
    return resolution;
}

void sampling_judge(const Sampling *sampling, const Lanes *state, Summary *summary) {
    const Solver *solver = sampling->sim->solver;
    if (solver->wall_model && solver->settings.wall.model != WALL_PRESCRIBED) {
        const double failures = *wall_model_failures(solver, state);
        summary_set_count(summary, "wall_failures", (size_t)failures);
        if (failures > 0)
            warning("the wall model did not converge at %.0f points, where its last estimate stood "
                    "in; raise wall.filter",
                    failures);
    }
    if (!sampling->turbulent)
        return;
    const bool laminar = wave_level(sampling->sim->solver, state) < LAMINAR;
    summary_set_text(summary, "relaminarised", laminar ? "yes" : "no");
    if (laminar)
        warning("the flow has relaminarised; unless a control was meant to do that, raise the "
                "Reynolds number or widen the box");
}
