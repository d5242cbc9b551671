/* Members of a campaign side by side, each in a process of its own, so that none can take the
 * others with it. They die with this process. Not for use under MPI, nor after OpenMP's threads
 * have started, which a fork does not copy. */
#pragma once

#include <sys/types.h>

#include "cli/campaign/member.h"

typedef struct {
    pid_t process; /* 0 if the place is free */
    size_t member;
} Worker;

typedef struct {
    Campaign *campaign;
    Worker *places;
    size_t size, busy;
    size_t threads; /* for each member, as is the memory */
    double memory;
    bool stopped; /* a member was asked to stop */
} Workers;

/* There must be a free place. */
Status workers_start(Workers *workers, size_t member);
bool workers_has(const Workers *workers, size_t member);

/* Whether a member has ended, and which. Its result is then set. */
bool workers_collect(Workers *workers, size_t *member);

/* Asks all to save and end. */
void workers_stop(const Workers *workers);
