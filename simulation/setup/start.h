/* Where a run from a stored field starts: whether the field goes on with the case's own flow, and
 * what it has had already. */
#pragma once

#include "io/case/case.h"

typedef struct {
    double time;
    bool continues;        /* the field keeps its flow rate and its wall velocity */
    double spin_up, noise; /* those of [initial] that are still to be applied */
    bool lost;             /* the file is gone, so the flow must come from a restart file */
} Start;

/* Before the flow is set up, as it may fill the keys that the field's own case had filled. resumed
 * is the folder of the work that goes on, or NULL. Collective. */
Status setup_start(Pool *pool, Case *c, const char *resumed, Start *start);

/* A comment for the case as run, from which resumed work gets the same start. */
const char *start_record(Pool *pool, const Case *c, const Start *start);

/* The failure for work that needs the field of a lost start. */
Status start_fail_lost(const Case *c);
