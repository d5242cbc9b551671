#include "cli/sampling.h"

#include "core/energy.h"
#include "io/setup/turbulence.h"
#include "io/steering.h"

enum { STEPS_PER_SAMPLE = 10 };
/* The energy of the waves in x over the expected u_tau^2, which turbulence keeps near 1. Streaks
 * outlast it by far, so they do not count. */
static const double TURBULENT = 0.1, LAMINAR = 0.005;

static double wave_level(const Solver *solver, const Lanes *state) {
    return energy_of_waves(solver, state) /
           square(turbulent_scales(&solver->settings.flow).friction);
}

Sampling sampling_new(Pool *pool, const Job *job, const Scene *scene, const char *folder,
                      const Lanes *state) {
    const Case *c = scene->c;
    const Solver *solver = scene->solver;
    const bool wanted = statistics_are_wanted(c);
    Sampling sampling = {.scene = scene,
                         .statistics = wanted && folder ? statistics_new(pool, solver) : NULL,
                         .report = scene->plan.statistics,
                         .wall_rate = wall_new(pool, &solver->grid)};
    if (sampling.statistics && c->wall.model == WALL_CONTROL && c->flow.kind != FLOW_COUETTE &&
        !flow_is_spatial(&solver->settings.flow))
        sampling.steering = steering_statistics_new(pool, solver);
    sampling.report.folder = folder;
    sampling.report.case_text = job->case_text;
    sampling.turbulent = !flow_is_spatial(&solver->settings.flow) && folder &&
                         (c->initial.kind == INITIAL_TURBULENT ||
                          ((wanted || solver->les) && wave_level(solver, state) > TURBULENT));
    return sampling;
}

void sampling_record(const Sampling *sampling, const March *march, const Lanes *control,
                     size_t steps) {
    const Case *c = sampling->scene->c;
    const size_t size = wall_size(&march->solver->grid);
    if (!sampling->statistics ||
        march->time < c->statistics.start - timeline_tolerance(&march->timeline))
        return;
    const bool due = case_has(c, &c->statistics.every)
                         ? march_has_passed(march, c->statistics.every)
                         : steps % STEPS_PER_SAMPLE == 0;
    if (!due && sampling->statistics->samples > 0)
        return;
    memcpy(sampling->wall_rate, control, size * sizeof *control);
    wall_add_strip(march->solver, march->time - march->dt, sampling->wall_rate);
    for (size_t n = 0; steps > 0 && n < size; n++)
        FOR_LANES (l)
            sampling->wall_rate[n].part[l] =
                (march->wall[n].part[l] - sampling->wall_rate[n].part[l]) / march->dt;
    statistics_sample(sampling->statistics, march->time, march->state,
                      steps > 0 ? sampling->wall_rate : NULL);
    if (sampling->steering && steps > 0)
        steering_statistics_sample(sampling->steering, march->state);
}

void sampling_keep(const Sampling *sampling, const Keeper *keeper) {
    if (sampling->statistics)
        statistics_keep(sampling->statistics, keeper);
    if (sampling->steering)
        steering_statistics_keep(sampling->steering, keeper);
}

Status sampling_write(const Sampling *sampling, Summary *summary) {
    if (!sampling->statistics || sampling->statistics->samples == 0)
        return STATUS_OK;
    if (sampling->steering)
        TRY(steering_report(sampling->steering, sampling->statistics->samples, &sampling->report,
                            summary));
    return ON_ROOT(statistics_report(sampling->statistics, &sampling->report, summary));
}

void sampling_judge(const Sampling *sampling, const Lanes *state, Summary *summary) {
    const Solver *solver = sampling->scene->solver;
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
    const bool laminar = wave_level(sampling->scene->solver, state) < LAMINAR;
    summary_set_text(summary, "relaminarised", laminar ? "yes" : "no");
    if (laminar)
        warning("the flow has relaminarised; unless a control was meant to do that, raise the "
                "Reynolds number or widen the box");
}
