/* Paths, folders and whole files. Every failure is STATUS_RESOURCE, with the path and the cause. */
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "core/support/error.h"
#include "core/support/pool.h"

/* An absolute name is kept as it is. */
char *path_join(Pool *pool, const char *folder, const char *name);
/* All before the last slash, or "." if there is none. */
char *path_folder(Pool *pool, const char *path);
/* Relative to the working folder. The file need not exist. */
Status path_absolute(Pool *pool, const char *path, const char **absolute);
bool path_exists(const char *path);
/* STATUS_BAD_INPUT if writing here would replace something. */
Status file_check_new(const char *path);

/* Creates the missing parents too. An existing folder is no failure. */
Status folder_create(const char *path);

/* The bytes are followed by a NUL. size may be NULL. A file above the limit is the wrong file, and
 * so STATUS_BAD_INPUT. Pipes can be read too. */
Status file_read(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size);
/* For the user's input: the first rank reads it, and all get its bytes or its failure. Collective.
 */
Status file_read_for_team(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size);
/* Either of the two. */
typedef Status FileReader(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size);

static inline Status file_fail(const char *action, const char *path) {
    return FAIL(STATUS_RESOURCE, "cannot %s %s: %s", action, path, strerror(errno));
}

/* Puts what was written on the disk. On failure errno is set. */
bool file_sync(const char *path);

/* A file written under a temporary name in its folder, then renamed, so that readers see the old
 * file or the new one whole. Releasing the pool discards a replacement that was not committed. */
typedef struct {
    const char *path, *temporary;
    const char *previous; /* unless NULL, the old file gets this name, just before it is replaced */
    FILE *stream;
    bool committed;
} Replacement;

/* For text: write to (*replacement)->stream. Errors are caught at the commit. */
Status replacement_begin(Pool *pool, const char *path, Replacement **replacement);
/* For a library that opens files itself: it overwrites and closes replacement->temporary. */
Replacement *replacement_reserve(Pool *pool, const char *path);
Status replacement_commit(Replacement *replacement);
/* Whether a file's name is such a temporary one. */
bool replacement_is_partial(const char *name);

/* Replaces a file by this text. */
Status file_write(const char *path, const char *text);
/* Replaces a file by what writer(stream, data) prints. */
Status file_write_with(const char *path, void (*writer)(FILE *, const void *), const void *data);
