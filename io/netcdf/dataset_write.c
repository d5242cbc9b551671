#include "io/netcdf/dataset.h"

#include <string.h>

#include "io/version.h"

static void abandon(void *resource) {
    const Dataset *dataset = resource;
    if (dataset->open)
        nc_abort(dataset->id);
}

void dataset_set_text(Dataset *dataset, int variable, const char *name, const char *text) {
    dataset_check(dataset, nc_put_att_text(dataset->id, variable, name, strlen(text), text));
}

static Dataset *create(Pool *pool, const char *path, FileFormat format, const char *case_text,
                       int mode) {
    Dataset *dataset = POOL_NEW(pool, 1, Dataset);
    *dataset = (Dataset){.id = -1, .path = path, .replacement = replacement_reserve(pool, path)};
    const char *name = dataset_name(pool, dataset->replacement->temporary, O_RDWR | O_CREAT);
    dataset_check(dataset, nc_create(name, mode, &dataset->id));
    dataset->open = dataset->error == NC_NOERR;
    pool_defer(pool, abandon, dataset);
    dataset_check(dataset, nc_set_fill(dataset->id, NC_NOFILL, &(int){0}));
    dataset_set_text(dataset, NC_GLOBAL, "format", format.name);
    dataset_check(dataset, nc_put_att_int(dataset->id, NC_GLOBAL, "format_version", NC_INT, 1,
                                          &format.version));
    dataset_set_text(dataset, NC_GLOBAL, "source", "Shearwater " SHEARWATER_VERSION);
    dataset_set_text(dataset, NC_GLOBAL, "case", case_text);
    return dataset;
}

/* More programs read the 64-bit offset format, but it ends at 4 GiB a variable. */
Dataset *dataset_create(Pool *pool, const char *path, FileFormat format, const char *case_text,
                        double largest) {
    return create(pool, path, format, case_text,
                  largest < 0x1p32 - 4 ? NC_64BIT_OFFSET : NC_64BIT_DATA);
}

Dataset *dataset_create_hdf5(Pool *pool, const char *path, FileFormat format,
                             const char *case_text) {
    return create(pool, path, format, case_text, NC_NETCDF4);
}

int dataset_dimension(Dataset *dataset, const char *name, size_t length) {
    int dimension = -1;
    dataset_check(dataset, nc_def_dim(dataset->id, name, length, &dimension));
    return dimension;
}

int dataset_variable(Dataset *dataset, const char *name, const char *meaning, int rank,
                     const int *dimensions) {
    int variable = -1;
    dataset_check(dataset, nc_def_var(dataset->id, name, NC_DOUBLE, rank, dimensions, &variable));
    dataset_set_text(dataset, variable, "long_name", meaning);
    dataset_set_text(dataset, variable, "units", "1");

    return variable;
}

void dataset_set_number(Dataset *dataset, const char *name, double value) {
    dataset_check(dataset, nc_put_att_double(dataset->id, NC_GLOBAL, name, NC_DOUBLE, 1, &value));
}

void dataset_put_periodic(Dataset *dataset, int variable, size_t count, double period) {
    for (size_t i = 0; i < count; i++)
        dataset_check(dataset, nc_put_var1_double(dataset->id, variable, &i,
                                                  &(double){period * (double)i / (double)count}));
}

Status dataset_commit(Dataset *dataset) {
    TRY(dataset_status(dataset));
    dataset_check(dataset, nc_sync(dataset->id));
    TRY(dataset_status(dataset));
    dataset->open = false;
    dataset_check(dataset, nc_close(dataset->id));
    TRY(dataset_status(dataset));
    return replacement_commit(dataset->replacement);
}
