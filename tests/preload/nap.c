/* Preloaded into MPI ranks. A rank that waits by yielding gives its whole time slice to any busy
 * process beside it, while one that sleeps gets the core back as soon as it wakes. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include <dlfcn.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

int sched_yield(void) {
    return nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL);
}

/* Debian's MPICH never yields, but polls this function of UCX. */
unsigned ucp_worker_progress(void *worker);
unsigned ucp_worker_progress(void *worker) {
    static unsigned (*progress)(void *);
    if (!progress)
        *(void **)&progress = dlsym(RTLD_NEXT, "ucp_worker_progress");
    const unsigned events = progress(worker);
    if (events == 0)
        sched_yield();
    return events;
}

/* With NAP_AT_SAVING a small job lasts as long as a large one, without using a core. */
int fsync(int fd) {
    int (*sync)(int) = NULL;
    *(void **)&sync = dlsym(RTLD_NEXT, "fsync");
    if (getenv("NAP_AT_SAVING"))
        nanosleep(&(struct timespec){.tv_nsec = 700000000}, NULL);
    return sync(fd);
}
