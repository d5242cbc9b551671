#include "simulation/run.h"

#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "simulation/hooks/history.h"
#include "simulation/hooks/power.h"
#include "simulation/hooks/statistics.h"
#include "simulation/memory.h"
#include "simulation/results/streamwise.h"
#include "simulation/setup/feedback.h"

enum { STEPS_PER_COPY = 20 };

typedef struct {
    Pool pool;
    Job *job;
    const Simulation *sim;
    const RunSettings *settings;
    March march;
    History history;
    Power *power; /* may be NULL */
    Monitor monitor;
    Sampling sampling;
    ResolutionMeter meter;
    Restart restart;
    Summary *summary; /* once the run has ended */
    bool turbulent;   /* from the start */
    bool from_field;  /* resumed without a restart */
    Lanes *good;      /* a recent state that showed no sign of blowing up; may be NULL */
    FieldStamp good_stamp;
    double seconds; /* in steps and their history */
} Run;

static const char *run_path(Run *run, const char *name) {
    return path_join(&run->pool, run->settings->folder, name);
}

static const char *table_path(Run *run, const char *name) {
    return run_path(run, pool_print(&run->pool, "%s%s.csv", name,
                                    run->settings->baseline ? "_uncontrolled" : ""));
}

static const WallSeries *applied_control(const RunSettings *settings) {
    static const WallSeries none = {0};
    return settings->feedback ? feedback_record(settings->feedback)
                              : (settings->control ? settings->control : &none);
}

/* All that the rest of the run depends on. */
static void keep_run(void *context, const Archive *archive) {
    Run *run = context;
    march_keep(&run->march, archive);
    history_keep(&run->history, archive);
    sampling_keep(&run->sampling, archive);
    resolution_keep(&run->meter, archive);
    if (run->settings->feedback)
        feedback_keep(run->settings->feedback, archive);
    if (run->settings->receding)
        receding_keep(run->settings->receding, &run->march, archive);
    if (run->power)
        power_keep(run->power, archive);
}

static Status write_flow(const Run *run, const Lanes *state, const FieldStamp *stamp) {
    Pool pool = {0};
    const char *folder = run->settings->folder, *case_text = run->job->case_text;
    Status status =
        run->settings->feedback || run->settings->receding
            ? control_write(path_join(&pool, folder, "control.nc"), applied_control(run->settings),
                            run->settings->receding && case_controls_stress(run->sim->c), case_text)
            : STATUS_OK;
    if (status == STATUS_OK)
        status = field_write(path_join(&pool, folder, "field.nc"), run->sim->solver, state, stamp,
                             case_text);
    pool_release(&pool);
    return status;
}

/* What users read, at each saving. */
static Status write_outputs(void *context) {
    const Run *run = context;
    if (march_done(&run->march))
        sampling_close(&run->sampling, &run->march);
    TRY(sampling_write(&run->sampling, run->summary));
    return run->settings->baseline ? STATUS_OK
                                   : write_flow(run, run->march.state, &run->history.stamp);
}

static Status save(Run *run) {
    TRY(ON_ROOT(table_sync(run->history.table)));
    if (run->power)
        TRY(power_sync(run->power));
    if (run->settings->receding)
        TRY(receding_sync(run->settings->receding));
    return job_save(run->job, &run->restart, write_outputs);
}

/* For a folder without restarts, as the first release left them. */
static Status restore_from_field(Run *run) {
    const Solver *solver = run->sim->solver;
    const WallSeries *control = applied_control(run->settings);
    const char *path = run_path(run, "field.nc");
    FieldStamp *stamp = &run->history.stamp;
    March *march = &run->march;
    TRY(field_inspect(&run->pool, path, &solver->settings, stamp, NULL));
    if (!(stamp->steps >= 0))
        return FAIL(STATUS_RESOURCE,
                    "cannot resume: %s was not written by a run; start afresh with --force", path);
    if (run->settings->feedback) {
        WallSeries record;
        TRY(control_read(&run->pool, run_path(run, "control.nc"), solver, &record));
        feedback_resume(run->settings->feedback, &record, stamp->time);
    }
    TRY(field_read(path, solver, simulation_wall(&run->pool, run->sim, control, stamp->time),
                   march->state));
    *march = march_new(&run->pool, solver, &march->timeline, march->actuator, march->state);
    march->time = stamp->time;
    series_add(control, march->time, march->control);
    return STATUS_OK;
}

