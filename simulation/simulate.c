#include "simulation/simulate.h"

#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "simulation/ensemble.h"
#include "simulation/hooks/history.h"
#include "simulation/start/initial.h"

/* A receding horizon makes the control that the others see, and those after the history read it. */
static const Hook *const HOOKS[MOST_HOOKS] = {
    &RECEDING_HOOK, &HISTORY_HOOK,    &ESTIMATOR_HOOK, &STATISTICS_HOOK, &POWER_HOOK,
    &CONTROL_HOOK,  &ACTUATORS_HOOK,  &SENSORS_HOOK,   &FIELDS_HOOK,     &ANIMATION_HOOK,
    &PROFILES_HOOK, &RESOLUTION_HOOK, &RESTART_HOOK};

RunSettings with_outputs(Pool *pool, const Simulation *sim, RunSettings settings) {
    memcpy(settings.hooks, HOOKS, sizeof HOOKS);
    settings.restart_every = sim->c->output.restart_every;
    if (settings.folder)
        settings.restart = path_join(pool, settings.folder,
                                     settings.baseline ? "restart.uncontrolled.nc" : "restart.nc");
    return settings;
}

/* For a folder without restart files, as the first release left them. */
static Status resume_from_field(Run *run, const char *path) {
    const Solver *solver = run->sim->solver;
    History *history = run->history;
    March *march = &run->march;
    FieldStamp stamp;
    TRY(field_inspect(run->pool, path, &solver->settings, &stamp, NULL));
    if (!(stamp.steps >= 0))
        return FAIL(STATUS_RESOURCE,
                    "cannot resume: %s was not written by a run; start afresh with --force", path);
    if (run->settings.feedback) {
        WallSeries record;
        TRY(control_read(run->pool, run_path(run, "control.nc"), solver, &record));
        feedback_resume(run->settings.feedback, &record, stamp.time);
    }
    TRY(field_read(path, solver, simulation_wall(run->pool, run->sim, run_control(run), stamp.time),
                   march->state));
    *march = march_new(run->pool, solver, &march->timeline, march->drive, march->state);
    march->time = stamp.time;
    series_add(run_control(run), march->time, march->control);
    history->objective =
        (ObjectiveSum){stamp.time, stamp.objective, .effort.velocity = stamp.control_effort};
    history->steps = (size_t)stamp.steps;
    history->energy_initial = stamp.energy_initial;
    history->cfl_max = stamp.cfl_max;
    run->resumed = true;
    return STATUS_OK;
}

Status simulate_open(Pool *pool, Job *job, const Simulation *sim, RunSettings settings,
                     Lanes *state, Run **made) {
    settings = with_outputs(pool, sim, settings);
    Run *run = *made = run_new(pool, job, sim, &settings, state);
    const char *field = run_path(run, "field.nc");
    TRY(run_notify(run, ON_OPEN));
    if (run->found == RESTART_ABSENT && settings.from_field && !settings.estimator &&
        sim->setup.actuation.count + sim->setup.sensor_count == 0 && job_has_earlier(job, field))
        TRY(resume_from_field(run, field));
    if (!run->resumed && sim->setup.start.lost && sim->setup.start.spin_up == 0)
        return start_fail_lost(sim->c);
    if (run->march.time > run->march.timeline.end)
        return case_fail(sim->c, &sim->c->time.end,
                         "the run has already reached time %.10g; set a later end",
                         run->march.time);
    if (run->resumed)
        note("resuming at time %.10g", run->march.time);
    return STATUS_OK;
}

Status simulate(Job *job, const Simulation *sim, RunSettings settings, Lanes *state,
                Summary *summary) {
    SCRATCH_POOL(pool);
    Run *run = NULL;
    TRY(simulate_open(&pool, job, sim, settings, state ? state : simulation_copy_start(&pool, sim),
                      &run));
    TRY(run_finish(run, run_to_end(run), summary));
    pool_release(&pool);
    return ensemble_complete(job, sim, &settings, summary);
}
