/* Other codes' files. The tests write and read them by the formats' definitions, with none of the
 * program's code. */
#include <complex.h>
#include <netcdf.h>

#include "io/system/files.h"
#include "tests/support/cases.h"
#include "tests/support/fields.h"
#include "tests/support/program.h"

enum { NX = 6, NY = 11, NZ = 4, RECORD = 8 + 8 * NX, MOST_BYTES = 200 + 4 * NZ * NY * RECORD };
static const double PEER_ENERGY = 1.6161616162e-3, LAYER_HEIGHT = 8;
static const Outcome HERE = {.folder = "."};

/* Free of divergence, in a box of 2 pi by 2 pi; eta runs from -1 to 1 over so many half-heights. */
static double velocity(size_t component, double x, double eta, double z, double half_height) {
    double value[3] = {0};
    peer_disturbance(x, eta, z, value);
    return value[component] * (component == 1 ? half_height : 1) +
           (component == 0 ? 1 - eta * eta : 0);
}

typedef struct {
    int32_t type, scalars, symmetry;
    bool swapped;
} Simson;

typedef struct {
    unsigned char at[MOST_BYTES];
    size_t size;
    bool swapped;
} Stream;

static void put(Stream *stream, const void *value, size_t size) {
    for (size_t i = 0; i < size; i++)
        stream->at[stream->size++] =
            ((const unsigned char *)value)[stream->swapped ? size - 1 - i : i];
}

/* The layout has i for a 4-byte integer and d for a real. */
static void put_record(Stream *stream, const char *layout, const double *values) {
    const int32_t length = (int32_t)(4 * strlen(layout) + 4 * occurrences(layout, "d"));
    put(stream, &length, 4);
    for (size_t i = 0; layout[i]; i++)
        layout[i] == 'd' ? put(stream, &values[i], 8)
                         : put(stream, &(int32_t){(int32_t)values[i]}, 4);
    put(stream, &length, 4);
}

static double complex coefficient(size_t c, int l, int m, int j, double half_height) {
    double complex sum = 0;
    for (int n = 0; n < NX * NZ; n++) {
        const int row = n / NX;
        const double x = 2 * M_PI * (n % NX) / NX, z = 2 * M_PI * row / NZ;
        sum += velocity(c, x - M_PI, cos(M_PI * j / (NY - 1)), z - M_PI, half_height) *
               cexp(-I * (l * x + m * z));
    }
    return sum / (NX * NZ);
}

/* Re = 1500 and t = 3. The Nyquist row, and any scalar, hold the junk. */
static Stream *simson_file(Simson form, double junk) {
    Stream *stream = POOL_NEW(scratch_pool(), 1, Stream);
    const double dstar = form.type == 1 ? 1 : 2 / LAYER_HEIGHT, box = 2 * M_PI * dstar;
    stream->swapped = form.swapped;
    put_record(stream, form.scalars ? "didddddd" : "didddd",
               (double[]){1500 / dstar, 0, box, box, 3 * dstar, 0, 0.7, 0});
    put_record(stream, "iiii", (double[]){NX, NY, NZ, form.symmetry});
    put_record(stream, "id", (double[]){form.type, dstar});
    if (form.type == 8)
        put_record(stream, "dddd", (double[]){-2 * dstar, 2 * dstar, 0.25, 0.5});
    if (form.type == -1 || form.type == -2)
        put_record(stream, form.type == -1 ? "d" : "dd", (double[]){0.25, 0.5});
    for (int n = 0; n < (3 + form.scalars) * NZ * NY; n++) {
        const int c = n / (NZ * NY), k = n / NY % NZ;
        double complex row[NX / 2];
        for (int l = 0; l < NX / 2; l++)
            row[l] = c == 3 || 2 * k == NZ
                         ? junk
                         : coefficient((size_t)c, l, 2 * k < NZ ? k : k - NZ, n % NY, 1 / dstar);
        put_record(stream, "dddddd", (double *)row);
    }
    return stream;
}

static void write_simson(const char *name, Simson form) {
    const Stream *stream = simson_file(form, 0.3);
    scratch_write_bytes(name, stream->at, stream->size);
}

