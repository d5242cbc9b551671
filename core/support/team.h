/* The ranks of a run. Without MPI, or outside mpirun, the team has one rank and every call is
 * trivial, so serial and parallel runs share one code path. Calls are collective unless noted. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/support/error.h"
#include "core/support/pool.h"

void team_start(void);
void team_finish(void);
/* Ends every rank at once; for failures that the others cannot be told of. Not collective. */
_Noreturn void team_abort(Status status);

/* The processes that an MPI launcher says that it has started, which may be another library's; and
 * those of a Slurm step without one. Both are 0 if SHEARWATER_MPI is "no". Not collective. */
size_t team_launched(void);
size_t team_lone_tasks(void);

/* False under an MPI library that forbids them. */
bool team_allows_threads(void);
size_t team_rank(void);
size_t team_size(void);
/* The ranks that share this machine's memory. */
size_t team_neighbours(void);
bool team_is_beside_root(void);
static inline bool team_is_root(void) {
    return team_rank() == 0;
}

/* Gives every rank the status and message of the first rank that failed. */
Status team_agree(Status status);
void team_sum(double *values, size_t count);
/* NaN if any rank has one. */
double team_max(double value);
void team_broadcast(void *data, size_t bytes);

/* Zeroed memory that the ranks of one machine can all reach: views[r] is rank r's, or NULL if it is
 * elsewhere. Where the system has too little of it, or SHEARWATER_SHARED_MEMORY is "no", each rank
 * sees its own alone. team_meet orders their accesses. */
void team_shared_memory(Pool *pool, size_t bytes, void **views);
void team_meet(void);

/* Point-to-point transfers, which are complete after team_wait. Those between two ranks match in
 * the order in which they were posted. */
void team_reserve(size_t transfers);
void team_post_send(const double *values, size_t count, size_t rank);
void team_post_receive(double *values, size_t count, size_t rank);
void team_wait(void);
/* Lets them move on meanwhile, as most libraries do only within a call. Not collective. */
void team_progress(void);

/* The items [first, first + count) that fall to one rank when total items are shared out. */
typedef struct {
    size_t first, count;
} Share;
Share team_share(size_t total, size_t rank, size_t ranks);
