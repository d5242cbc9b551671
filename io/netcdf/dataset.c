/* What reading and writing share. */
#include "io/netcdf/dataset.h"

#include <string.h>
#include <unistd.h>

void dataset_check(Dataset *dataset, int code) {
    if (dataset->error == NC_NOERR)
        dataset->error = code;
}

Status dataset_status(const Dataset *dataset) {
    if (dataset->error == NC_NOERR)
        return STATUS_OK;
    return FAIL(STATUS_RESOURCE, "cannot %s %s: %s", dataset->replacement ? "write" : "read",
                dataset->path, nc_strerror(dataset->error));
}

static void close_file(void *file) {
    close(*(int *)file);
}

/* NetCDF would take a relative name such as "file:x" for an address, drop leading blanks, and turn
 * a backslash into a slash. */
const char *dataset_name(Pool *pool, const char *path, int flags) {
    int *file = POOL_NEW(pool, 1, int);
    *file = strchr(path, '\\') ? open(path, flags | O_CLOEXEC, 0666) : -1;
    if (*file < 0)
        return path[0] == '/' ? path : pool_print(pool, "./%s", path);
    pool_defer(pool, close_file, file);
    return pool_print(pool, "/proc/self/fd/%d", *file);
}
