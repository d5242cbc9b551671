#include "api/guard.h"

#include <omp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "io/system/machine.h"
#include "io/system/progress.h"

_Static_assert((int)SHEARWATER_BAD_INPUT == STATUS_BAD_INPUT &&
                   (int)SHEARWATER_NUMERICAL == STATUS_NUMERICAL &&
                   (int)SHEARWATER_RESOURCE == STATUS_RESOURCE &&
                   (int)SHEARWATER_STOPPED == STATUS_STOPPED,
               "the public statuses are ours");

/* NetCDF, FFTW's planner and the list of warnings serve one thread at a time. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local size_t depth;
static Guard *innermost;
static _Thread_local Listener listener;

void shearwater_set_listener(ShearwaterProgress *progress, ShearwaterWarning *warn, void *context) {
    listener = (Listener){progress, warn, context};
}

void guard_lock(void) {
    if (depth++ == 0)
        pthread_mutex_lock(&turn);
}

void guard_unlock(void) {
    if (--depth == 0)
        pthread_mutex_unlock(&turn);
}

/* There is no jumping out of a parallel region. Only the Riccati solves allocate in one. */
static void escape(double bytes) {
    error_set("out of memory when asking for %s; close the case, and use a smaller grid or lower "
              "adjoint.memory",
              readable_bytes(bytes).text);
    if (omp_get_level() > innermost->level) {
        fprintf(stderr, "shearwater: %s\n", error_message());
        abort();
    }
    innermost->flow->broken = true;
    longjmp(innermost->exhausted, 1);
}

static Status admit(const Shearwater *flow, bool given, const char *function) {
    if (!flow || !given)
        return FAIL(STATUS_BAD_INPUT, "%s: an argument is NULL that may not be", function);
    if (flow->broken)
        return FAIL(STATUS_RESOURCE, "%s: memory ran out in an earlier call; close the case",
                    function);
    if (flow->busy)
        return FAIL(STATUS_BAD_INPUT, "%s: a callback may not call this on its own case", function);
    return STATUS_OK;
}

Status guard_enter(Guard *guard, Shearwater *flow, bool given, const char *function) {
    guard_lock();
    const Status status = admit(flow, given, function);
    if (status != STATUS_OK) {
        guard_unlock();
        return status;
    }
    flow->busy = true;
    guard->flow = flow;
    guard->outer = innermost;
    guard->blas_threads = machine_set_blas_threads(1);
    guard->level = omp_get_level();
    guard->listener = progress_set_listener(listener);
    innermost = guard;
    pool_on_exhaustion(escape);
    progress_set_quiet(true);
    return STATUS_OK;
}

ShearwaterStatus guard_leave(Guard *guard, Status status) {
    guard->flow->busy = false;
    machine_set_blas_threads(guard->blas_threads);
    progress_set_listener(guard->listener);
    innermost = guard->outer;
    guard_unlock();
    return (ShearwaterStatus)status;
}

Status require_use(const Shearwater *flow, ShearwaterUse use, const char *function) {
    if (handle_steps(flow) == (use == SHEARWATER_RUN))
        return STATUS_OK;
    if (flow->sim->setup.horizon.intervals > 0)
        return FAIL(STATUS_BAD_INPUT,
                    "%s is for a single horizon; remove optimizer.horizon, or call shearwater_step",
                    function);
    return FAIL(STATUS_BAD_INPUT, "%s: open the case with %s for this", function,
                use == SHEARWATER_RUN ? "SHEARWATER_RUN" : "SHEARWATER_OPTIMIZE");
}

Status require_run(const Shearwater *flow, const char *function) {
    return flow->sim->setup.needs.adjoint
               ? FAIL(STATUS_BAD_INPUT, "%s: open the case with SHEARWATER_RUN for this", function)
               : STATUS_OK;
}

Status note_outcome(Shearwater *flow, Status status) {
    flow->last = status;
    if (status != STATUS_OK)
        flow->failure = pool_print(&flow->pool, "%s", error_message());
    return status;
}

Status note_change(Shearwater *flow) {
    pool_release(&flow->problem_pool);
    flow->problem = NULL;
    if (flow->last == STATUS_NUMERICAL)
        flow->last = STATUS_OK;
    return flow->run->started && !flow->finished ? run_notify(flow->run, ON_START) : STATUS_OK;
}

void prepare_callback(Shearwater *flow, void *context) {
    flow->context = context;
    if (!flow->velocity)
        flow->velocity = POOL_NEW(&flow->pool, velocity_size(flow), double);
}

Status callback_status(int returned, const char *name, double time) {
    return returned == 0
               ? STATUS_OK
               : FAIL(STATUS_STOPPED, "the %s returned %d at time %g", name, returned, time);
}
