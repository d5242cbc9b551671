/* [sweep]: lists of values for other keys, and the members of a campaign that they make. */
#pragma once

#include "io/case/keys.h"
#include "io/case/read.h"

enum { SWEEP_MEMBER_LIMIT = 10000 };

/* For the reader: adds or replaces the values of one key. Paths start from the folder. A message
 * does not say where the list stands. */
Status sweep_assign(Pool *pool, const Key *key, const char *list, const char *folder,
                    CaseSource source, Case *c);

/* The section as it loads again, or "". */
const char *sweep_text(Pool *pool, const Case *c);
/* As case_difference. */
const char *sweep_difference(Pool *pool, const Case *now, const Case *then);

/* Members are numbered from 0, and come in lines along which only the last key varies; or in one
 * line, if the keys vary together. */
typedef struct {
    size_t members, line_length;
} SweepShape;

/* Checks [sweep] and [campaign] as a whole, and fills campaign.command. */
Status sweep_check(Case *c, SweepShape *shape);

const char *case_command_name(CaseCommand command);
const char *sweep_value(const Case *c, size_t member, size_t axis);
/* "key = value, .." for the first so many keys. */
const char *sweep_label(Pool *pool, const Case *c, size_t member, size_t axes);

/* The case of one member, which has no [sweep] and no [campaign]. */
Status sweep_member(Pool *pool, const Case *c, size_t member, Case *own);
