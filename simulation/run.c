#include "simulation/run.h"

#include "io/system/files.h"

static void set_actuators(const Run *run) {
    if (!run->sim->actuation)
        return;
    actuation_set(run->sim->actuation, run->settings.values);
    if (run->settings.feedback)
        run->sim->actuation->fed = feedback_signals(run->settings.feedback);
}

/* The signals of feedback end with their run. */
static void stop_feeding(void *actuation) {
    ((Actuation *)actuation)->fed = NULL;
}

Run *run_new(Pool *pool, Job *job, const Simulation *sim, const RunSettings *settings,
             Lanes *state) {
    Run *run = POOL_NEW(pool, 1, Run);
    const Timeline *timeline = &sim->setup.timeline;
    *run = (Run){pool,
                 job,
                 sim,
                 *settings,
                 .march = march_new(pool, sim->solver, timeline, (WallDrive){0}, state),
                 .means_start = timeline->start};
    for (size_t n = 0; n < MOST_HOOKS && settings->hooks[n]; n++)
        run->selves[n] = settings->hooks[n]->make ? settings->hooks[n]->make(run)
                                                  : (settings->context ? settings->context : run);
    if (pool->counts)
        return run;
    run_actuate(run, run->settings.control, settings->feedback);
    if (!settings->feedback)
        series_add(run_control(run), timeline->start, run->march.control);
    else if (feedback_signals(settings->feedback))
        pool_defer(pool, stop_feeding, sim->actuation);
    else
        memcpy(run->march.control, feedback_velocity(settings->feedback),
               wall_size(&sim->solver->grid) * sizeof(Lanes));
    return run;
}

void run_actuate(Run *run, WallSeries *control, Feedback *feedback) {
    run->settings.control = control;
    run->settings.feedback = feedback;
    set_actuators(run);
    if (!control && !feedback)
        return;
    run->march.drive = feedback ? feedback_drive(feedback) : series_drive(control);
    series_mark(run->pool, run_control(run), &run->march.timeline);
}

const WallSeries *run_control(const Run *run) {
    static const WallSeries none = {0};
    return run->settings.feedback ? feedback_record(run->settings.feedback)
                                  : (run->settings.control ? run->settings.control : &none);
}

Status run_notify(Run *run, RunEvent event) {
    for (size_t n = 0; n < MOST_HOOKS; n++)
        if (run->selves[n] && run->settings.hooks[n]->on[event])
            TRY(run->settings.hooks[n]->on[event](run->selves[n], run));
    return STATUS_OK;
}

void run_keep(void *context, const Archive *archive) {
    Run *run = context;
    march_keep(&run->march, archive);
    for (size_t n = 0; n < MOST_HOOKS; n++)
        if (run->selves[n] && run->settings.hooks[n]->keep)
            run->settings.hooks[n]->keep(run->selves[n], run, archive);
}

Status run_start(Run *run) {
    if (run->started)
        return STATUS_OK;
    set_actuators(run);
    TRY(run_notify(run, ON_START));
    run->started = true;
    if (run->settings.label)
        run->monitor = job_monitor(run->job, run->settings.label);
    return STATUS_OK;
}

Status run_poll(void *context, double fraction) {
    Run *run = context;
    const Timeline *timeline = &run->march.timeline;
    (void)fraction;
    TRY(run_notify(run, BETWEEN_STEPS));
    return monitor_poll(run->monitor, fmax(run->progress, (run->march.time - timeline->start) /
                                                              (timeline->end - timeline->start)));
}

Status run_step(Run *run) {
    TRY(run_start(run));
    TRY(run_notify(run, BEFORE_STEP));
    const double start = progress_clock();
    TRY(march_step(&run->march));
    TRY(run_notify(run, AFTER_STEP));
    run->seconds += progress_clock() - start;
    return run_done(run) ? STATUS_OK : run_poll(run, 0);
}

Status run_to_end(Run *run) {
    TRY(run_start(run));
    while (!run_done(run))
        TRY(run_step(run));
    return STATUS_OK;
}

Status run_finish(Run *run, Status status, Summary *summary) {
    if (!run->started)
        return status;
    run->failure = pool_print(run->pool, "%s", error_message());
    run->summary = summary;
    TRY(run_notify(run, ON_SUMMARY));
    if (status == STATUS_OK || status == STATUS_STOPPED)
        TRY(run_notify(run, ON_HALT));
    else if (status == STATUS_NUMERICAL)
        TRY(run_notify(run, ON_BLOW_UP));
    return status == STATUS_OK ? run_notify(run, ON_END) : FAIL(status, "%s", run->failure);
}

Status run_open_table(Run *run, const char *name, const char *const *columns, size_t count,
                      size_t rows, TableWriter **table) {
    TRY(ON_ROOT(table_open(run->pool, run_table_path(run, name), columns, count, rows, table)));
    run->tables[run->table_count++] = *table;
    return STATUS_OK;
}

const char *run_path(const Run *run, const char *name) {
    return run->settings.folder ? path_join(run->pool, run->settings.folder, name) : NULL;
}

const char *run_table_path(const Run *run, const char *name) {
    return run_path(run, pool_print(run->pool, "%s%s.csv", name,
                                    run->settings.baseline ? "_uncontrolled" : ""));
}
