#include "core/support/clock.h"

#include <omp.h>
#include <time.h>

static _Thread_local double spent[PHASE_COUNT];

double clock_now(void) {
    return omp_get_wtime();
}

double clock_charge(Phase phase, double start) {
    const double now = clock_now();
    spent[phase] += now - start;
    return now;
}

double clock_spent(Phase phase) {
    return spent[phase];
}

long clock_stamp(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000000000L + now.tv_nsec;
}
