#include "simulation/job.h"

#include <signal.h>

#include "io/case/idle.h"
#include "io/case/resume.h"
#include "io/report/report.h"
#include "io/system/files.h"
#include "io/system/folder.h"
#include "io/system/inputs.h"

#include "io/version.h"

/* Seconds between savings: a part of the time run so far, within bounds; but saving may take only
 * a small part of the time. */
static const double PART_AT_RISK = 0.05, LEAST_PAUSE = 0.5, LONGEST_PAUSE = 600;
static const double PART_SAVING = 0.02;

static volatile sig_atomic_t stop_signal;

static void request_stop(int number) {
    stop_signal = number;
}

/* A second interrupt from the keyboard ends the program at once. */
void job_catch_signals(void) {
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
    action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
}

const char *job_path(const Job *job, const char *name) {
    return job->folder ? path_join(job->pool, job->folder, name) : NULL;
}

/* That of its file, without the folder and the ending. */
static const char *case_name(const Job *job) {
    const char *path = job->options.argument;
    if (!path || strcmp(path, "/dev/null") == 0)
        return "case";
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *suffix = strrchr(name, '.');
    return pool_print(job->pool, "%.*s", (int)(suffix ? (size_t)(suffix - name) : strlen(name)),
                      name);
}

Status job_load(Job *job) {
    const Options *options = &job->options;
    if (!options->argument)
        return FAIL(STATUS_BAD_INPUT, "name a case file: shearwater %s CASE.ini", options->command);
    job->folder = options->folder
                      ? options->folder
                      : pool_print(job->pool, "results/%s-%s", case_name(job), options->command);
    return team_agree(case_load(job->pool, options->argument, options->overrides,
                                options->override_count, &job->c));
}

Status job_check_folder(const Job *job) {
    return !job->folder || job->options.force || job->options.resume
               ? STATUS_OK
               : ON_ROOT(folder_check_unused(job->folder, &job->c, NULL));
}

static const char *record_path(const Job *job, bool is_own) {
    return is_own ? job_path(job, "case_as_run.ini") : folder_case_path(job->pool, job->folder);
}

/* The earlier figures stand until this run replaces them, so finished work is not repeated. */
static Status take_over(const Job *job, const char *inputs, const char *stored) {
    Summary *earlier = NULL;
    TRY(summary_read(job->pool, job_path(job, "summary.json"), &earlier));

    const char *obstacle = inputs_obstacle(job->pool, inputs, stored);
    if (!obstacle)
        obstacle = resume_obstacle(job->pool, &job->c, job->options.command, stored,
                                   summary_text(earlier, "command"));
    if (obstacle)
        return FAIL(STATUS_BAD_INPUT, "cannot resume in %s: %s, or choose another folder with -o",
                    job->folder, obstacle);
    const char *status = summary_text(earlier, "status");
    if (case_has(&job->c, &job->c.time.end) && summary_number(earlier, "time") > job->c.time.end &&
        status && strcmp(status, "failed") != 0)
        return case_fail(&job->c, &job->c.time.end,
                         "the run has already reached time %.10g; set a later end",
                         summary_number(earlier, "time"));
    for (const SummaryEntry *entry = earlier->first; entry; entry = entry->next)
        if (entry->kind == SUMMARY_NUMBER)
            summary_set_number(job->summary, entry->key, entry->number);
        else if (entry->kind == SUMMARY_COUNT)
            summary_set_count(job->summary, entry->key, entry->count);
    return STATUS_OK;
}

/* A kill between the first two files of a run leaves its case alone in the folder. */
static bool is_own_record(const Job *job, const char *record) {
    char *stored = NULL;
    const char *command = job->options.command;
    return job->options.resume &&
           file_read(job->pool, record, CASE_FILE_LIMIT, &stored, NULL) == STATUS_OK &&
           !resume_obstacle(job->pool, &job->c, command, stored, command);
}

/* No kill may leave a summary without a case, or a new case beside a summary that says "done". */
static Status take_folder(Job *job) {
    const char *summary = job_path(job, "summary.json");
    const bool is_own = folder_is_input(job_path(job, "case.ini"), &job->c);
    const char *inputs = inputs_record(job->pool, &job->c, job->folder);
    const char *as_run = pool_print(job->pool, "%s%s%s", job->case_text,
                                    job->start_record ? job->start_record : "", inputs);
    TRY(folder_claim(job->pool, job->folder, job->shared ? LOCK_SHARED : LOCK_SOLE));
    job->resuming = job->options.resume && path_exists(summary);
    if (job->resuming) {
        char *stored = NULL;
        TRY(file_read(job->pool, record_path(job, false), CASE_FILE_LIMIT, &stored, NULL));
        TRY(take_over(job, inputs, stored));
        TRY(summary_write(job->summary, summary));
        return file_write(
            record_path(job, is_own),
            pool_print(job->pool, "%s%s", as_run, inputs_gone(job->pool, inputs, stored)));
    }
    const char *record = record_path(job, is_own);
    TRY(job->options.force ? folder_clear(job->folder, &job->c)
                           : folder_check_unused(job->folder, &job->c,
                                                 is_own_record(job, record) ? record : NULL));
    TRY(file_write(record_path(job, is_own), as_run));
    return summary_write(job->summary, summary);
}

