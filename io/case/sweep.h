/* [sweep]: lists of values for other keys. */
#pragma once

#include "io/case/keys.h"
#include "io/case/read.h"

enum { SWEEP_MEMBER_LIMIT = 10000 };

/* For the reader: adds or replaces the values of one key, whose item may be NULL. Paths start from
 * the folder. A message does not say where the list stands. */
Status sweep_assign(Pool *pool, const Key *key, const char *item, const char *list,
                    const char *folder, CaseSource source, Case *c);

/* The section as it loads again, or "". */
const char *sweep_text(Pool *pool, const Case *c);
/* As case_difference. */
const char *sweep_difference(Pool *pool, const Case *now, const Case *then);
