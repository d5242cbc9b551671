/* The reader behind case_load, for a case that is in memory. */
#pragma once

#include "io/case/case.h"

/* The text is decoded, and is cut up in place. path names it in messages and anchors its paths. */
Status case_parse(Pool *pool, const char *path, char *text, Case *c);
/* Applies one "section.key=value", as case_load does. */
Status case_override(Pool *pool, const char *override, Case *c);
