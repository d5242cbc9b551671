/* campaign.csv: a row a member, with its swept values and the numbers of its summary. Timings are
 * left out, so that the table does not depend on how the work was shared or interrupted. */
#pragma once

#include "io/case/members.h"
#include "io/summary.h"

typedef enum { MEMBER_PENDING, MEMBER_DONE, MEMBER_FAILED, MEMBER_STATE_COUNT } MemberState;

typedef struct {
    MemberState state;
    const Summary *summary; /* of one that is done */
    const char *error;      /* of one that failed */
} MemberResult;

/* Also adds to the campaign's summary the count in each state, and what its figure shows. */
Status campaign_table_write(const char *path, const Case *c, SweepShape shape,
                            const MemberResult *results, Summary *summary);
