/* The loop that takes a simulation through time. All else that happens around a step is a hook.
 * Collective. */
#pragma once

#include "control/feedback/law.h"
#include "core/statistics/statistics.h"
#include "io/table/table.h"
#include "simulation/job.h"
#include "simulation/simulation.h"

typedef enum {
    ON_OPEN,  /* the state is the start, until the restart hook replaces it */
    ON_START, /* before the first step, and whenever the flow or what acts on it is replaced */
    BEFORE_STEP,
    AFTER_STEP,
    BETWEEN_STEPS, /* also while a hook does long work; the run may be saved then */
    ON_WRITE,      /* a restart file has been written, and the files that users read follow */
    ON_SUMMARY,    /* the run has ended, stopped or failed, or is asked for its figures */
    ON_HALT,       /* then, if it has ended or stopped */
    ON_BLOW_UP,    /* or else, if that is how it failed */
    ON_END,        /* last, if it has reached its end */
    RUN_EVENTS
} RunEvent;

typedef struct Run Run;

/* Any function may be NULL. */
typedef struct {
    /* Allocates what the hook works with, and does no work. NULL leaves the hook out of this run.
     * A hook without make gets the run's context. */
    void *(*make)(Run *run);
    void (*keep)(void *self, Run *run, const Archive *archive);
    Status (*on[RUN_EVENTS])(void *self, Run *run);
} Hook;

enum { MOST_HOOKS = 16, MOST_TABLES = 16 };

typedef struct {
    const char *label;             /* of its progress; NULL to show none, and never stop */
    const Hook *hooks[MOST_HOOKS]; /* the first so many, in the order in which they are called */
    void *context;
    const char *folder, *restart; /* of its outputs, and its restart file; NULL for none */
    double restart_every;
    bool baseline;       /* it writes only tables, named *_uncontrolled.csv */
    bool from_field;     /* a folder without restart files goes on from its field */
    WallSeries *control; /* at most one of these three */
    Feedback *feedback;
    const WallSeries *guess; /* of a receding horizon; it may have no knots */
    Estimator *estimator;    /* may be NULL */
    const double *values;    /* of the actuators; with NULL those that are controls rest */
} RunSettings;

struct Run {
    Pool *pool;
    Job *job;
    const Simulation *sim;
    RunSettings settings;
    void *selves[MOST_HOOKS];
    TableWriter *tables[MOST_TABLES]; /* on the root; they reach the disk before a restart file */
    size_t table_count;
    March march;
    Monitor monitor;
    Summary *summary; /* NULL until its figures are wanted */
    const char *failure;
    RestartFound found;
    bool resumed, started;
    bool replaced;   /* its flow, by the library's caller */
    bool over;       /* a hook ends the run early */
    double progress; /* and may know it to be further than its time says */
    double seconds;  /* in steps and their hooks */
    /* What hooks leave for later ones. */
    struct History *history;
    const Statistics *statistics; /* NULL if there are none */
    double means_start;
    Resolution resolution;
};

/* On the caller's state, along the simulation's timeline. */
Run *run_new(Pool *pool, Job *job, const Simulation *sim, const RunSettings *settings,
             Lanes *state);

/* From now on this feedback acts, or else this control, unless that is NULL too. */
void run_actuate(Run *run, WallSeries *control, Feedback *feedback);

/* The knots of whatever acts; there are none if nothing does. */
const WallSeries *run_control(const Run *run);

/* Calls the hooks. */
Status run_notify(Run *run, RunEvent event);
/* Lists all that the rest of the run depends on; the run is the context, here and in run_poll. */
void run_keep(void *context, const Archive *archive);

static inline bool run_done(const Run *run) {
    return run->over || march_done(&run->march);
}

/* run_step and run_to_end start the run, if that is still to be done. */
Status run_start(Run *run);
Status run_step(Run *run);
Status run_to_end(Run *run);

/* For the Monitor of a hook's long work. */
Status run_poll(void *context, double fraction);

/* After the last step, whose status this takes and gives back. */
Status run_finish(Run *run, Status status, Summary *summary);

/* Opens name.csv, with so many of its rows kept. */
Status run_open_table(Run *run, const char *name, const char *const *columns, size_t count,
                      size_t rows, TableWriter **table);

/* In the run's folder, or NULL; and the same for name.csv. */
const char *run_path(const Run *run, const char *name);
const char *run_table_path(const Run *run, const char *name);
