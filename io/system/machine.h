/* What this machine has, in bytes, and which BLAS it runs. */
#pragma once

/* For this rank: its part of the free memory, within the limits on the process and its control
 * group. Collective; every rank gets the least. */
double machine_memory(void);
/* The same once the first rank has set so much aside for itself. */
double machine_memory_beside(double root_bytes);
/* The least limit on the control groups that a file such as /proc/self/cgroup lists. */
double machine_group_limit(const char *groups, const char *mount);
/* For a process that shares the machine: machine_memory will give no more than this. */
void machine_limit_memory(double bytes);
double machine_peak_memory(void);

/* Free space where this folder is, or will be. */
double machine_disk(const char *folder);

/* OpenMP may have bound the calling thread to its first place, which a program that is started
 * from it would take for all that it has. This gives it the cores of every place. */
void machine_unbind(void);

/* Our threads call BLAS, so it must not start its own. Returns the number that it had. */
int machine_set_blas_threads(int threads);
const char *machine_blas_kernel(void);