Status job_open(Job *job) {
    CASE_USE_IF(!job->for_library, &job->c, &job->c.output.figures);
    if (strcmp(job->options.command, "campaign") != 0)
        case_warn_of_idle_keys(&job->c);
    job->case_text = case_text(job->pool, &job->c);
    summary_set_text(job->summary, "status", "running");
    summary_set_text(job->summary, "version", SHEARWATER_VERSION);
    summary_set_text(job->summary, "command", job->options.command);
    summary_set_text(job->summary, "case", case_name(job));
    if (!job->folder)
        return STATUS_OK;
    TRY(ON_ROOT(take_folder(job)));
    team_broadcast(&job->resuming, sizeof job->resuming);
    job->opened = true;
    return STATUS_OK;
}

Status job_record_case(Job *job) {
    job->case_text = case_text(job->pool, &job->c);
    return file_write(record_path(job, false), job->case_text);
}

Status job_write_summary(const Job *job) {
    return job->folder ? ON_ROOT(summary_write(job->summary, job_path(job, "summary.json")))
                       : STATUS_OK;
}

bool job_has_earlier(const Job *job, const char *path) {
    return team_max(job->resuming && path && team_is_root() && path_exists(path)) > 0;
}

double job_earlier_number(const Job *job, const char *key) {
    double value = job->resuming ? summary_number(job->summary, key) : NAN;
    team_broadcast(&value, sizeof value);
    return value;
}

Status job_restore(const Job *job, const Restart *restart, RestartFound *found) {
    *found = RESTART_ABSENT;
    return job->resuming ? restart_read(restart, found) : STATUS_OK;
}

bool job_save_is_due(const Job *job) {
    const double now = progress_clock();
    const double pause =
        fmin(fmax(PART_AT_RISK * (now - job->started), LEAST_PAUSE), LONGEST_PAUSE);
    return team_max(team_is_root() &&
                    now - job->saved > fmax(pause, job->saving_cost / PART_SAVING)) > 0;
}

Status job_save(Job *job, const Restart *restart, Status (*outputs)(void *context)) {
    const double start = progress_clock();
    TRY(restart_write(restart, job->case_text));
    if (outputs)
        TRY(outputs(restart->context));
    job->saved = progress_clock();
    job->saving_cost = job->saved - start;
    return STATUS_OK;
}

static Status poll(void *context, double fraction) {
    Job *job = context;
    const bool late = job->folder && case_has(&job->c, &job->c.time.wall_clock) &&
                      progress_clock() - job->started + job->clock_used > job->c.time.wall_clock;
    const bool wanted = progress_update(&job->progress, fraction, "%s", job->detail);
    const double cause = team_max(stop_signal || !wanted ? 2 : late);
    if (job->restart && (cause > 0 || job_save_is_due(job)))
        TRY(job_save(job, job->restart, NULL));
    if (cause == 0)
        return STATUS_OK;
    if (!wanted)
        return FAIL(STATUS_STOPPED, "stopped by the caller");
    return FAIL(STATUS_STOPPED, "stopped %s; add --resume to continue",
                cause == 2 ? "by a signal" : "at time.wall_clock");
}

Monitor job_monitor(Job *job, const char *label) {
    return job_saving_monitor(job, label, NULL);
}

Monitor job_saving_monitor(Job *job, const char *label, const Restart *restart) {
    job->restart = restart;
    job->progress = progress_start(label);
    job->detail[0] = '\0';
    return (Monitor){poll, job};
}

static void set_warnings(const Job *job) {
    size_t count = 0;
    const char *const *warnings = warning_list(&count);
    if (count > 0)
        summary_set_texts(job->summary, "warnings", warnings, count);
}

static Status write_results(const Job *job, Status status) {
    summary_set_number(job->summary, "seconds", progress_clock() - job->started);
    if (!job->for_library && (status == STATUS_OK || status == STATUS_NUMERICAL))
        summary_print(job->summary, stdout);
    set_warnings(job);
    TRY(summary_write(job->summary, job_path(job, "summary.json")));
    return report_write(job->folder,
                        job->c.output.figures && !job->for_library && status != STATUS_STOPPED);
}

Status job_finish(Job *job, Status status) {
    progress_clear();
    if (!job->opened)
        return status;
    const char *message = pool_print(job->pool, "%s", error_message());
    summary_set_text(job->summary, "status",
                     status == STATUS_OK ? (job->unfinished ? "running" : "done")
                                         : (status == STATUS_STOPPED ? "stopped" : "failed"));
    if (status != STATUS_OK)
        summary_set_text(job->summary, "error", message);
    const Status written = ON_ROOT(write_results(job, status));
    if (status != STATUS_OK)
        return FAIL(status, "%s", message);
    if (written == STATUS_OK)
        note("results are in %s", job_path(job, "index.html"));
    return written;
}
