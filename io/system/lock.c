#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for flock */
#include "io/system/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "core/support/clock.h"

static void close_file(void *file) {
    close(*(int *)file);
}

/* NFS locks only a file that is open for writing, so the folder itself will not do. */
bool lock_take(Pool *pool, const char *path, LockKind kind, double patience) {
    int *file = POOL_NEW(pool, 1, int);
    *file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (*file < 0)
        return true;
    pool_defer(pool, close_file, file);
    const double start = clock_now();
    while (flock(*file, (kind == LOCK_SOLE ? LOCK_EX : LOCK_SH) | LOCK_NB) != 0 &&
           errno == EWOULDBLOCK) {
        if (clock_now() - start > patience)
            return false;
        nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
    }
    return true;
}
