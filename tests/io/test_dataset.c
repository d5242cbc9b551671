/* What NetCDF and HDF5 leave to their caller. */
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "io/netcdf/dataset.h"
#include "tests/support/program.h"

static const FileFormat FORMAT = {"shearwater test", 1};

typedef struct {
    const char *name, *text;
    size_t count;
    double values[2];
} Attribute;

/* The shorts 2, -4 and 6, of which so many are written. */
static Status read_shorts(size_t written, Attribute attribute, Coordinate *x) {
    static size_t serial;
    const char *path = scratch_path(TEXT("%zu.nc", serial++));
    int file = 0, dimension = 0, id = 0;
    assert_netcdf(nc_create(path, NC_CLOBBER, &file));
    assert_netcdf(nc_def_dim(file, "x", 3, &dimension));
    assert_netcdf(nc_def_var(file, "x", NC_SHORT, 1, &dimension, &id));
    assert_netcdf(nc_put_att_double(file, id, "scale_factor", NC_DOUBLE, 1, &(double){0.5}));
    assert_netcdf(attribute.text ? nc_put_att_text(file, id, attribute.name, strlen(attribute.text),
                                                   attribute.text)
                                 : nc_put_att_double(file, id, attribute.name, NC_SHORT,
                                                     attribute.count, attribute.values));
    assert_netcdf(nc_enddef(file));
    assert_netcdf(nc_put_vara_short(file, id, (size_t[]){0}, &written, (short[]){2, -4, 6}));
    assert_netcdf(nc_close(file));
    Dataset *dataset = NULL;
    assert_ok(dataset_open(scratch_pool(), path, FORMAT, &dataset));
    return dataset_coordinate(scratch_pool(), dataset, "x", x);
}

TEST(packed_integers_are_unpacked) {
    Coordinate x;
    assert_ok(read_shorts(3, (Attribute){"valid_range", NULL, 2, {-4, 6}}, &x));
    assert_memory_equal(x.values, ((double[]){1, -2, 3}), 3 * sizeof(double));
    assert_ok(read_shorts(3, (Attribute){"_Unsigned", "true"}, &x));
    assert_memory_equal(x.values, ((double[]){1, 32766, 3}), 3 * sizeof(double));
    assert_ok(read_shorts(3, (Attribute){"_Unsigned", "false"}, &x));
    assert_near(x.values[1], -2, 0);
    assert_fails(read_shorts(3, (Attribute){"add_offset", "7"}, &x), STATUS_BAD_INPUT,
                 "x:add_offset");
}

TEST(every_mark_of_a_missing_value_is_heeded) {
    const Attribute marks[] = {{"_FillValue", NULL, 1, {-4}},
                               {"missing_value", NULL, 2, {99, 6}},
                               {"valid_range", NULL, 2, {-4, 5}},
                               {"valid_min", NULL, 1, {-3}},
                               {"valid_max", NULL, 1, {5}}};
    Coordinate x;
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        assert_fails(read_shorts(3, marks[i], &x), STATUS_BAD_INPUT, "missing");
    assert_fails(read_shorts(2, (Attribute){"units", "1"}, &x), STATUS_BAD_INPUT, "missing");
}

static const char *write_hdf5(const char *name) {
    const char *path = scratch_write(name, "");
    assert_ok(dataset_commit(dataset_create_hdf5(scratch_pool(), path, FORMAT, "the case")));
    return path;
}

TEST(a_backslash_is_part_of_a_name) {
    Dataset *dataset = NULL;
    assert_ok(dataset_open(scratch_pool(), write_hdf5("a\\b/c\\d.nc"), FORMAT, &dataset));
    assert_string_equal(dataset_text(scratch_pool(), dataset, "case"), "the case");
}

TEST(a_lock_is_named_as_a_cause) {
    const char *path = write_hdf5("locked.nc");
    const int file = open(path, O_RDONLY);
    assert_int_equal(flock(file, LOCK_EX), 0);
    Dataset *dataset = NULL;
    /* HDF5 may have been told not to lock. */
    if (dataset_open(scratch_pool(), path, FORMAT, &dataset) == STATUS_OK)
        skip();
    assert_contains(error_message(), "another program");
    close(file);
}

/* NetCDF never frees a file that HDF5 could not close. */
TEST(a_full_disk_is_a_failure_and_no_crash) {
    scratch_write("a.ini", "[flow]\nreynolds = 100\n[grid]\nnx = 16\nny = 17\nnz = 16\n[time]\n"
                           "end = 0.05\ndt = 0.05\n[output]\nfigures = no\n");
    SUCCEED("a", "run a.ini");
    for (size_t limit = 1 << 10; limit <= 1 << 16; limit *= 8) {
        const Outcome full =
            launch((Launch){.status = STATUS_RESOURCE, .file_limit = limit, .may_leak = true},
                   "convert a/field.nc full.nc --format channelflow");
        assert_contains(full.err, "cannot write full.nc");
        assert_false(path_exists(scratch_path("full.nc")));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packed_integers_are_unpacked),
        cmocka_unit_test(every_mark_of_a_missing_value_is_heeded),
        cmocka_unit_test(a_backslash_is_part_of_a_name),
        cmocka_unit_test(a_lock_is_named_as_a_cause),
        cmocka_unit_test(a_full_disk_is_a_failure_and_no_crash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
