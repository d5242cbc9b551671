/* The content of the files that a case names, which must not change under resumed work. */
#pragma once

#include "io/case/case.h"

/* A comment for the end of the case as run, with a line and a checksum for each file. */
const char *inputs_record(Pool *pool, const Case *c, const char *folder);

/* The earlier case's lines for the files that are gone, so that they are known if they return. */
const char *inputs_gone(Pool *pool, const char *record, const char *earlier_case);

/* NULL, or the cause and its cure if a file differs from that in the earlier case as run. */
const char *inputs_obstacle(Pool *pool, const char *record, const char *earlier_case);
