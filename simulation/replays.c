#include "simulation/replays.h"

#include "io/netcdf/control_file.h"
#include "simulation/hooks/history.h"
#include "simulation/hooks/hooks.h"

enum { FIGURES = 3 };
static const char *const KEYS[FIGURES] = {"objective", "objective_flow", "control_energy"};

/* What the restart file holds. */
typedef struct {
    double key, *figures[FIGURES];
    size_t count, done;
    bool marching; /* so it holds a run too */
} Record;

double objective_last_time(const Case *c, const Setup *setup) {
    const bool on_walls = setup->knots > 0 || setup_feeds_back(c, setup);
    const double acting =
        fmax(on_walls ? c->control.end : c->objective.end, actuation_span(&setup->actuation).end);
    return fmin(fmax(c->objective.end, acting), setup->timeline.end);
}

void replay_end_at(Pool *pool, double end, Replay *replay) {
    replay->sim.setup.timeline.end = end;
    timeline_add_marks(pool, &replay->sim.setup.timeline, 0, NULL);
    replay->sim.objective.end = fmin(replay->sim.objective.end, end);
}

Status replay_read_control(Pool *pool, const char *path, double scale, Replay *replay) {
    const ActuationSettings *actuation = &replay->sim.setup.actuation;
    WallSeries *control = POOL_NEW(pool, 1, WallSeries);
    double *values = actuation_values_new(pool, actuation, NULL);
    ControlFile file;
    TRY(control_read(pool, path, replay->sim.solver, control));
    TRY(team_agree(control_open(pool, path, NULL, &file)));
    TRY(team_agree(signals_read(file.dataset, actuation, values)));
    lanes_scale(control->knots * wall_size(&replay->sim.solver->grid), scale, control->walls);
    for (size_t n = actuation->parameter_count; n < actuation->value_count; n++)
        values[n] *= scale;
    replay->settings.control = control->knots > 0 ? control : NULL;
    replay->settings.values = values;
    return STATUS_OK;
}

/* The names have the number of runs, as work that is extended may need more of them. */
static void keep_record(void *context, const Archive *archive) {
    SCRATCH_POOL(pool);
    Record *record = context;
    keep_number(archive, "replays.key", &record->key);
    for (size_t n = 0; n < FIGURES; n++)
        if (record->figures[n])
            keep_optional(archive, pool_print(&pool, "replays.%s_%zu", KEYS[n], record->count),
                          record->figures[n], record->count);
    keep_count(archive, "replays.done", &record->done);
    keep_flag(archive, "replays.marching", &record->marching);
}

static void keep_beside_run(void *self, Run *run, const Archive *archive) {
    (void)run;
    keep_record(self, archive);
}

static Status march_replay(Pool *pool, const Replays *replays, Replay *replay, Record *record,
                           Summary *summary) {
    static const Hook hook = {.keep = keep_beside_run};
    const Hook *const hooks[] = {&HISTORY_HOOK,   &ESTIMATOR_HOOK, &CONTROL_HOOK,
                                 &ACTUATORS_HOOK, &hook,           &RESTART_HOOK};
    RunSettings *settings = &replay->settings;
    memcpy(settings->hooks, hooks, sizeof hooks);
    settings->context = record;
    settings->restart = replays->restart;
    Run *run = run_new(pool, replays->job, &replay->sim, settings, replay->state);
    if (record->marching)
        TRY(run_notify(run, ON_OPEN));
    record->marching = true;
    const Status status = run_to_end(run);
    const bool chatters =
        status == STATUS_OK && settings->feedback && feedback_chatters(settings->feedback);
    if ((status == STATUS_NUMERICAL || chatters) && replays->bears_blow_up)
        return STATUS_OK;
    run->summary = summary;
    return status == STATUS_OK ? run_notify(run, ON_SUMMARY) : run_finish(run, status, summary);
}

Status replays_run(const Replays *replays, double *objectives) {
    const Record fresh = {
        replays->key, {objectives, replays->flows, replays->efforts}, .count = replays->count};
    Record record = fresh;
    const Restart restart = {replays->restart, keep_record, &record};
    TRY(job_restore(replays->job, &restart, &(RestartFound){0}));
    if (record.key != replays->key)
        record = fresh;
    while (record.done < replays->count) {
        SCRATCH_POOL(pool);
        Summary *summary = summary_new(&pool);
        Replay replay;
        TRY(replays->open(replays->context, &pool, record.done, &replay));
        if (replay.fate == REPLAY_NOT_WANTED)
            break;
        if (replay.fate == REPLAY_RUNS)
            TRY(march_replay(&pool, replays, &replay, &record, summary));
        for (size_t n = 0; n < FIGURES; n++)
            if (record.figures[n])
                record.figures[n][record.done] = summary_number(summary, KEYS[n]);
        record.done++;
        record.marching = false;
        TRY(job_save(replays->job, &restart, NULL));
    }
    if (replays->done)
        *replays->done = record.done;
    return STATUS_OK;
}
