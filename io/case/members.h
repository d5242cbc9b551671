/* The members of a campaign, which the lists of [sweep] make. */
#pragma once

#include "io/case/sweep.h"

/* Members are numbered from 0, and come in lines along which only the last key varies; or in one
 * line, if the keys vary together. */
typedef struct {
    size_t members, line_length;
} SweepShape;

/* Checks [sweep] and [campaign] as a whole, and fills campaign.command. */
Status sweep_check(Case *c, SweepShape *shape);

const char *case_command_name(CaseCommand command);
const char *sweep_value(const Case *c, size_t member, size_t axis);
/* That of its folder. */
const char *sweep_member_name(Pool *pool, size_t members, size_t member);
/* "key = value, .." for the first so many keys. */
const char *sweep_label(Pool *pool, const Case *c, size_t member, size_t axes);

/* The case of one member, which has no [sweep] and no [campaign]. */
Status sweep_member(Pool *pool, const Case *c, size_t member, Case *own);