static Status restore(Run *run, bool *resuming) {
    RestartFound found = RESTART_ABSENT;
    if (run->settings->resume == RESUME_NEVER)
        return STATUS_OK;
    TRY(job_restore(run->job, &run->restart, &found));
    run->from_field = found == RESTART_ABSENT && run->settings->resume == RESUME_RESTART_OR_FIELD &&
                      job_has_earlier(run->job, run_path(run, "field.nc"));
    if (run->from_field)
        TRY(restore_from_field(run));
    *resuming = found == RESTART_LOADED || run->from_field;
    if (!*resuming && run->sim->setup.start.lost && run->sim->setup.start.spin_up == 0)
        return start_fail_lost(run->sim->c);
    if (run->march.time > run->march.timeline.end)
        return case_fail(run->sim->c, &run->sim->c->time.end,
                         "the run has already reached time %.10g; set a later end",
                         run->march.time);
    if (*resuming)
        note("resuming at time %.10g", run->march.time);
    return STATUS_OK;
}

static Status write_snapshot(Run *run) {
    const FieldStamp *stamp = &run->history.stamp;
    if (run->settings->baseline || run->sim->c->output.fields_every == 0)
        return STATUS_OK;
    TRY(ON_ROOT(folder_create(run_path(run, "fields"))));
    return field_write(
        run_path(run, pool_print(&run->pool, "fields/field_%010.0f.nc", stamp->steps)),
        run->sim->solver, run->march.state, stamp, run->job->case_text);
}

static void keep_good_state(Run *run) {
    if (run->good)
        state_copy(&run->sim->solver->grid, run->march.state, run->good);
    run->good_stamp = run->history.stamp;
}

static Status begin(Run *run, Lanes *state) {
    const RunSettings *settings = run->settings;
    const Solver *solver = run->sim->solver;
    bool resuming = false;
    run->march = run_march(&run->pool, run->sim, settings->control, settings->feedback, state);
    run->history = history_new(&run->pool, run->sim);
    run->power = power_new(&run->pool, run->sim);
    run->sampling = sampling_new(&run->pool, run->job, run->sim,
                                 settings->baseline ? NULL : settings->folder, state);
    run->meter = resolution_meter_new(&run->pool, solver, run->sim->reference,
                                      setup_is_disturbed(run->sim->c) || run->march.actuator.add,
                                      sampling_first_time(&run->sampling));
    run->restart =
        (Restart){run_path(run, settings->baseline ? "restart.uncontrolled.nc" : "restart.nc"),
                  keep_run, run};
    run->turbulent = sampling_is_turbulent(run->sim, state);
    TRY(restore(run, &resuming));
    run->turbulent |= run->sim->setup.start.lost && sampling_is_turbulent(run->sim, state);
    TRY(history_open(&run->pool, table_path(run, "history"), &run->march, resuming, &run->history));
    if (run->power)
        TRY(power_open(&run->pool, table_path(run, "power"), &run->march, &run->history,
                       run->power));
    if (!settings->baseline && memory_keeps_copy(&solver->settings.grid))
        run->good = state_new(&run->pool, &solver->grid);
    keep_good_state(run);
    if (resuming) {
        sampling_resume(&run->sampling, &run->march);
        return STATUS_OK;
    }
    sampling_record(&run->sampling, &run->march, run->history.control, 0);
    return write_snapshot(run);
}

