#include <netcdf.h>

#include "io/netcdf/classic.h"
#include "io/system/files.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define assert_netcdf(call) assert_int_equal(call, NC_NOERR)

/* Three records of an odd number of shorts, which end the file without padding if they are alone,
 * and then of doubles. */
static const char *write_file(int mode, int record_variables) {
    const char *path = scratch_path("whole.nc");
    const double values[9] = {0};
    int file = 0, dimensions[2], variable = 0;
    assert_netcdf(nc_create(path, mode, &file));
    assert_netcdf(nc_def_dim(file, "time", NC_UNLIMITED, &dimensions[0]));
    assert_netcdf(nc_def_dim(file, "x", 3, &dimensions[1]));
    assert_netcdf(nc_put_att_text(file, NC_GLOBAL, "title", 5, "hello"));
    assert_netcdf(nc_def_var(file, "x", NC_FLOAT, 1, &dimensions[1], &variable));
    assert_netcdf(nc_put_att_double(file, variable, "range", NC_DOUBLE, 2, values));
    for (int i = 0; i < record_variables; i++)
        assert_netcdf(
            nc_def_var(file, i ? "v" : "u", i ? NC_DOUBLE : NC_SHORT, 2, dimensions, &variable));
    assert_netcdf(nc_enddef(file));
    if (record_variables > 0)
        assert_netcdf(
            nc_put_vara_double(file, variable, (size_t[]){0, 0}, (size_t[]){3, 3}, values));
    assert_netcdf(nc_close(file));
    return path;
}

TEST(a_file_of_the_library_passes_until_it_is_cut) {
    const int modes[] = {NC_CLOBBER, NC_64BIT_OFFSET, NC_64BIT_DATA};
    for (int i = 0; i < 9; i++) {
        const char *path = write_file(modes[i % 3], i / 3);
        assert_ok(classic_check(path));
        char *bytes = NULL;
        size_t size = 0;
        assert_ok(file_read(scratch_pool(), path, 4096, &bytes, &size));
        for (size_t cut = 1; cut + 4 <= size; cut += 13)
            assert_fails(classic_check(scratch_write_bytes("cut.nc", bytes, size - cut)),
                         STATUS_RESOURCE, "truncated");
    }
}

TEST(a_count_beyond_the_file_is_refused) {
    const char huge_name[] = "CDF\1\0\0\0\0\0\0\0\x0A\0\0\0\1\x7F\0\0\0xxxxxxxxxxxxxxxxxxxxxxxx";
    assert_fails(classic_check(scratch_write_bytes("name.nc", huge_name, sizeof huge_name)),
                 STATUS_RESOURCE, "header is truncated or damaged");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_of_the_library_passes_until_it_is_cut),
        cmocka_unit_test(a_count_beyond_the_file_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
