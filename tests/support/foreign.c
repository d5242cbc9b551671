#include "tests/support/foreign.h"

#include <netcdf.h>

Values even_points(size_t count, double first, double spacing) {
    const Values points = {count, POOL_NEW(scratch_pool(), count, double)};
    for (size_t i = 0; i < count; i++)
        points.at[i] = first + spacing * (double)i;
    return points;
}

Values chebyshev_points(size_t count, double bottom, double height) {
    const Values points = even_points(count, 0, M_PI / (double)(count - 1));
    for (size_t j = 0; j < count; j++)
        points.at[j] = bottom + height * (1 - cos(points.at[j])) / 2;
    return points;
}

static double *sampled(const Foreign *field, const Values *axes, size_t component) {
    size_t size = 1;
    for (size_t d = 0; d < 4; d++)
        size *= size_max(axes[d].count, 1);
    double *values = POOL_NEW(scratch_pool(), size, double);
    for (size_t n = 0; n < size; n++) {
        double at[4] = {0};
        for (size_t d = 4, rest = n; d-- > 0; rest /= size_max(axes[d].count, 1))
            at[d] = axes[d].count > 0 ? axes[d].at[rest % axes[d].count] : 0;
        values[n] = field->velocity((Sample){component, at[3], at[2], at[1], at[0]});
    }
    return values;
}

const char *write_foreign(const char *name, Foreign field) {
    static const char *const axis_names[] = {"time", "z", "y", "x"};
    static const char *const ours[] = {"u", "v", "w", NULL};
    const char *const *components = field.components[0] ? field.components : ours;
    const Values axes[] = {field.time, field.z, field.y, field.x};
    int file = -1, variable = -1, dimensions[4], rank = 0;
    assert_netcdf(nc_create(scratch_path(name), NC_NETCDF4, &file));
    for (size_t d = 0; d < 4; d++) {
        const char *axis = field.axes[d] ? field.axes[d] : axis_names[d];
        if (axes[d].count == 0)
            continue;
        assert_netcdf(nc_def_dim(file, axis, axes[d].count, &dimensions[rank]));
        assert_netcdf(nc_def_var(file, axis, NC_DOUBLE, 1, &dimensions[rank++], &variable));
        assert_netcdf(nc_put_var_double(file, variable, axes[d].at));
    }
    for (size_t c = 0; c < 4 && components[c]; c++) {
        assert_netcdf(nc_def_var(file, components[c], NC_DOUBLE, rank, dimensions, &variable));
        assert_netcdf(nc_put_var_double(file, variable, sampled(&field, axes, c)));
    }
    assert_netcdf(nc_close(file));
    return name;
}

const char *write_profile(const char *name, Velocity *velocity) {
    return write_foreign(name, (Foreign){.z = even_points(1, 0, 0),
                                         .y = chebyshev_points(17, -1, 2),
                                         .x = even_points(1, 0, 0),
                                         .velocity = velocity});
}
