#include "io/system/machine.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "core/support/team.h"
#include "io/system/files.h"

/* NULL with any other BLAS. */
void openblas_set_num_threads(int threads) __attribute__((weak));
int openblas_get_num_threads(void) __attribute__((weak));
char *openblas_get_corename(void) __attribute__((weak));

/* The rest of the first line of a file that starts with the label, or NULL. */
static char *labelled(Pool *pool, const char *path, const char *label) {
    FILE *file = fopen(path, "r");
    char line[1024], *rest = NULL;
    while (file && !rest && fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0)
            rest = pool_print(pool, "%.*s", (int)strcspn(line + strlen(label), "\n"),
                              line + strlen(label));
    if (file)
        fclose(file);
    return rest;
}

static double labelled_number(const char *path, const char *label, double otherwise) {
    SCRATCH_POOL(pool);
    const char *text = labelled(&pool, path, label);
    char *end = NULL;
    double value = text ? strtod(text, &end) : 0;
    value = text && end != text ? value : otherwise;
    return value;
}

/* A batch system may set its limit on any group above ours. */
static double group_limit(void) {
    SCRATCH_POOL(pool);
    double limit = labelled_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", INFINITY);
    char *group = labelled(&pool, "/proc/self/cgroup", "0::");
    while (group) {
        limit = fmin(limit, labelled_number(pool_print(&pool, "/sys/fs/cgroup%s/memory.max", group),
                                            "", INFINITY));
        char *slash = strrchr(group, '/');
        if (!slash)
            break;
        *slash = '\0';
    }
    return limit;
}

static double own_limit = INFINITY;

void machine_limit_memory(double bytes) {
    own_limit = bytes;
}

double machine_memory(void) {
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double unused =
        1024 * labelled_number("/proc/meminfo", "MemAvailable:", installed / 1024);
    double memory = fmin(unused, group_limit()) / (double)team_neighbours();
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        memory = fmin(memory, fmax((double)limit.rlim_cur -
                                       1024 * labelled_number("/proc/self/status", "VmSize:", 0),
                                   0));
    return -team_max(-fmin(memory, own_limit));
}

double machine_peak_memory(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return 1024 * labelled_number("/proc/self/status", "VmHWM:", (double)usage.ru_maxrss);
}

double machine_disk(const char *folder) {
    SCRATCH_POOL(pool);
    struct statvfs about = {0};
    while (statvfs(folder, &about) != 0 && strlen(folder) > 1)
        folder = path_folder(&pool, folder);
    return (double)about.f_bavail * (double)about.f_frsize;
}

/* An OpenBLAS that was built with OpenMP sets the number of our threads with its own. */
int machine_set_blas_threads(int threads) {
    const int ours = omp_get_max_threads();
    const int before = openblas_get_num_threads ? openblas_get_num_threads() : 1;
    if (openblas_set_num_threads && threads != before)
        openblas_set_num_threads(threads);
    omp_set_num_threads(ours);
    return before;
}

const char *machine_blas_kernel(void) {
    return openblas_get_corename ? openblas_get_corename() : "not OpenBLAS";
}
