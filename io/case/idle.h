/* Keys that the user gave, and that nothing used. A key is idle until the code that gives it its
 * effect says otherwise, so one that is added and never read is reported too. */
#pragma once

#include "io/case/case.h"

/* Marks these keys as used, if the condition holds. Copies of a case share their marks. */
#define CASE_USE_IF(condition, c, ...)                                                             \
    case_use(c, condition, (const void *const[]){__VA_ARGS__, NULL})
#define CASE_USE(c, ...) CASE_USE_IF(true, c, __VA_ARGS__)
void case_use(const Case *c, bool condition, const void *const *fields);

/* Once a command is set up. Keys that lack the same thing share a warning. */
void case_warn_of_idle_keys(const Case *c);
