/* The profiles at the end of a run: streamwise.csv of a growing layer, with the energy averaged
 * over the last period of its sources, its bubble and streamlines, and mean_profile.csv for that
 * objective. */
#include "core/statistics/profiles.h"
#include "control/objectives/mean_profile.h"
#include "simulation/hooks/history.h"
#include "simulation/results/separation.h"
#include "simulation/results/streamwise.h"

typedef struct {
    double *sum, duration; /* of the energy along x */
} Average;

static void *make(Run *run) {
    Average *average = POOL_NEW(run->pool, 1, Average);
    average->sum = POOL_NEW(run->pool, run->sim->solver->settings.grid.nx, double);
    return average;
}

static void keep(void *self, Run *run, const Archive *archive) {
    Average *average = self;
    const Simulation *sim = run->sim;
    double end = sim->setup.timeline.end;
    keep_number(archive, "history.end", &end);
    if (end != sim->setup.timeline.end) /* the last period is now another */
        return;
    keep_values(archive, "history.profile_sum", average->sum, sim->physical ? sim->c->grid.nx : 0);
    keep_number(archive, "history.profile_time", &average->duration);
}

static Status record(void *self, Run *run) {
    Average *average = self;
    const March *march = &run->march;
    if (!run->sim->physical || run->sim->frequency == 0)
        return STATUS_OK;
    const double weight = fmax(
        fmin(march->dt, march->time - (march->timeline.end - 2 * M_PI / run->sim->frequency)), 0);
    for (size_t i = 0; i < run->sim->c->grid.nx; i++)
        average->sum[i] += weight * run->history->profile[i];
    average->duration += weight;
    return STATUS_OK;
}

static Status write_mean_profile(Run *run) {
    static const char *const columns[] = {"y", "u_mean", "u_target"};
    const Density *density = &run->sim->objective.density;
    const MeanProfile *profile = density->room;
    TableWriter *table = NULL;
    TRY(run_open_table(run, "mean_profile", columns, 3, 0, &table));
    for (size_t j = 0; j < profile->count; j++) {
        const ProfilePoint point =
            mean_profile_point(profile, j, run->march.state, density->target);
        const double row[] = {profile->heights[j].y, point.u, point.target};
        TRY(ON_ROOT(table_append(table, row)));
    }
    return ON_ROOT(table_sync(table));
}

/* The bubble is that of the mean over time, if there is one. */
static Status report_layer(Run *run, const double *mean_energy) {
    SCRATCH_POOL(pool);
    const Simulation *sim = run->sim;
    const LayerMean last = layer_mean(&pool, sim->solver, run->march.state);
    LayerMean mean = last;
    if (run->statistics && run->statistics->samples > 1) {
        const Profiles profiles = profiles_new(&pool, run->statistics);
        mean = profiles_layer(&pool, &profiles);
    }
    separation_judge(sim, mean, run->summary);
    if (flow_has_lid(&sim->solver->settings.flow) || summary_find(run->summary, "separation"))
        TRY(ON_ROOT(streamlines_write(run_table_path(run, "streamlines"), sim, mean)));
    return streamwise_write(run_table_path(run, "streamwise"), sim, last, run->history->profile,
                            mean_energy);
}

static Status end(void *self, Run *run) {
    const Average *average = self;
    const Simulation *sim = run->sim;
    const double *profile = run->history->profile;
    if (sim->objective.density.observable == &MEAN_PROFILE_OBSERVABLE)
        TRY(write_mean_profile(run));
    if (run->march.steps == 0 && run->resumed && run->found != RESTART_LOADED)
        return STATUS_OK; /* a field holds no average, so the earlier table stands */
    double *mean = sim->physical ? average->sum : NULL;
    for (size_t i = 0; mean && i < sim->c->grid.nx; i++)
        mean[i] = average->duration > 0 ? mean[i] / average->duration : profile[i];
    if (kind_is_layer(sim->c->flow.kind) && !run->march.drive.add &&
        !(sim->setup.actuation.controls && run->settings.values))
        streamwise_judge_box(sim, run->march.state, mean, run->summary);
    return mean && run->settings.folder ? report_layer(run, mean) : STATUS_OK;
}

const Hook PROFILES_HOOK = {make, keep, {[AFTER_STEP] = record, [ON_END] = end}};
