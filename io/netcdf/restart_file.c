#include "io/netcdf/restart_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include "core/support/numbers.h"
#include "io/netcdf/dataset.h"
#include "io/system/checksum.h"
#include "io/system/progress.h"

static const FileFormat RESTART_FORMAT = {"shearwater restart", 1};

static const char *previous_path(Pool *pool, const char *path) {
    return pool_print(pool, "%.*s.previous.nc", (int)(strlen(path) - strlen(".nc")), path);
}

/* The file's last variable, and so its last eight bytes, is a 52-bit hash of all bytes before. It
 * can thus be checked before NetCDF sees a damaged header. False if the file cannot be read. */
static bool read_checksums(const char *path, double *computed, double *stored) {
    struct stat about;
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return false;
    uint64_t sum = 0, last = 0;
    const bool whole = fstat(fileno(stream), &about) == 0 && about.st_size > CHECKSUM_WORD &&
                       checksum_read(stream, (size_t)about.st_size - CHECKSUM_WORD, &sum) &&
                       checksum_read_word(stream, &last);
    fclose(stream);
    memcpy(stored, &last, sizeof *stored);
    *computed = (double)(sum >> 12);
    return whole;
}

static bool is_whole(const char *path) {
    double computed = 0, stored = 0;
    return read_checksums(path, &computed, &stored) && computed == stored;
}

static size_t array_size(const KeptArray *array) {
    return array->layers * array->items * array->width;
}

/* The doubles of one layer that a rank has. */
static Share layer_share(const KeptArray *array, size_t rank) {
    const Share items =
        array->shared ? team_share(array->items, rank, team_size()) : (Share){0, array->items};
    return (Share){items.first * array->width, items.count * array->width};
}

static void measure_array(void *context, const KeptArray *array) {
    double *largest = context;
    *largest = fmax(*largest, (double)(array_size(array) * sizeof(double)));
}

/* The context of these two is the dataset, which the root alone has. */
static void define_array(void *context, const KeptArray *array) {
    Dataset *dataset = context;
    char name[NC_MAX_NAME];
    int dimension = -1, variable = -1;
    if (!dataset)
        return;
    snprintf(name, sizeof name, "n%zu", array_size(array));
    if (nc_inq_dimid(dataset->id, name, &dimension) != NC_NOERR)
        dimension = dataset_dimension(dataset, name, array_size(array));
    dataset_check(dataset,
                  nc_def_var(dataset->id, array->name, NC_DOUBLE, 1, &dimension, &variable));
}

static void write_array(void *context, const KeptArray *array) {
    Dataset *dataset = context;
    const size_t ranks = array->shared ? team_size() : 1;
    const size_t own = layer_share(array, team_rank()).count;
    if (!dataset) {
        for (size_t layer = 0; array->shared && layer < array->layers; layer++) {
            team_post_send(array->values + layer * own, own, 0);
            team_wait();
        }
        return;
    }
    SCRATCH_POOL(pool);
    int variable = -1;
    double *received =
        POOL_NEW(&pool, ranks > 1 ? ceil_divide(array->items, ranks) * array->width : 0, double);
    dataset_check(dataset, nc_inq_varid(dataset->id, array->name, &variable));
    for (size_t layer = 0; layer < array->layers; layer++)
        for (size_t rank = 0; rank < ranks; rank++) {
            const Share share = layer_share(array, rank);
            const size_t first = layer * array->items * array->width + share.first;
            if (rank > 0) {
                team_post_receive(received, share.count, rank);
                team_wait();
            }
            if (dataset->error == NC_NOERR && share.count > 0)
                dataset_check(
                    dataset, nc_put_vara_double(dataset->id, variable, &first, &share.count,
                                                rank > 0 ? received : array->values + layer * own));
        }
}

static Status seal(Dataset *dataset, int variable) {
    double checksum = 0, stored = 0;
    TRY(dataset_status(dataset));
    dataset_check(dataset, nc_put_var_double(dataset->id, variable, &checksum));
    dataset_check(dataset, nc_sync(dataset->id));
    TRY(dataset_status(dataset));
    if (!read_checksums(dataset->replacement->temporary, &checksum, &stored))
        return file_fail("write", dataset->path);
    dataset_check(dataset, nc_put_var_double(dataset->id, variable, &checksum));
    return dataset_commit(dataset);
}

static Status write_file(Pool *pool, const Restart *restart, const char *previous,
                         const char *case_text) {
    double largest = 0;
    int checksum = -1;
    restart->list(restart->context, &(Archive){measure_array, &largest, false});
    Dataset *dataset = team_is_root()
                           ? dataset_create(pool, restart->path, RESTART_FORMAT, case_text, largest)
                           : NULL;
    restart->list(restart->context, &(Archive){define_array, dataset, false});
    if (dataset) {
        dataset->replacement->previous = previous;
        checksum = dataset_variable(dataset, "checksum", "hash of the bytes before it", 0, NULL);
        dataset_check(dataset, nc_enddef(dataset->id));
    }
    restart->list(restart->context, &(Archive){write_array, dataset, false});
    return team_agree(dataset ? seal(dataset, checksum) : STATUS_OK);
}

