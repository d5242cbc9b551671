/* The few numbers that stand at the top of a page, with names that need no manual. */
#pragma once

#include "io/summary.h"

/* From the summary, or while the run goes on from the last rows of its tables. */
const Summary *headlines_choose(Pool *pool, const char *folder, const Summary *summary);
