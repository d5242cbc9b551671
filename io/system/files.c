#include "io/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/support/clock.h"
#include "core/support/numbers.h"
#include "core/support/team.h"

char *path_join(Pool *pool, const char *folder, const char *name) {
    while (name[0] == '.' && name[1] == '/')
        name += 1 + strspn(name + 1, "/");
    if (name[0] == '/' || folder[0] == '\0' || (strcmp(folder, ".") == 0 && name[0] != '\0'))
        return pool_print(pool, "%s", name);
    return pool_print(pool, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

char *path_folder(Pool *pool, const char *path) {
    const char *slash = strrchr(path, '/');
    if (!slash)
        return pool_print(pool, ".");
    return pool_print(pool, "%.*s", slash == path ? 1 : (int)(slash - path), path);
}

Status path_absolute(Pool *pool, const char *path, const char **absolute) {
    char folder[PATH_MAX] = "";
    if (path[0] != '/' && !getcwd(folder, sizeof folder))
        return file_fail("find the working folder for", path);
    *absolute = path_join(pool, folder, path);
    return STATUS_OK;
}

bool path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

Status file_check_new(const char *path) {
    return path_exists(path) ? FAIL(STATUS_BAD_INPUT, "%s exists; add --force to replace it", path)
                             : STATUS_OK;
}

static Status create_one_folder(const char *path) {
    if (mkdir(path, 0777) == 0)
        return STATUS_OK;
    /* An existing folder may give EACCES or EROFS rather than EEXIST. */
    const int cause = errno;
    struct stat about;
    if (stat(path, &about) == 0 && S_ISDIR(about.st_mode))
        return STATUS_OK;
    errno = cause;
    return file_fail("create the folder", path);
}

Status folder_create(const char *path) {
    SCRATCH_POOL(pool);
    Status status = STATUS_OK;
    for (int i = 0; path[i] && status == STATUS_OK; i++)
        if (i > 0 && path[i] == '/')
            status = create_one_folder(pool_print(&pool, "%.*s", i, path));
    return status == STATUS_OK ? create_one_folder(path) : status;
}

static Status too_large(const char *path, size_t limit) {
    return FAIL(STATUS_BAD_INPUT, "%s is above the limit of %zu bytes; is it the right file?", path,
                limit);
}

static Status read_stream(Pool *pool, FILE *stream, const char *path, size_t limit, char **bytes,
                          size_t *size) {
    struct stat about;
    if (fstat(fileno(stream), &about) != 0)
        return file_fail("read", path);
    const size_t expected = S_ISREG(about.st_mode) ? (size_t)about.st_size : 0;
    if (expected > limit)
        return too_large(path, limit);
    *size = 0;
    /* Only pipes and growing files go round more than once. */
    for (size_t capacity = size_max(expected + 1, 4096);; capacity *= 2) {
        char *larger = POOL_NEW(pool, capacity + 1, char);
        if (*size > 0)
            memcpy(larger, *bytes, *size);
        *bytes = larger;
        *size += fread(larger + *size, 1, capacity - *size, stream);
        if (ferror(stream))
            return file_fail("read", path);
        if (*size > limit)
            return too_large(path, limit);
        if (*size < capacity)
            return STATUS_OK;
    }
}

Status file_read(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size) {
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return file_fail("read", path);
    size_t unused = 0;
    const Status status = read_stream(pool, stream, path, limit, bytes, size ? size : &unused);
    fclose(stream);
    return status;
}

Status file_read_for_team(Pool *pool, const char *path, size_t limit, char **bytes, size_t *size) {
    size_t count = 0;
    TRY(team_agree(team_is_root() ? file_read(pool, path, limit, bytes, &count) : STATUS_OK));
    team_broadcast(&count, sizeof count);
    if (!team_is_root())
        *bytes = POOL_NEW(pool, count + 1, char);
    team_broadcast(*bytes, count);
    if (size)
        *size = count;
    return STATUS_OK;
}

static void discard(void *resource) {
    Replacement *replacement = resource;
    if (replacement->stream)
        fclose(replacement->stream);
    replacement->stream = NULL;
    if (!replacement->committed)
        unlink(replacement->temporary);
}

/* Hidden and with its own suffix, so that no pattern such as *.nc matches a partial file. Two
 * machines may have the same process number, so only making the file shows that the name is ours.
 * If that fails for another reason, so does the writing. */
static const char *claim_temporary(Pool *pool, const char *folder) {
    static _Atomic unsigned long serial;
    for (;;) {
        const char *path = path_join(
            pool, folder,
            pool_print(pool, ".partial-%ld-%lx-%lu.tmp", (long)getpid(), clock_stamp(), serial++));
        const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0)
            close(file);
        if (file >= 0 || errno != EEXIST)
            return path;
    }
}

Replacement *replacement_reserve(Pool *pool, const char *path) {
    Replacement *replacement = POOL_NEW(pool, 1, Replacement);
    replacement->path = pool_print(pool, "%s", path);
    replacement->temporary = claim_temporary(pool, path_folder(pool, path));
    pool_defer(pool, discard, replacement);
    return replacement;
}

bool replacement_is_partial(const char *name) {
    return fnmatch(".partial-*.tmp", name, 0) == 0;
}

Status replacement_begin(Pool *pool, const char *path, Replacement **replacement) {
    *replacement = replacement_reserve(pool, path);
    (*replacement)->stream = fopen((*replacement)->temporary, "wb");
    return (*replacement)->stream ? STATUS_OK : file_fail("write", path);
}

static bool close_stream(Replacement *replacement) {
    FILE *stream = replacement->stream;
    if (!stream)
        return true;
    if (fflush(stream) != 0 || ferror(stream))
        return false;
    replacement->stream = NULL;
    return fclose(stream) == 0;
}

bool file_sync(const char *path) {
    const int file = open(path, O_RDONLY);
    if (file < 0)
        return false;
    /* EINVAL: the file system has no such operation. */
    const bool synced = fsync(file) == 0 || errno == EINVAL;
    return close(file) == 0 && synced;
}

static bool keep_previous(const Replacement *replacement) {
    return !replacement->previous || rename(replacement->path, replacement->previous) == 0 ||
           errno == ENOENT;
}

Status replacement_commit(Replacement *replacement) {
    replacement->committed = close_stream(replacement) && file_sync(replacement->temporary) &&
                             keep_previous(replacement) &&
                             rename(replacement->temporary, replacement->path) == 0;
    const Status status =
        replacement->committed ? STATUS_OK : file_fail("write", replacement->path);
    discard(replacement);
    return status;
}

Status file_write_with(const char *path, void (*writer)(FILE *, const void *), const void *data) {
    SCRATCH_POOL(pool);
    Replacement *replacement = NULL;
    Status status = replacement_begin(&pool, path, &replacement);
    if (status == STATUS_OK) {
        writer(replacement->stream, data);
        status = replacement_commit(replacement);
    }
    return status;
}

static void write_text(FILE *stream, const void *text) {
    fputs(text, stream);
}

Status file_write(const char *path, const char *text) {
    return file_write_with(path, write_text, text);
}