static void list_nothing(void *context, const Archive *archive) {
    (void)context, (void)archive;
}

Status restart_start(const char *path, const char *case_text) {
    if (!path)
        return STATUS_OK;
    SCRATCH_POOL(pool);
    const char *previous = previous_path(&pool, path);
    Status status = STATUS_OK;
    if (team_max(team_is_root() && !path_exists(path) && !path_exists(previous)) > 0)
        status = write_file(&pool, &(Restart){previous, list_nothing, NULL}, NULL, case_text);
    return status;
}

/* Even the first restart has one before it, so that a lone damaged file always means a loss. */
Status restart_write(const Restart *restart, const char *case_text) {
    if (!restart->path)
        return STATUS_OK;
    TRY(restart_start(restart->path, case_text));
    SCRATCH_POOL(pool);
    return write_file(&pool, restart, previous_path(&pool, restart->path), case_text);
}

static void read_array(void *context, const KeptArray *array) {
    Dataset *dataset = context;
    const Share share = layer_share(array, team_rank());
    int variable = -1, rank = 0, dimension = -1;
    size_t size = 0;
    if (nc_inq_varid(dataset->id, array->name, &variable) != NC_NOERR) {
        if (!array->optional)
            warning("%s lacks %s, which starts afresh", dataset->path, array->name);
        return;
    }
    if (nc_inq_varndims(dataset->id, variable, &rank) != NC_NOERR || rank != 1 ||
        nc_inq_vardimid(dataset->id, variable, &dimension) != NC_NOERR ||
        nc_inq_dimlen(dataset->id, dimension, &size) != NC_NOERR || size != array_size(array))
        dataset_check(dataset, NC_EDIMSIZE);
    for (size_t layer = 0; layer < array->layers && share.count > 0 && !dataset->error; layer++) {
        const size_t first = layer * array->items * array->width + share.first;
        dataset_check(dataset, nc_get_vara_double(dataset->id, variable, &first, &share.count,
                                                  array->values + layer * share.count));
    }
}

typedef enum { CHOSEN_NONE, CHOSEN_LAST, CHOSEN_PREVIOUS } Chosen;

static Status choose(const char *path, const char *previous, Chosen *chosen) {
    *chosen = is_whole(path) ? CHOSEN_LAST : (is_whole(previous) ? CHOSEN_PREVIOUS : CHOSEN_NONE);
    if (*chosen == CHOSEN_NONE && (path_exists(path) || path_exists(previous)))
        return FAIL(STATUS_RESOURCE,
                    "cannot resume: %s is damaged or missing, and so is %s; restore one from a "
                    "backup, or start anew in another folder from field.nc or control.nc",
                    path, previous);
    if (*chosen != CHOSEN_PREVIOUS || !path_exists(path))
        return STATUS_OK;
    warning("%s is damaged; going on from the restart before it", path);
    /* It must not take the place of the whole one at the next saving. */
    return unlink(path) == 0 ? STATUS_OK : file_fail("remove", path);
}

static Status read_file(Pool *pool, const Restart *restart, RestartFound *found) {
    const char *previous = previous_path(pool, restart->path);
    Chosen chosen = CHOSEN_NONE;
    TRY(team_agree(team_is_root() ? choose(restart->path, previous, &chosen) : STATUS_OK));
    team_broadcast(&chosen, sizeof chosen);
    if (chosen == CHOSEN_NONE)
        return STATUS_OK;
    Dataset *dataset = NULL;
    int variables = 0;
    TRY(team_agree(dataset_open(pool, chosen == CHOSEN_LAST ? restart->path : previous,
                                RESTART_FORMAT, &dataset)));
    dataset_check(dataset, nc_inq_nvars(dataset->id, &variables));
    *found = variables > 1 ? RESTART_LOADED : RESTART_START;
    if (*found == RESTART_LOADED)
        restart->list(restart->context, &(Archive){read_array, dataset, true});
    if (team_max(dataset->error == NC_EDIMSIZE) > 0)
        return FAIL(STATUS_RESOURCE,
                    "cannot resume: %s belongs to another case; restore this folder's own, or "
                    "start afresh with --force",
                    dataset->path);
    return team_agree(dataset_status(dataset));
}

Status restart_read(const Restart *restart, RestartFound *found) {
    SCRATCH_POOL(pool);
    *found = RESTART_ABSENT;
    return read_file(&pool, restart, found);
}

Status restart_remove(const char *path) {
    if (!path)
        return STATUS_OK;
    SCRATCH_POOL(pool);
    const char *const paths[] = {previous_path(&pool, path), path};
    Status status = STATUS_OK;
    for (size_t i = 0; i < 2 && team_is_root() && status == STATUS_OK; i++)
        if (unlink(paths[i]) != 0 && errno != ENOENT)
            status = file_fail("remove", paths[i]);
    return team_agree(status);
}
