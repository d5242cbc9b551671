#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_setaffinity */
#include "io/system/machine.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "core/support/team.h"
#include "io/system/files.h"

enum { GROUPS_LIMIT = 1 << 16 };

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

/* A batch system may set its limit on any group above ours. A container may see only the last of
 * them, as the root. */
static double least_above(const char *mount, char *group, const char *file) {
    SCRATCH_POOL(pool);
    double limit = INFINITY;
    while (group) {
        limit = fmin(
            limit, labelled_number(pool_print(&pool, "%s%s/%s", mount, group, file), "", INFINITY));
        char *slash = strrchr(group, '/');
        if (!slash)
            break;
        *slash = '\0';
    }
    return limit;
}

/* A line is number:controllers:group. Version 2 names no controllers; version 1 mounts each list of
 * them under its own name. */
double machine_group_limit(const char *groups, const char *mount) {
    SCRATCH_POOL(pool);
    char *text = NULL, *rest = NULL;
    double limit = INFINITY;
    if (file_read(&pool, groups, GROUPS_LIMIT, &text, NULL) != STATUS_OK)
        return limit;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *controllers = strchr(line, ':'),
             *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group)
            continue;
        *group++ = '\0';
        if (*controllers == '\0')
            limit = fmin(limit, least_above(mount, group, "memory.max"));
        else if (strstr(pool_print(&pool, ",%s,", controllers), ",memory,"))
            limit = fmin(limit, least_above(path_join(&pool, mount, controllers), group,
                                            "memory.limit_in_bytes"));
    }
    return limit;
}

static double own_limit = INFINITY;

void machine_limit_memory(double bytes) {
    own_limit = bytes;
}

double machine_memory(void) {
    return machine_memory_beside(0);
}

double machine_memory_beside(double root_bytes) {
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double unused =
        1024 * labelled_number("/proc/meminfo", "MemAvailable:", installed / 1024);
    const double node = fmin(unused, machine_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
    double memory = (node - (team_is_beside_root() ? root_bytes : 0)) / (double)team_neighbours();
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        memory = fmin(memory, fmax((double)limit.rlim_cur - (team_is_root() ? root_bytes : 0) -
                                       1024 * labelled_number("/proc/self/status", "VmSize:", 0),
                                   0));
    return -team_max(-fmax(fmin(memory, own_limit), 0));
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

void machine_unbind(void) {
    SCRATCH_POOL(pool);
    cpu_set_t cores;
    CPU_ZERO(&cores);
    for (int place = 0; place < omp_get_num_places(); place++) {
        const int count = omp_get_place_num_procs(place);
        int *numbers = POOL_NEW(&pool, (size_t)count, int);
        omp_get_place_proc_ids(place, numbers);
        for (int n = 0; n < count; n++)
            CPU_SET((size_t)numbers[n], &cores);
    }
    if (CPU_COUNT(&cores) > 0)
        sched_setaffinity(0, sizeof cores, &cores);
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
