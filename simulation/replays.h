/* Runs of which only J is wanted, one after another. A restart file keeps those that are done, and
 * the one under way. Collective. */
#pragma once

#include "simulation/run.h"

/* One that fails before it runs has the J of a blow-up. After one that is not wanted, none is. */
typedef enum { REPLAY_RUNS, REPLAY_FAILS, REPLAY_NOT_WANTED } ReplayFate;

typedef struct {
    Simulation sim;
    RunSettings settings; /* its label, and what acts */
    Lanes *state;
    ReplayFate fate;
} Replay;

/* The time after which nothing adds to J. */
double objective_last_time(const Case *c, const Setup *setup);
/* Ends a replay at this time. */
void replay_end_at(Pool *pool, double end, Replay *replay);
/* Lets this multiple of a stored control act; its parameters stay as they are. */
Status replay_read_control(Pool *pool, const char *path, double scale, Replay *replay);

typedef struct {
    Job *job;
    const char *restart; /* may be NULL */
    double key;          /* a figure that tells this work from that of an earlier restart file */
    size_t count;
    Status (*open)(void *context, Pool *pool, size_t index, Replay *replay);
    void *context;
    bool bears_blow_up; /* J is then NaN, as it is if feedback chatters */
    /* These may be NULL. The first two get objective_flow and control_energy of each run. */
    double *flows, *efforts;
    size_t *done;
} Replays;

/* open may look at the objectives so far. */
Status replays_run(const Replays *replays, double *objectives);
