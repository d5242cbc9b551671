/* The case that a field belongs to, as far as its file tells. */
#pragma once

#include "io/case/case.h"
#include "io/field/stored.h"

/* The overrides are "section.key=value", and come last. The grid is the file's unless they change
 * it. The Reynolds number may be missing. */
Status implied_case(Pool *pool, const StoredField *stored, const char *const *overrides,
                    size_t count, Case *c);