static void assert_field(Outcome where, const char *file, double half_height, double tolerance) {
    const Values x = variable(where, file, "x"), y = variable(where, file, "y"),
                 z = variable(where, file, "z");
    for (size_t c = 0; c < 3; c++) {
        const Values values = variable(where, file, TEXT("%c", "uvw"[c]));
        for (size_t n = 0; n < values.count; n++)
            assert_near(values.at[n],
                        velocity(c, x.at[n % x.count],
                                 (y.at[n / x.count % y.count] - y.at[0]) / half_height - 1,
                                 z.at[n / x.count / y.count], half_height),
                        tolerance);
    }
}

static double real_at(const unsigned char *bytes, bool swapped) {
    Stream plain = {.swapped = swapped};
    double value = 0;
    put(&plain, bytes, 8);
    memcpy(&value, plain.at, 8);
    return value;
}

/* The header bit for bit, and the coefficients to round-off. */
static void assert_simson(const char *name, Simson form) {
    const Stream *expected = simson_file(form, 0);
    char *bytes = NULL;
    size_t size = 0;
    assert_ok(file_read(scratch_pool(), scratch_path(name), MOST_BYTES, &bytes, &size));
    assert_int_equal(size, expected->size);
    const size_t header = size - (size_t)3 * NZ * NY * RECORD;
    assert_memory_equal(bytes, expected->at, header);
    for (size_t at = header; at < size; at += RECORD) {
        assert_memory_equal(bytes + at, expected->at + at, 4);
        assert_memory_equal(bytes + at + RECORD - 4, expected->at + at, 4);
        for (size_t i = at + 4; i < at + RECORD - 4; i += 8)
            assert_near(real_at((unsigned char *)bytes + i, form.swapped),
                        real_at(expected->at + i, form.swapped), 1e-14);
    }
}

TEST(simson_files_go_there_and_back) {
    const Simson forms[] = {{.type = 1},
                            {.type = 1, .swapped = true},
                            {.type = 8, .swapped = true},
                            {.type = 3},
                            {.type = -1},
                            {.type = -2}};
    const bool little = *(const char *)&(int){1};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        write_simson("in.u", forms[i]);
        const Outcome there = SUCCEED(NULL, "convert in.u ours.nc --force");
        assert_contains(there.out, " 1500\n");
        assert_null(strstr(there.out, "projection"));
        assert_field(HERE, "ours.nc", forms[i].type == 1 ? 1 : LAYER_HEIGHT / 2, 1e-14);
        assert_near(variable(HERE, "ours.nc", "time").at[0], 3, 0);
        SUCCEED(NULL, "convert ours.nc out.u --force --format simson%s",
                forms[i].swapped == little ? "_big_endian" : "");
        assert_simson("out.u", forms[i]);
    }
}

TEST(run_starts_from_a_simson_file) {
    write_simson("scalar.u", (Simson){.type = 1, .scalars = 1, .swapped = true});
    const Outcome run = SUCCEED("start", "run channel.ini initial.kind=file initial.noise=0 "
                                         "control.kind=none initial.file=scalar.u time.end=3");
    assert_relative(result(run, "energy_initial"), PEER_ENERGY, 1e-9);
    assert_field(run, "field.nc", 1, 1e-13);
    assert_contains(run.err, "scalar fields");
    assert_null(strstr(run.err, "projected"));
}

TEST(regridding_keeps_what_the_grid_holds) {
    write_simson("grid.u", (Simson){.type = 1});
    SUCCEED(NULL, "convert grid.u fine.nc grid.nx=15 grid.ny=24 grid.nz=7");
    assert_int_equal(variable(HERE, "fine.nc", "u").count, 15 * 24 * 7);
    assert_field(HERE, "fine.nc", 1, 1e-14);
    SUCCEED(NULL, "convert fine.nc odd.nc grid.nx=5 grid.ny=11 grid.nz=3");
    assert_field(HERE, "odd.nc", 1, 1e-14);
    SUCCEED(NULL, "convert odd.nc even.u");
    assert_simson("even.u", (Simson){.type = 1, .swapped = !*(const char *)&(int){1}});
}

typedef struct {
    const char *const *names; /* z, y, x, u, v, w */
    size_t nx;                /* points, of which NX fill the box */
    double (*value)(size_t component, double x, double y, double z);
    double packing; /* the scale_factor of integers, or 0 */
} Table;

