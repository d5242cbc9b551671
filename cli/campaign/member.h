/* One member of a campaign. It has the folder member_NNN, and beside it the files member_NNN.log,
 * .guess.nc (its neighbour's control) and .outcome (how it ended). */
#pragma once

#include "io/table/campaign_table.h"
#include "simulation/job.h"

typedef struct {
    Job *job;
    SweepShape shape;
    MemberResult *results;
} Campaign;

const char *member_path(Pool *pool, const Campaign *campaign, size_t member, const char *suffix);

/* Sets its result from its files. One that is done, but to other limits, is pending. Collective. */
void member_inspect(Campaign *campaign, size_t member);

/* Runs it in this process, with these of the options: resume, force. A failure is recorded, unless
 * it is that the folder may not be used. Collective. */
Status member_run(const Campaign *campaign, size_t member, Options options);

/* For a failure that the member itself could not record. For one rank. */
void member_record_failure(const Campaign *campaign, size_t member, const char *message);
