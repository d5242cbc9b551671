/* One command on one case: its output folder, its summary and its progress. Collective. */
#pragma once

#include "core/step/march.h"
#include "io/case/case.h"
#include "io/netcdf/restart_file.h"
#include "io/summary.h"
#include "io/system/progress.h"
#include "simulation/options.h"

typedef struct Job {
    Pool *pool;
    Options options;
    Status (*perform)(struct Job *job); /* runs the command that a job's options name */
    Case c;
    const char *folder; /* NULL for a job of the library that writes nothing */
    bool for_library;   /* which prints no summary, and starts no program to draw figures */
    const char *case_text;
    const char *start_record; /* may be NULL */
    Summary *summary;
    bool opened;     /* the folder is ours */
    bool resuming;   /* and it holds earlier work on this case */
    bool shared;     /* with the other tasks of a job array */
    bool unfinished; /* they have work left */
    double started;
    double clock_used;         /* of time.wall_clock, before it started */
    double saved, saving_cost; /* when the last saving ended, and its seconds */
    Progress progress;
    const Restart *restart; /* of the monitored work, while that lasts; may be NULL */
    char detail[128];       /* shown with the progress */
} Job;

/* Runs a call on the root alone, and gives every rank its status. */
#define ON_ROOT(call) team_agree(team_is_root() ? (call) : STATUS_OK)

/* Reads the case. */
Status job_load(Job *job);

/* Fails if the folder holds results and the options do not allow for them. */
Status job_check_folder(const Job *job);

/* Takes the folder, once the case is known to be good, and writes the case as run. */
Status job_open(Job *job);

/* On the root: writes the case as run again, for a command that names no files. */
Status job_record_case(Job *job);

/* Writes summary.json as it stands. */
Status job_write_summary(const Job *job);

/* On resuming: whether the earlier work left this file, and a figure of its summary or NaN. */
bool job_has_earlier(const Job *job, const char *path);
double job_earlier_number(const Job *job, const char *key);

/* Fills what the restart lists, if the job is resuming and there is one. */
Status job_restore(const Job *job, const Restart *restart, RestartFound *found);

/* Whether it is time to save, unasked. Then, or at a stop, put the tables on the disk and call
 * job_save, which also calls outputs(restart->context) unless that is NULL. */
bool job_save_is_due(const Job *job);
Status job_save(Job *job, const Restart *restart, Status (*outputs)(void *context));

/* Starts a new piece of work. Polling it shows progress, and gives STATUS_STOPPED after a signal
 * or at the wall-clock limit. */
Monitor job_monitor(Job *job, const char *label);
/* The same, and it saves the restart when that is due and at a stop. */
Monitor job_saving_monitor(Job *job, const char *label, const Restart *restart);

/* From now on a signal asks for a stop. */
void job_catch_signals(void);

/* NULL without a folder. Tables and restart files with that path are not written. */
const char *job_path(const Job *job, const char *name);

/* Writes the summary and the page, whatever the status, and returns the final status. */
Status job_finish(Job *job, Status status);