/* With y from the top down, and the dimensions in the order x, z, y. */
static void write_netcdf(const char *name, Table table) {
    const size_t lengths[] = {NZ, NY, table.nx};
    int file = -1, dimension[3], id[6];
    assert_netcdf(nc_create(scratch_path(name), NC_NETCDF4, &file));
    for (size_t d = 0; d < 3; d++) {
        assert_netcdf(nc_def_dim(file, table.names[d], lengths[d], &dimension[d]));
        assert_netcdf(nc_def_var(file, table.names[d], NC_DOUBLE, 1, &dimension[d], &id[d]));
    }
    for (size_t v = 3; v < 6; v++) {
        assert_netcdf(nc_def_var(file, table.names[v], table.packing ? NC_INT : NC_DOUBLE, 3,
                                 (int[]){dimension[2], dimension[0], dimension[1]}, &id[v]));
        if (table.packing)
            assert_netcdf(
                nc_put_att_double(file, id[v], "scale_factor", NC_DOUBLE, 1, &table.packing));
    }
    for (size_t n = 0; n < table.nx * NY * NZ; n++) {
        const size_t index[] = {n % NZ, n / NZ % NY, n / NZ / NY};
        const double at[] = {2 * M_PI * (double)index[0] / NZ,
                             cos(M_PI * (double)index[1] / (NY - 1)),
                             2 * M_PI * (double)index[2] / NX};
        for (size_t d = 0; d < 3; d++) {
            const double value =
                table.value(d, at[2], at[1], at[0]) / (table.packing ? table.packing : 1);
            assert_netcdf(nc_put_var1_double(file, id[d], &index[d], &at[d]));
            assert_netcdf(nc_put_var1_double(file, id[3 + d],
                                             (size_t[]){index[2], index[0], index[1]}, &value));
        }
    }
    assert_netcdf(nc_close(file));
}

static const char *const CHANNELFLOW[] = {"Z", "Y", "X", "Velocity_X", "Velocity_Y", "Velocity_Z"};
static const char *const OURS[] = {"z", "y", "x", "u", "v", "w"};

static double total(size_t component, double x, double y, double z) {
    return velocity(component, x, y, z, 1);
}

static double deviation(size_t component, double x, double y, double z) {
    return total(component, x, y, z) - (component == 0 ? 1 - y * y : 0);
}

static int attribute(const char *name, const char *key) {
    int file = -1, value = 0;
    assert_netcdf(nc_open(scratch_path(name), NC_NOWRITE, &file));
    assert_netcdf(nc_get_att_int(file, NC_GLOBAL, key, &value));
    assert_netcdf(nc_close(file));
    return value;
}

TEST(channelflow_files_hold_the_deviation) {
    write_netcdf("cf.nc", (Table){CHANNELFLOW, NX, deviation, 0});
    assert_null(strstr(SUCCEED(NULL, "convert cf.nc total.nc flow.kind=channel").err, "assumed"));
    assert_field(HERE, "total.nc", 1, 1e-14);
    assert_contains(SUCCEED(NULL, "convert cf.nc couette.nc").err, "Couette flow is assumed");
    assert_near(variable(HERE, "couette.nc", "u").at[0], -1, 1e-14);

    SUCCEED(NULL, "convert total.nc back.nc --format channelflow");
    assert_int_equal(2 * (attribute("back.nc", "Nx") / 3), NX);
    assert_int_equal(2 * (attribute("back.nc", "Nz") / 3), NZ);
    const Values x = variable(HERE, "back.nc", "X"), y = variable(HERE, "back.nc", "Y"),
                 z = variable(HERE, "back.nc", "Z");
    assert_near(y.at[0], 1, 0);
    for (size_t c = 0; c < 3; c++) {
        const Values values = variable(HERE, "back.nc", CHANNELFLOW[3 + c]);
        for (size_t n = 0; n < values.count; n++)
            assert_near(values.at[n],
                        deviation(c, x.at[n % NX], y.at[n / NX % NY], z.at[n / NX / NY]), 1e-14);
    }
}

/* E = 0.01 * 4 / 15 above that of the peers' disturbance. */
static double with_net_flow(size_t component, double x, double y, double z) {
    return deviation(component, x, y, z) + (component == 0 ? 0.1 * (1 - y * y) : 0);
}

TEST(couette_field_keeps_its_net_flow) {
    const char *line = "run channel.ini flow.kind=couette initial.kind=file initial.noise=0 "
                       "control.kind=none initial.file=net.nc time.end=0";
    write_netcdf("net.nc", (Table){CHANNELFLOW, NX, with_net_flow, 0});
    assert_relative(result(SUCCEED("net", "%s", line), "energy_initial"), PEER_ENERGY + 0.04 / 15,
                    1e-9);
    assert_contains(SUCCEED("held", "%s flow.driving=flow_rate", line).err,
                    "flow.driving = flow_rate");
}

