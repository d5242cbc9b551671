#include "simulation/replays.h"

#include "simulation/hooks/history.h"
#include "simulation/hooks/hooks.h"

/* What the restart file holds. */
typedef struct {
    double key, *objectives;
    size_t count, done;
    bool marching; /* so it holds a run too */
} Record;

static void keep_record(void *context, const Archive *archive) {
    Record *record = context;
    keep_number(archive, "replays.key", &record->key);
    /* The name has their number, as work that is extended may need more of them. */
    char name[48];
    snprintf(name, sizeof name, "replays.objectives_%zu", record->count);
    keep_optional(archive, name, record->objectives, record->count);
    keep_count(archive, "replays.done", &record->done);
    keep_flag(archive, "replays.marching", &record->marching);
}

static void keep_beside_run(void *self, Run *run, const Archive *archive) {
    (void)run;
    keep_record(self, archive);
}

static Status run_next(const Replays *replays, const Restart *restart, Record *record) {
    static const Hook hook = {.keep = keep_beside_run};
    SCRATCH_POOL(pool);
    Replay replay;
    TRY(replays->open(replays->context, &pool, record->done, &replay));
    RunSettings *settings = &replay.settings;
    settings->hooks[0] = &HISTORY_HOOK;
    settings->hooks[1] = &hook;
    settings->hooks[2] = &RESTART_HOOK;
    settings->context = record;
    settings->restart = restart->path;
    Run *run = run_new(&pool, replays->job, &replay.sim, settings, replay.state);
    if (record->marching)
        TRY(run_notify(run, ON_OPEN));
    record->marching = true;
    const Status status = run_to_end(run);
    if (status != STATUS_OK && !(status == STATUS_NUMERICAL && replays->bears_blow_up))
        return run_finish(run, status, summary_new(&pool));
    record->objectives[record->done++] = status == STATUS_OK ? run->history->objective.value : NAN;
    record->marching = false;
    return job_save(replays->job, restart, NULL);
}

Status replays_run(const Replays *replays, double *objectives) {
    Record record = {NAN, objectives, .count = replays->count};
    const Restart restart = {replays->restart, keep_record, &record};
    TRY(job_restore(replays->job, &restart, &(RestartFound){0}));
    if (record.key != replays->key)
        record = (Record){replays->key, objectives, .count = replays->count};
    while (record.done < replays->count)
        TRY(run_next(replays, &restart, &record));
    return STATUS_OK;
}
