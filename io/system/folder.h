/* The output folder: never overwritten unasked, and used by one run at a time. For one rank. */
#pragma once

#include "io/case/case.h"
#include "io/system/lock.h"

/* Fails if the folder holds results, other than the file at this path, which may be NULL. */
Status folder_check_unused(const char *folder, const Case *c, const char *tolerated);

/* Creates the folder and holds it until the pool is released. A sole owner removes the partial
 * files that a killed run left. */
Status folder_claim(Pool *pool, const char *folder, LockKind kind);

/* Removes earlier results, but no other file, and none that the case reads. */
Status folder_clear(const char *folder, const Case *c);

/* Where the folder keeps the case as run: beside case.ini, if that is the user's own file. */
const char *folder_case_path(Pool *pool, const char *folder);

/* The case file, or a file that the case names. */
bool folder_is_input(const char *path, const Case *c);

/* Whether the file is in the folder itself, under the name of a result. */
bool folder_writes(const char *folder, const char *path);