static Status show_progress(const Run *run) {
    const Timeline *timeline = &run->march.timeline;
    return monitor_poll(run->monitor,
                        (run->march.time - timeline->start) / (timeline->end - timeline->start));
}

/* For work between two steps. */
static Status poll_waiting(void *context, double fraction) {
    Run *run = context;
    (void)fraction;
    if (job_save_is_due(run->job))
        TRY(save(run));
    return show_progress(run);
}

static double wall_stress(const Run *run) {
    return square(run->history.mean.re_tau * run->sim->solver->settings.flow.viscosity);
}

static Status take_step(Run *run) {
    const Case *c = run->sim->c;
    March *march = &run->march;
    if (run->settings->receding)
        TRY(receding_steer(run->settings->receding, march, (Monitor){poll_waiting, run}));
    const double earlier_energy = march->energy, start = progress_clock();
    TRY(march_step(march));
    sampling_record(&run->sampling, march, run->history.control,
                    (size_t)run->history.stamp.steps + 1);
    TRY(history_record(&run->history, march));
    resolution_record(&run->meter, march, (size_t)run->history.stamp.steps, wall_stress(run));
    if (run->power)
        TRY(power_record(run->power, march, &run->history));
    if (march->steps % STEPS_PER_COPY == 0 && march->dt * march->rate <= 1 &&
        march->energy < 1.1 * earlier_energy)
        keep_good_state(run);
    run->seconds += progress_clock() - start;
    if (march_has_passed(march, c->output.fields_every))
        TRY(write_snapshot(run));
    if (march_done(march))
        return STATUS_OK;
    if (march_has_passed(march, c->output.restart_every) || job_save_is_due(run->job))
        TRY(save(run));
    snprintf(run->job->detail, sizeof run->job->detail, "t = %.6g, E = %.4g", march->time,
             run->history.energy);
    return show_progress(run);
}

void summarise_windows(const Simulation *sim, double start, double end, Summary *summary) {
    summary_set_number(summary, "control_start", start);
    summary_set_number(summary, "control_end", end);
    if (!sim->physical || sim->setup.patch.x_end == 0)
        return;
    summary_set_number(summary, "control_x_start", sim->setup.patch.x_start);
    summary_set_number(summary, "control_x_end", sim->setup.patch.x_end);
}

static void summarise(const Run *run, Summary *summary) {
    const History *history = &run->history;
    const WallSeries *control = applied_control(run->settings);
    summary_set_number(summary, "time", history->stamp.time);
    summary_set_count(summary, "steps", (size_t)history->stamp.steps);
    summary_set_number(summary, "energy_initial", history->stamp.energy_initial);
    summary_set_number(summary, "energy_final", history->energy);
    summary_set_number(summary, "objective", history->stamp.objective);
    summary_set_number(summary, "re_tau", history->mean.re_tau);
    summary_set_number(summary, "cfl_max", history->stamp.cfl_max);
    if (run->march.steps > 0 || !summary_find(summary, "seconds_per_step"))
        summary_set_number(summary, "seconds_per_step",
                           run->seconds / (double)size_max(run->march.steps, 1));
    if (run->power)
        power_summarise(run->power, summary);
    if (run->settings->receding)
        receding_summarise(run->settings->receding, summary);
    if (control->knots == 0)
        return;
    summary_set_number(summary, "control_energy", history->stamp.control_effort / 2);
    summary_set_number(summary, "objective_flow",
                       history->stamp.objective - history_control_cost(history));
    summary_set_number(summary, "control_peak", series_peak(control, PART_NORMAL));
    if (case_controls_stress(run->sim->c)) {
        summary_set_number(summary, "control_stress_energy", history->stress_effort / 2);
        summary_set_number(summary, "control_stress_peak",
                           fmax(series_peak(control, PART_X), series_peak(control, PART_Z)));
    }
    summarise_windows(run->sim, control->times[0], control->times[control->knots - 1], summary);
}