/* The gradient of 0.001 (1 - y^2)^2 sin x, which is all that the projection must remove. Its mean
 * square is 1e-6 (128 / 315 + 128 / 105) / 2. */
static double with_gradient(size_t component, double x, double y, double z) {
    const double gradient[] = {square(1 - y * y) * cos(x), -4 * y * (1 - y * y) * sin(x), 0};
    return total(component, x, y, z) + 1e-3 * gradient[component];
}

TEST(divergence_is_projected_out_and_reported) {
    const double change = 1e-3 * sqrt((128.0 / 315 + 128.0 / 105) / 2);
    write_netcdf("own.nc", (Table){OURS, NX, with_gradient, 0});
    const Outcome converted = SUCCEED(NULL, "convert own.nc projected.nc");
    assert_field(HERE, "projected.nc", 1, 1e-13);
    assert_contains(converted.out, "projection_change");
    const Outcome run = SUCCEED("own", "run channel.ini initial.kind=file initial.noise=0 "
                                       "control.kind=none initial.file=own.nc time.end=0");
    assert_contains(converted.err, TEXT("rms change is %.4g,", change));
    assert_contains(run.err, TEXT("rms change is %.4g,", change));
}

TEST(packed_values_and_a_repeated_end_are_understood) {
    write_netcdf("packed.nc", (Table){OURS, NX + 1, total, 1e-9});
    SUCCEED(NULL, "convert packed.nc unpacked.nc");
    assert_int_equal(variable(HERE, "unpacked.nc", "x").count, NX);
    assert_field(HERE, "unpacked.nc", 1, 1e-8);
}

TEST(faulty_requests_are_refused) {
    write_simson("good.u", (Simson){.type = 1});
    write_simson("layer.u", (Simson){.type = 3});
    write_simson("half.u", (Simson){.type = 1, .symmetry = 1});
    write_simson("buoyant.u", (Simson){.type = -20});
    write_simson("suction.u", (Simson){.type = -3});
    write_netcdf("bare.nc", (Table){OURS, NX, total, 0});
    copy_file(scratch_path("good.u"), "cut.u", 1);
    scratch_write("text.u", "not a field");
    Stream *broken = simson_file((Simson){.type = 1}, 0);
    broken->at[broken->size - 2] ^= 1;
    scratch_write_bytes("marker.u", broken->at, broken->size);
    assert_refused(4, "truncated", "convert cut.u no.nc");
    assert_refused(4, "damaged", "convert marker.u no.nc");
    assert_refused(4, "not a SIMSON file", "convert text.u no.nc");
    assert_refused(2, "nfzsym", "convert half.u no.nc");
    assert_refused(2, "flow type -20", "convert buoyant.u no.nc");
    assert_refused(2, "boundary layer", "convert suction.u no.nc --format channelflow");
    assert_refused(2, "grid.lx = 5", "convert good.u no.nc grid.lx=5");
    assert_refused(2, "boundary layer", "convert layer.u no.nc --format channelflow");
    assert_refused(2, "flow.reynolds", "convert bare.nc no.u");
    assert_refused(2, "names no format", "convert good.u no.h5");
    assert_refused(2, "--force", "convert good.u bare.nc");
    assert_refused(2, "check flow.kind", "run channel.ini initial.kind=file initial.file=layer.u");
    assert_false(has_output(HERE, "no.nc") || has_output(HERE, "no.u"));
}

TEST(ranks_convert_alike) {
    require_mpi();
    write_netcdf("ranks.nc", (Table){OURS, NX, with_gradient, 0});
    launch((Launch){.ranks = 2}, "convert ranks.nc shared.nc");
    assert_field(HERE, "shared.nc", 1, 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simson_files_go_there_and_back),
        cmocka_unit_test(run_starts_from_a_simson_file),
        cmocka_unit_test(regridding_keeps_what_the_grid_holds),
        cmocka_unit_test(channelflow_files_hold_the_deviation),
        cmocka_unit_test(couette_field_keeps_its_net_flow),
        cmocka_unit_test(divergence_is_projected_out_and_reported),
        cmocka_unit_test(packed_values_and_a_repeated_end_are_understood),
        cmocka_unit_test(faulty_requests_are_refused),
        cmocka_unit_test(ranks_convert_alike),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
