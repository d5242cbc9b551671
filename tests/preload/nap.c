/* Preloaded into MPI ranks. A rank that waits by yielding gives its whole time slice to any busy
 * process beside it, while one that sleeps gets the core back as soon as it wakes. */
#include <sched.h>
#include <time.h>

int sched_yield(void) {
    return nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL);
}