static Status describe_layer(Run *run, Summary *summary) {
    const Simulation *sim = run->sim;
    History *history = &run->history;
    double *mean = sim->physical ? history->profile_sum : NULL;
    for (size_t i = 0; mean && i < sim->c->grid.nx; i++)
        mean[i] = history->profile_time > 0 ? mean[i] / history->profile_time : history->profile[i];
    if (sim->c->flow.kind == FLOW_BOUNDARY_LAYER && !run->march.actuator.add)
        streamwise_judge_box(sim, run->march.state, mean, summary);
    return mean ? streamwise_write(table_path(run, "streamwise"), sim, run->march.state,
                                   history->profile, mean)
                : STATUS_OK;
}

static Status write_mean_profile(Run *run) {
    static const char *const columns[] = {"y", "u_mean", "u_target"};
    const Objective *objective = &run->sim->objective;
    const MeanProfile *profile = objective->mean_profile;
    TableWriter *table = NULL;
    if (!profile)
        return STATUS_OK;
    TRY(ON_ROOT(table_open(&run->pool, table_path(run, "mean_profile"), columns, 3, 0, &table)));
    for (size_t j = 0; j < profile->count; j++) {
        const ProfilePoint point =
            mean_profile_point(profile, j, run->march.state, objective->target);
        const double row[] = {profile->heights[j].y, point.u, point.target};
        TRY(ON_ROOT(table_append(table, row)));
    }
    return ON_ROOT(table_sync(table));
}

static void measure_resolution(const Run *run, Summary *summary) {
    const Simulation *sim = run->sim;
    double stress = wall_stress(run);
    const Tails tails = resolution_tails(&run->meter, &run->march, &stress);
    Resolution worst = resolution_of_flow(&sim->solver->settings, tails, stress, run->turbulent);
    worst = resolution_worse(worst, resolution_of_growth(&run->march, sim->reference, tails));
    worst = resolution_worse(worst, sampling_resolution(&run->sampling, summary));
    resolution_summarise(resolution_worse(worst, sim->setup.shapes), "", summary);
}

static Status complete(Run *run, Lanes *state, Summary *summary) {
    TRY(begin(run, state));
    run->monitor = job_monitor(run->job, run->settings->label);
    Status status = STATUS_OK;
    while (status == STATUS_OK && !march_done(&run->march))
        status = take_step(run);
    const char *message = pool_print(&run->pool, "%s", error_message());
    summarise(run, summary);
    run->summary = summary;
    if (status == STATUS_NUMERICAL && run->good) {
        TRY(write_flow(run, run->good, &run->good_stamp));
        return FAIL(status, "%s. field.nc holds the flow at time %.6g", message,
                    run->good_stamp.time);
    }
    if (status == STATUS_OK || status == STATUS_STOPPED)
        TRY(save(run));
    if (status != STATUS_OK)
        return FAIL(status, "%s", message);
    TRY(write_mean_profile(run));
    measure_resolution(run, summary);
    sampling_judge(&run->sampling, state, summary);
    if (run->history.stamp.cfl_max > 1.5)
        warning("the step reached %.3g times its estimated stability limit; check the result with "
                "a shorter one",
                run->history.stamp.cfl_max);
    return run->march.steps > 0 || !run->from_field ? describe_layer(run, summary) : STATUS_OK;
}

Status simulate(Job *job, const Simulation *sim, const RunSettings *settings, Lanes *state,
                Summary *summary) {
    Run run = {.job = job, .sim = sim, .settings = settings};
    const Status status = complete(&run, state, summary);
    pool_release(&run.pool);
    return status;
}

Status simulate_copy(Job *job, const Simulation *sim, const RunSettings *settings,
                     Summary *summary) {
    Pool pool = {0};
    Lanes *state = state_new(&pool, &sim->solver->grid);
    state_copy(&sim->solver->grid, sim->initial, state);
    const Status status = simulate(job, sim, settings, state, summary);
    pool_release(&pool);
    return status;
}
