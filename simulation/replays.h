/* Runs of which only J is wanted, one after another. A restart file keeps those that are done, and
 * the one under way. Collective. */
#pragma once

#include "simulation/run.h"

typedef struct {
    Simulation sim;
    RunSettings settings; /* its label, and what acts */
    Lanes *state;
} Replay;

typedef struct {
    Job *job;
    const char *restart; /* may be NULL */
    double key;          /* a figure that tells this work from that of an earlier restart file */
    size_t count;
    Status (*open)(void *context, Pool *pool, size_t index, Replay *replay);
    void *context;
    bool bears_blow_up; /* J is then NaN */
} Replays;

Status replays_run(const Replays *replays, double *objectives);
