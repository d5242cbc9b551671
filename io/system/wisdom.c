#include "io/system/wisdom.h"

#include <stdlib.h>
#include <string.h>

#include "core/spectral/planes.h"
#include "io/system/files.h"
#include "io/system/lock.h"

enum { WISDOM_LIMIT = 1 << 26 };

static const double PATIENCE = 30;

/* NULL if the user has no cache folder. */
static const char *cache_path(Pool *pool) {
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (cache && *cache)
        return path_join(pool, cache, "shearwater/fftw.wisdom");
    return home && *home ? path_join(pool, home, ".cache/shearwater/fftw.wisdom") : NULL;
}

void wisdom_load(const char *path) {
    SCRATCH_POOL(pool);
    char *text = NULL;
    size_t size = 0;
    if (!team_is_root() || !path || file_read(&pool, path, WISDOM_LIMIT, &text, &size) != STATUS_OK)
        size = 0;
    team_broadcast(&size, sizeof size);
    if (size > 0) {
        text = text ? text : POOL_NEW(&pool, size + 1, char);
        team_broadcast(text, size);
        fftw_import_wisdom_from_string(text);
    }
}

/* The first line names the build of FFTW, which refuses the plans of any other. The order of the
 * other lines varies, but none is ever lost. */
static bool same_plans(const char *a, const char *b) {
    return strncmp(a, b, strcspn(a, "\n")) == 0 && strlen(a) == strlen(b);
}

void wisdom_save(const char *path) {
    if (!team_is_root() || !path)
        return;
    SCRATCH_POOL(pool);
    char *text = fftw_export_wisdom_to_string();
    char *stored = NULL;
    const bool exists = file_read(&pool, path, WISDOM_LIMIT, &stored, NULL) == STATUS_OK;
    if (text && !(exists && same_plans(text, stored)))
        file_write(path, text);
    free(text);
}

void wisdom_share(const GridSettings *grid) {
    SCRATCH_POOL(pool);
    const char *path = cache_path(&pool);
    if (path && team_is_root() && folder_create(path_folder(&pool, path)) == STATUS_OK)
        lock_take(&pool, pool_print(&pool, "%s.lock", path), LOCK_SOLE, PATIENCE);
    wisdom_load(path);
    planes_measure(mesh_size_dealiased(grid).x);
    planes_measure(mesh_size_plain(grid).x);
    wisdom_save(path);
}
