#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for flock */
#include "io/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/files.h"
#include "io/report/charts.h"

static const char *const RESULT_FILES[] = {
    "summary.json",   "case.ini",    "case_as_run.ini", "index.html",      "fftw.wisdom",
    "field.nc",       "settled.nc",  "start.nc",        "control.nc",      "gains.nc",
    "comparison.csv", "control.png", "kernel.png",      "field_[0-9]*.nc", "restart.nc",
    "restart.*.nc",   NULL};
static const char *const RESULT_FOLDERS[] = {"fields", "none", "riccati", "optimal", NULL};

static bool listed(const char *const *patterns, const char *name) {
    while (*patterns && fnmatch(*patterns, name, 0) != 0)
        patterns++;
    return *patterns != NULL;
}

bool folder_is_input(const char *path, const Case *c) {
    const char *const inputs[] = {
        c->path,           c->initial.file,  c->inflow.file,       c->control.file,
        c->objective.file, c->feedback.file, c->nozzle.target_file};
    struct stat file, input;
    if (stat(path, &file) != 0)
        return false;
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++)
        if (inputs[i] && stat(inputs[i], &input) == 0 && input.st_dev == file.st_dev &&
            input.st_ino == file.st_ino)
            return true;
    return false;
}

typedef Status Visit(const char *path, const Case *c);

/* Folders of our names, two deep: compare's runs and their fields. Links are not followed. */
static Status visit_results(const char *folder, const Case *c, Visit *visit, size_t depth) {
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT ? STATUS_OK : file_fail("use the output folder", folder);
    Pool pool = {0};
    Status status = STATUS_OK;
    for (const struct dirent *entry; status == STATUS_OK && (entry = readdir(listing));) {
        const char *name = entry->d_name, *path = path_join(&pool, folder, name);
        struct stat about;
        if (lstat(path, &about) != 0)
            continue;
        if (!S_ISDIR(about.st_mode) && (listed(RESULT_FILES, name) || charts_mention(name)))
            status = visit(path, c);
        else if (S_ISDIR(about.st_mode) && depth > 0 && listed(RESULT_FOLDERS, name))
            status = visit_results(path, c, visit, depth - 1);
    }
    closedir(listing);
    pool_release(&pool);
    return status;
}

/* A case file that happens to be the folder's case.ini is never written over, so it is no result.
 */
static Status refuse(const char *path, const Case *c) {
    if (folder_is_input(path, c) && strcmp(strrchr(path, '/'), "/case.ini") == 0)
        return STATUS_OK;
    return FAIL(STATUS_BAD_INPUT,
                "%s is an earlier result; choose another folder with -o, or add --force to "
                "overwrite or --resume to continue",
                path);
}

Status folder_check_unused(const char *folder, const Case *c) {
    return visit_results(folder, c, refuse, 2);
}

static Status discard(const char *path, const Case *c) {
    return folder_is_input(path, c) || unlink(path) == 0 ? STATUS_OK : file_fail("remove", path);
}

Status folder_clear(const char *folder, const Case *c) {
    return visit_results(folder, c, discard, 2);
}

static void close_folder(void *descriptor) {
    close(*(int *)descriptor);
}

/* On a file system without locks the folder is simply not held. */
Status folder_claim(Pool *pool, const char *folder) {
    TRY(folder_create(folder));
    int *descriptor = POOL_NEW(pool, 1, int);
    *descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*descriptor < 0)
        return file_fail("open", folder);
    pool_defer(pool, close_folder, descriptor);
    if (flock(*descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(STATUS_RESOURCE,
                    "another run is writing to %s; wait for it, or choose another folder with -o",
                    folder);
    return access(folder, W_OK) == 0 ? STATUS_OK : file_fail("write to", folder);
}
