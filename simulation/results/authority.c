#include "simulation/results/authority.h"

#include "core/support/numbers.h"
#include "io/netcdf/control_file.h"
#include "io/table/table.h"
#include "simulation/job.h"
#include "simulation/setup/flow.h"

static double *rms_along_x(Pool *pool, const WallSeries *gradient, WallPart part, Wall wall) {
    const Grid *grid = gradient->grid;
    WallPlane plane = wall_plane_new(pool, grid, grid->settings.nx, grid->settings.nz);
    double *rms = POOL_NEW(pool, plane.nx, double);
    plane.with_mean = wall_part_has_mean(grid, part);
    for (size_t k = 0; k < gradient->knots; k++) {
        const double weight = (k == 0 || k + 1 == gradient->knots ? 0.5 : 1) /
                              (double)((gradient->knots - 1) * plane.nz);
        wall_to_plane(&plane, wall, wall_part(grid, series_knot(gradient, k), part));
        for (size_t n = 0; n < plane.nx * plane.nz; n++)
            rms[n % plane.nx] += weight * square(plane.values[n]);
    }
    for (size_t i = 0; i < plane.nx; i++)
        rms[i] = sqrt(rms[i]);
    return rms;
}

Status authority_write(const char *path, const Simulation *sim, const WallSeries *gradient,
                       Summary *summary) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &gradient->grid->settings;
    double *x = POOL_NEW(&pool, grid->nx, double);
    const char *names[1 + PART_COUNT * WALL_COUNT] = {"x"};
    const double *columns[1 + PART_COUNT * WALL_COUNT] = {x};
    size_t count = 1, rows = 0;
    while (rows < grid->nx &&
           (x[rows] = grid->lx * (double)rows / (double)grid->nx) <= setup_physical_length(sim->c))
        rows++;
    for (WallPart part = PART_NORMAL; part < gradient->grid->wall_parts; part++)
        for (Wall wall = WALL_LOWER; wall < solver_walls(sim->solver); wall++, count++) {
            names[count] =
                CONTROL_VARIABLES[part != PART_NORMAL && sim->solver->settings.flow.sliding
                                      ? LAYER_U + part - PART_X
                                      : part][wall];
            const double *rms = columns[count] = rms_along_x(&pool, gradient, part, wall);
            size_t best = 0;
            for (size_t i = 0; i < rows; i++)
                best = rms[i] > rms[best] ? i : best;
            summary_set_number(summary_group(summary, "authority"), names[count], rms[best]);
            summary_set_number(summary_group(summary, "authority_x"), names[count], x[best]);
        }
    return ON_ROOT(table_write(path, names, columns, count, rows));
}
