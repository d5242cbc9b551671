/* The export for ParaView, against the equations that define its arrays. */
#include <stdlib.h>

#include "io/field/bytes.h"
#include "io/system/files.h"
#include "tests/support/cases.h"
#include "tests/support/fields.h"
#include "tests/support/program.h"

enum { NX = 10, NY = 41, NZ = 12, AREA = NX * NZ, POINTS = AREA * NY };
static const double REYNOLDS = 1500;

typedef struct {
    char *at;
    size_t size;
} Content;

static Content content_of(const char *name) {
    Content content;
    assert_ok(file_read(scratch_pool(), scratch_path(name), SIZE_MAX, &content.at, &content.size));
    return content;
}

static unsigned char *after(Content content, const char *label) {
    size_t i = 0;
    while (i + strlen(label) <= content.size && memcmp(content.at + i, label, strlen(label)) != 0)
        i++;
    assert_true(i + strlen(label) <= content.size);
    return (unsigned char *)content.at + i + strlen(label);
}

static Field legacy_array(Content content, const char *label, size_t components) {
    Field field = {{NX, NY, NZ, 2 * M_PI, 2 * M_PI, -1, 2}, AREA, POINTS};
    Bytes bytes = {after(content, label), BYTES_BIG_ENDIAN};
    for (size_t c = 0; c < components; c++)
        field.component[c] = POOL_NEW(scratch_pool(), POINTS, double);
    for (size_t n = 0; n < POINTS; n++)
        for (size_t c = 0; c < components; c++)
            field.component[c][n / NX % NY * AREA + n / NX / NY * NX + n % NX] =
                bytes_take_real(&bytes);
    return field;
}

static double *second_derivative(const Field *field, Component component, Axis axis) {
    Field slope = *field;
    slope.component[0] = field_derivative(field, component, axis);
    return field_derivative(&slope, COMPONENT_U, axis);
}

/* The grid resolves the products of the oblique waves. */
static int export_field(void **fixture) {
    write_cases(fixture);
    SUCCEED("run", "run channel.ini initial.noise=0 initial.energy=1e-2 time.end=0");
    SUCCEED(NULL, "convert run/field.nc f.vtk grid.nx=%d grid.ny=%d grid.nz=%d", NX, NY, NZ);
    SUCCEED(NULL, "convert run/field.nc f.vtr grid.nx=%d grid.ny=%d grid.nz=%d", NX, NY, NZ);
    return 0;
}

/* The middle root of the characteristic cubic is the one where that falls. */
static void assert_middle_eigenvalue(double a[3][3], double value) {
    double m[3][3] = {{-value}, {0, -value}, {0, 0, -value}}, determinant = 0, minors = 0;
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            for (size_t k = 0; k < 3; k++)
                m[i][j] += ((a[i][k] + a[k][i]) * (a[k][j] + a[j][k]) +
                            (a[i][k] - a[k][i]) * (a[k][j] - a[j][k])) /
                           4;
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3, k = (i + 2) % 3;
        determinant += m[0][i] * (m[1][j] * m[2][k] - m[1][k] * m[2][j]);
        minors += m[j][j] * m[k][k] - m[j][k] * m[k][j];
    }
    assert_near(determinant, 0, 1e-12);
    assert_below(minors, 1e-12);
}

TEST(arrays_obey_their_definitions) {
    const Content file = content_of("f.vtk");
    after(file, TEXT("DIMENSIONS %d %d %d\n", NX, NY, NZ));
    const Field u = legacy_array(file, "VECTORS velocity double\n", 3),
                vorticity = legacy_array(file, TEXT("vorticity 3 %d double\n", POINTS), 3),
                lambda2 = legacy_array(file, TEXT("lambda2 1 %d double\n", POINTS), 1),
                p = legacy_array(file, TEXT("pressure 1 %d double\n", POINTS), 1);
    const double *slope[3][3], *p_curvature[3], *p_y = field_derivative(&p, COMPONENT_U, AXIS_Y),
                                                *v_yy = second_derivative(&u, COMPONENT_V, AXIS_Y);
    for (Axis axis = AXIS_X; axis < AXIS_COUNT; axis++) {
        p_curvature[axis] = second_derivative(&p, COMPONENT_U, axis);
        for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
            slope[c][axis] = field_derivative(&u, c, axis);
    }
    for (size_t n = 0; n < POINTS; n++) {
        double a[3][3], source = 0;
        for (size_t i = 0; i < 9; i++) {
            a[i / 3][i % 3] = slope[i / 3][i % 3][n];
            source -= slope[i / 3][i % 3][n] * slope[i % 3][i / 3][n];
        }
        assert_near(vorticity.component[0][n], a[2][1] - a[1][2], 1e-11);
        assert_near(vorticity.component[1][n], a[0][2] - a[2][0], 1e-11);
        assert_near(vorticity.component[2][n], a[1][0] - a[0][1], 1e-11);
        assert_middle_eigenvalue(a, lambda2.component[0][n]);
        assert_near(p_curvature[0][n] + p_curvature[1][n] + p_curvature[2][n], source, 1e-8);
        if (n < AREA || n >= POINTS - AREA)
            assert_near(p_y[n], v_yy[n] / REYNOLDS, 1e-10);
    }
    assert_above(largest_size((Values){POINTS, lambda2.component[0]}), 0.05);
}

TEST(xml_form_holds_the_same_blocks_at_its_offsets) {
    const Content legacy = content_of("f.vtk"), xml = content_of("f.vtr");
    const struct {
        const char *name, *label;
        size_t count;
    } arrays[] = {{"y", TEXT("Y_COORDINATES %d double\n", NY), NY},
                  {"velocity", "velocity double\n", (size_t)3 * POINTS},
                  {"pressure", TEXT("pressure 1 %d double\n", POINTS), POINTS}};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        const char *offset = strstr(strstr(xml.at, TEXT("Name=\"%s\"", arrays[i].name)), "offset=");
        Bytes bytes = {after(xml, "\"raw\">\n_") + strtoul(offset + strlen("offset=\""), NULL, 10),
                       BYTES_BIG_ENDIAN};
        assert_int_equal(bytes_take(&bytes, 8), 8 * arrays[i].count);
        assert_memory_equal(bytes.at, after(legacy, arrays[i].label), 8 * arrays[i].count);
    }
}

TEST(ranks_export_the_same_pressure) {
    require_mpi();
    launch((Launch){.ranks = 2}, "convert run/field.nc ranks.vtk grid.nx=%d grid.ny=%d grid.nz=%d",
           NX, NY, NZ);
    const char *label = TEXT("pressure 1 %d double\n", POINTS);
    assert_below(
        variable_difference(
            (Values){POINTS, legacy_array(content_of("f.vtk"), label, 1).component[0]},
            (Values){POINTS, legacy_array(content_of("ranks.vtk"), label, 1).component[0]}),
        1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrays_obey_their_definitions),
        cmocka_unit_test(xml_form_holds_the_same_blocks_at_its_offsets),
        cmocka_unit_test(ranks_export_the_same_pressure),
    };
    return cmocka_run_group_tests(tests, export_field, NULL);
}
