/* What this machine has, in bytes, and which BLAS it runs. */
#pragma once

/* For this rank: its part of the free memory, within the limits on the process and its control
 * group. Collective; every rank gets the least. */
double machine_memory(void);
/* For a process that shares the machine: machine_memory will give no more than this. */
void machine_limit_memory(double bytes);
double machine_peak_memory(void);

/* Free space where this folder is, or will be. */
double machine_disk(const char *folder);

/* Our threads call BLAS, so it must not start its own. Returns the number that it had. */
int machine_set_blas_threads(int threads);
const char *machine_blas_kernel(void);
