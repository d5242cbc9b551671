#include "io/system/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/case/keys.h"
#include "io/report/charts.h"
#include "io/report/script.h"
#include "io/system/files.h"

/* A run that was killed just now may hold its lock for so long. */
static const double DYING_SECONDS = 0.3;

/* A campaign's members, compare's runs, and their fields. */
enum { DEPTH = 3 };

/* clang-format off */
static const char *const RESULT_FILES[] = {
    "summary.json", "case.ini", "case_as_run.ini", "index.html", "fftw.wisdom",
    "field.nc", "field_[0-9]*.nc", "settled.nc", "start.nc", "restart.nc", "restart.*.nc",
    "control.nc", "control.png", "flow.png", "flow_uncontrolled.png",
    "gradient.nc", "gradient.png", "sensitivity.nc", "sensitivity.png", "sensor_spectra_uncontrolled.csv",
    "sensors_uncontrolled.csv", "animation.csv", "animation_uncontrolled.csv", "animation.gif",
    "gains.nc", "kernel.png", "filter_kernel.png", "estimate.nc", "comparison.csv", "horizons.csv",
    "campaign.csv", "campaign.png", "stats.nc", "lse.nc", "correlations.csv",
    "member_[0-9]*.log", "member_[0-9]*.guess.nc", "member_[0-9]*.outcome",
    NULL};
static const char *const RESULT_FOLDERS[] = {
    "fields", CURVES_FOLDER, "none", "riccati", "opposition", "lqg", "optimal", "member_[0-9]*", NULL};
/* clang-format on */

static bool listed(const char *const *patterns, const char *name) {
    while (*patterns && fnmatch(*patterns, name, 0) != 0)
        patterns++;
    return *patterns != NULL;
}

static bool is_same_file(const char *path, const struct stat *file) {
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

bool folder_is_input(const char *path, const Case *c) {
    struct stat file;
    if (stat(path, &file) != 0)
        return false;
    bool found = is_same_file(c->path, &file);
    for (const Key *key = KEYS; key->name && !found; key++)
        found =
            key->type == KEY_PATH && is_same_file(*(const char *const *)key_field(key, c), &file);
    return found;
}

const char *folder_case_path(Pool *pool, const char *folder) {
    const char *beside = path_join(pool, folder, "case_as_run.ini");
    return path_exists(beside) ? beside : path_join(pool, folder, "case.ini");
}

static bool is_result(const char *name) {
    return listed(RESULT_FILES, name) || charts_mention(name);
}

/* Beside NAME.png, a figure of curves has NAME.svg, NAME.csv and NAME.gnuplot. An SVG that an
 * edited script has drawn can be drawn again. */
static bool is_of_curves(const char *path, const char *name) {
    SCRATCH_POOL(pool);
    const char *ending = strrchr(name, '.');
    if (!ending || !is_result(pool_print(&pool, "%.*s.png", (int)(ending - name), name)))
        return false;
    return strcmp(ending, ".gnuplot") == 0
               ? script_is_unedited(path)
               : strcmp(ending, ".svg") == 0 || strcmp(ending, ".csv") == 0;
}

bool folder_writes(const char *folder, const char *path) {
    SCRATCH_POOL(pool);
    struct stat file;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    return is_result(name) && stat(path, &file) == 0 &&
           is_same_file(path_join(&pool, folder, name), &file);
}

typedef struct Visitor Visitor;
struct Visitor {
    bool (*wants)(const char *name);
    Status (*visit)(const Visitor *visitor, const char *path);
    const Case *c;
    const char *tolerated;
};

/* Folders of our names. Links are not followed. */
static Status visit_results(const char *folder, const Visitor *visitor, size_t depth) {
    DIR *listing = opendir(folder);
    if (!listing)
        return errno == ENOENT ? STATUS_OK : file_fail("use the output folder", folder);
    SCRATCH_POOL(pool);
    const char *slash = strrchr(folder, '/');
    const bool of_curves = visitor->wants == is_result && depth < DEPTH && slash &&
                           strcmp(slash + 1, CURVES_FOLDER) == 0;
    Status status = STATUS_OK;
    for (const struct dirent *entry; status == STATUS_OK && (entry = readdir(listing));) {
        const char *name = entry->d_name, *path = path_join(&pool, folder, name);
        struct stat about;
        if (lstat(path, &about) != 0)
            continue;
        const bool wanted = of_curves ? is_of_curves(path, name) : visitor->wants(name);
        if (!S_ISDIR(about.st_mode) && wanted)
            status = visitor->visit(visitor, path);
        else if (S_ISDIR(about.st_mode) && depth > 0 && listed(RESULT_FOLDERS, name))
            status = visit_results(path, visitor, depth - 1);
    }
    closedir(listing);
    return status;
}

/* The user's case file is never written over, so it is no result even as the folder's case.ini. */
static Status refuse(const Visitor *visitor, const char *path) {
    const char *slash = strrchr(path, '/');
    if ((folder_is_input(path, visitor->c) && strcmp(slash ? slash + 1 : path, "case.ini") == 0) ||
        (visitor->tolerated && strcmp(path, visitor->tolerated) == 0))
        return STATUS_OK;
    return FAIL(STATUS_BAD_INPUT,
                "%s is an earlier result; choose another folder with -o, or add --force to "
                "overwrite or --resume to continue",
                path);
}

Status folder_check_unused(const char *folder, const Case *c, const char *tolerated) {
    return visit_results(folder, &(Visitor){is_result, refuse, c, tolerated}, DEPTH);
}

static Status discard(const Visitor *visitor, const char *path) {
    return (visitor->c && folder_is_input(path, visitor->c)) || unlink(path) == 0
               ? STATUS_OK
               : file_fail("remove", path);
}

/* The summary goes first: without it, what a kill leaves here is not taken for work to resume. */
Status folder_clear(const char *folder, const Case *c) {
    SCRATCH_POOL(pool);
    const Visitor visitor = {is_result, discard, c, NULL};
    discard(&visitor, path_join(&pool, folder, "summary.json"));
    return visit_results(folder, &visitor, DEPTH);
}

Status folder_claim(Pool *pool, const char *folder, LockKind kind) {
    TRY(folder_create(folder));
    if (access(folder, W_OK) != 0)
        return file_fail("write to", folder);
    if (!lock_take(pool, path_join(pool, folder, ".lock"), kind, DYING_SECONDS))
        return FAIL(STATUS_RESOURCE,
                    "another run is writing to %s; wait for it, or choose another folder with -o",
                    folder);
    if (kind == LOCK_SHARED)
        return STATUS_OK;
    return visit_results(folder, &(Visitor){replacement_is_partial, discard, NULL, NULL}, DEPTH);
}
