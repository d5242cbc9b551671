#include "tests/support/scratch.h"

#include <dirent.h>
#include <ftw.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "io/system/files.h"
#include "tests/support/check.h"

static Pool pool;
static char *root;

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *walk) {
    (void)about, (void)type, (void)walk;
    return remove(path);
}

static void clean_up(void) {
    nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    pool_release(&pool);
}

Pool *scratch_pool(void) {
    return &pool;
}

const char *scratch_folder(void) {
    if (!root) {
        const char *parent = getenv("TMPDIR");
        root = path_join(&pool, parent && *parent ? parent : "/tmp", "shearwater-XXXXXX");
        assert_non_null(mkdtemp(root));
        atexit(clean_up);
    }
    return root;
}

const char *scratch_path(const char *name) {
    return path_join(&pool, scratch_folder(), name);
}

const char *scratch_write_bytes(const char *name, const void *bytes, size_t size) {
    const char *path = scratch_path(name);
    assert_ok(folder_create(path_folder(&pool, path)));
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    assert_int_equal(fclose(stream), 0);
    return path;
}

const char *scratch_write(const char *name, const char *text) {
    return scratch_write_bytes(name, text, strlen(text));
}

char *scratch_read(const char *path) {
    char *text = NULL;
    assert_ok(file_read(&pool, path, SIZE_MAX, &text, NULL));
    return text;
}

size_t scratch_count(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing) {
        fail_msg("cannot list %s", folder);
        return 0;
    }
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(listing));)
        count += strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
    closedir(listing);
    return count;
}

void scratch_limit_files(size_t bytes) {
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    limit.rlim_cur = bytes > 0 ? bytes : limit.rlim_max;
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
}
