/* The way into the library and out again. It makes threads take turns, borrows the process's
 * settings for the time of a call, and turns a lack of memory into a status. */
#pragma once

#include <setjmp.h>

#include "api/handle.h"

typedef struct Guard {
    jmp_buf exhausted;
    Shearwater *flow;
    struct Guard *outer;     /* a callback may work on another case */
    int blas_threads, level; /* the caller's, and its depth of parallel regions */
    Listener listener;       /* of the outer call */
} Guard;

void guard_lock(void);
void guard_unlock(void);

/* Unless it fails, guard_leave must follow. given says whether the call has all its arguments. */
Status guard_enter(Guard *guard, Shearwater *flow, bool given, const char *function);
ShearwaterStatus guard_leave(Guard *guard, Status status);

/* The body of a public function. After a jump, the scratch memory of the call is lost. */
#define RETURN_GUARDED(flow, given, call)                                                          \
    do {                                                                                           \
        Guard guard;                                                                               \
        const Status entered = guard_enter(&guard, flow, given, __func__);                         \
        if (entered != STATUS_OK)                                                                  \
            return (ShearwaterStatus)entered;                                                      \
        if (setjmp(guard.exhausted))                                                               \
            return guard_leave(&guard, STATUS_RESOURCE);                                           \
        return guard_leave(&guard, call);                                                          \
    } while (0)

/* Fails unless the case was opened for this. */
Status require_use(const Shearwater *flow, ShearwaterUse use, const char *function);

/* Fails unless the case was opened with SHEARWATER_RUN. */
Status require_run(const Shearwater *flow, const char *function);

/* Notes how a step or a search has ended, for the folder's summary. */
Status note_outcome(Shearwater *flow, Status status);

/* After the flow, or what acts on it or observes it, was replaced. */
Status note_change(Shearwater *flow);

/* Takes the caller's context, and makes room for the velocity that its callback gets. */
void prepare_callback(Shearwater *flow, void *context);

/* What a callback's return value means. */
Status callback_status(int returned, const char *name, double time);
