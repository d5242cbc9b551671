/* Whether a command may carry on from earlier work. */
#pragma once

#include "io/case/case.h"

/* Keys that choose a method keep the values of the earlier work, unless they are given. */
void resume_keep_methods(Pool *pool, Case *c, const char *earlier_case);

/* NULL if it may; else the cause and its cure. A run may be taken to a later end, and an
 * optimisation to more iterations. */
const char *resume_obstacle(Pool *pool, const Case *c, const char *command,
                            const char *earlier_case, const char *earlier_command);
