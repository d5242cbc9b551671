#include "core/observe/layer.h"

#include "core/boundary/stress.h"
#include "core/spectral/fourier.h"
#include "core/spectral/polynomial.h"
#include "core/state/pressure.h"
#include "core/step/balance.h"

static void add_harmonics(const Grid *grid, const double complex *harmonics, double *values) {
    SCRATCH_POOL(pool);
    double *deviation = POOL_NEW(&pool, grid->settings.nx, double);
    fourier_synthesise(grid->count.modes_x, harmonics, grid->settings.nx, deviation);
    for (size_t i = 0; i < grid->settings.nx; i++)
        values[i] += deviation[i];
}

/* Adds a component at xi, or the slope of u, to the values along x. For kz = 0, u = i p', v = k p
 * and w = i q, but the mean mode has q = U + i W. */
static void add_velocity(const Grid *grid, const double complex *row, Component component,
                         size_t derivative, double xi, double *values) {
    SCRATCH_POOL(pool);
    const size_t ny = grid->settings.ny, modes = grid->count.modes_x;
    double *of_p = POOL_NEW(&pool, 2 * ny, double), *of_q = of_p + ny;
    double complex *harmonics = POOL_NEW(&pool, modes, double complex);
    basis_values(&grid->p, derivative + (component == COMPONENT_U), xi, of_p);
    basis_values(&grid->q, derivative, xi, of_q);
    for (size_t k = 0; k < modes; k++) {
        double complex p = 0, q = 0;
        for (size_t n = 0; n < ny; n++) {
            p += of_p[n] * row[state_offset(grid, k, VARIABLE_P) + n];
            q += of_q[n] * row[state_offset(grid, k, VARIABLE_Q) + n];
        }
        const double complex waves[] = {I * p, 2 * M_PI * (double)k / grid->settings.lx * p, I * q};
        const double means[] = {creal(q), creal(p), cimag(q)};
        harmonics[k] = k > 0 ? waves[component] : means[component];
    }
    add_harmonics(grid, harmonics, values);
}

static void find_pressure(Pool *pool, const Solver *solver, const Lanes *state, LayerMean *mean) {
    SCRATCH_POOL(scratch);
    const Grid *grid = &solver->grid;
    const size_t nx = grid->settings.nx, ny = grid->settings.ny;
    const WallPlane line = wall_plane_new(&scratch, grid, nx, 1);
    Lanes *modes = POOL_NEW(&scratch, grid->own.count * ny, Lanes),
          *ends = wall_new(&scratch, grid);
    double *pressure = POOL_NEW(pool, nx, double);
    pressure_find(solver, state, NULL, modes);
    for (size_t end = 0; end < wall_part_size(grid); end++)
        for (size_t n = 0; n < grid->q.boundary; n++)
            lanes_add(1, grid->q.end[end % WALL_COUNT][0][n], &modes[end / WALL_COUNT * ny + n],
                      &ends[end]);
    wall_to_plane(&line, WALL_LOWER, ends);
    for (size_t i = 0; i < nx; i++)
        pressure[i] = line.values[i] - square(mean->v[i]);
    wall_to_plane(&line, WALL_UPPER, ends);
    mean->pressure = pressure;
    mean->lid_pressure = line.values[0] - square(mean->v[(ny - 1) * nx]);
}

LayerMean layer_mean(Pool *pool, const Solver *solver, const Lanes *state) {
    const Grid *grid = &solver->grid;
    const size_t nx = grid->settings.nx, ny = grid->settings.ny;
    const double complex *row = state_row(pool, grid, 0, state);
    double *velocity = POOL_NEW(pool, COMPONENT_COUNT * ny * nx, double),
           *stress = POOL_NEW(pool, nx, double);
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        for (size_t j = 0; j < ny; j++) {
            double *line = velocity + (c * ny + j) * nx;
            base_sample(&solver->base, c, (Derivative){0, 0}, solver->plain.mesh.y[j], nx, line);
            add_velocity(grid, row, c, 0, chebyshev_point(ny, j), line);
        }
    base_sample(&solver->base, COMPONENT_U, (Derivative){0, 1}, 0, nx, stress);
    add_velocity(grid, row, COMPONENT_U, 1, -1, stress);
    for (size_t i = 0; i < nx; i++)
        stress[i] *= solver->settings.flow.viscosity;
    balance_add_friction(solver, state, WALL_LOWER, 1, nx, stress);
    if (solver_stress(solver))
        wall_stress_mean(solver, wall_stress_array(solver, state, STRESS_APPLIED), WALL_LOWER, nx,
                         stress);
    LayerMean mean = {velocity, velocity + ny * nx, velocity + 2 * ny * nx, .stress = stress};
    if (flow_has_lid(&solver->settings.flow))
        find_pressure(pool, solver, state, &mean);
    return mean;
}

/* The integral from the wall of a field [y][x], by Simpson's rule. */
static double *integral_in_y(Pool *pool, const Mesh *mesh, const double *field) {
    const size_t nx = mesh->size.x;
    const double *y = mesh->y;
    double *integral = POOL_NEW(pool, mesh->size.y * nx, double);
    for (size_t j = 1; j < mesh->size.y; j++) {
        const Stencil middle = local_interpolation(mesh->size.y, y, (y[j - 1] + y[j]) / 2);
        for (size_t i = 0; i < nx; i++) {
            double sum = field[(j - 1) * nx + i] + field[j * nx + i];
            for (size_t m = 0; m < middle.count; m++)
                sum += 4 * middle.weight[m] * field[(middle.first + m) * nx + i];
            integral[j * nx + i] = integral[(j - 1) * nx + i] + (y[j] - y[j - 1]) / 6 * sum;
        }
    }
    return integral;
}

/* u less the integral of dv/dx, whose slope is the vorticity. */
static const double *vortical_speed(Pool *pool, const Solver *solver, LayerMean mean) {
    const Mesh *mesh = &solver->plain.mesh;
    const size_t nx = mesh->size.x, modes = solver->grid.count.modes_x;
    double *speed = integral_in_y(pool, mesh, mean.v);
    double complex *harmonics = POOL_NEW(pool, modes, double complex);
    for (size_t first = 0; first < mesh->size.y * nx; first += nx) {
        fourier_analyse(nx, speed + first, harmonics);
        for (size_t k = 0; k < modes; k++)
            harmonics[k] *= -I * 2 * M_PI * (double)k / solver->settings.grid.lx;
        memcpy(speed + first, mean.u + first, nx * sizeof *speed);
        add_harmonics(&solver->grid, harmonics, speed + first);
    }
    return speed;
}

/* P = p + v^2 - V^2 comes without its mean over each plane. By the mean of the equation for v, that
 * of p + v^2 falls from the wall to the lid by the integral of the fringe's force. */
static double stream_pressure(const Solver *solver, LayerMean mean) {
    SCRATCH_POOL(pool);
    const Mesh *mesh = &solver->plain.mesh;
    const SolverSettings *settings = &solver->settings;
    const size_t nx = mesh->size.x;
    double *base = POOL_NEW(&pool, nx, double), fall = 0;
    for (size_t n = 0; n < mesh->pairs * WALL_COUNT; n++) {
        const size_t j = mesh_plane(mesh, n / 2, n % 2);
        base_sample(&solver->base, COMPONENT_V, (Derivative){0, 0}, mesh->y[j], nx, base);
        for (size_t i = 0; i < nx; i++)
            fall += settings->grid.height * mesh->pair_weight[n / 2] *
                    (mean.v[j * nx + i] - base[i]) *
                    fringe_damping(&settings->fringe, settings->grid.lx,
                                   settings->grid.lx * (double)i / (double)nx);
    }
    base_sample(&solver->base, COMPONENT_V, (Derivative){0, 0}, settings->grid.height, nx, base);
    return mean.lid_pressure + square(base[0]) - (fall + dot(nx, base, base)) / (double)nx;
}

/* Under a lid, the mean over the top tenth of the box: an LES has wiggles at the top itself, and
 * the thicknesses magnify an error of this speed by the box's height. */
static double outer_speed(const Solver *solver, const double *speed, size_t i) {
    const Mesh *mesh = &solver->plain.mesh;
    const double lowest =
        (flow_has_lid(&solver->settings.flow) ? 0.9 : 1) * mesh->y[mesh->size.y - 1];
    double sum = 0, weight = 0;
    for (size_t pair = 0; mesh->y[mesh_plane(mesh, pair, WALL_UPPER)] >= lowest; pair++) {
        sum +=
            mesh->pair_weight[pair] * speed[mesh_plane(mesh, pair, WALL_UPPER) * mesh->size.x + i];
        weight += mesh->pair_weight[pair];
    }
    return sum / weight;
}

LayerGrowth layer_growth(Pool *pool, const Solver *solver, LayerMean mean) {
    const Mesh *mesh = &solver->plain.mesh;
    const size_t nx = mesh->size.x, top = (mesh->size.y - 1) * nx;
    const bool lid = flow_has_lid(&solver->settings.flow);
    const double *speed = lid ? vortical_speed(pool, solver, mean) : mean.u;
    const double reference = lid ? stream_pressure(solver, mean) : 0;
    double *all = POOL_NEW(pool, 6 * nx, double);
    const LayerGrowth layer = {all,          all + nx,     all + 2 * nx,
                               all + 3 * nx, all + 4 * nx, all + 5 * nx};
    for (size_t i = 0; i < nx; i++) {
        const double outer = outer_speed(solver, speed, i);
        for (size_t n = 0; n < mesh->pairs * WALL_COUNT; n++) {
            const double share = speed[mesh_plane(mesh, n / 2, n % 2) * nx + i] / outer;
            const double deficit =
                solver->settings.grid.height * mesh->pair_weight[n / 2] * (1 - share);
            layer.thickness[i] += deficit;
            layer.momentum_thickness[i] += share * deficit;
        }
        layer.edge[i] = mean.u[top + i];
        layer.re_theta[i] = outer * layer.momentum_thickness[i] / solver->settings.flow.viscosity;
        layer.friction[i] = 2 * mean.stress[i] / square(layer.edge[i]);
        layer.pressure[i] = lid ? 2 * (mean.pressure[i] - reference)
                                : square(mean.u[top]) + square(mean.v[top]) -
                                      square(layer.edge[i]) - square(mean.v[top + i]);
    }
    return layer;
}

/* Between points i - 1 and i, by bisection of the periodic interpolant. */
static double zero_before(const GridSettings *grid, const double *stress, size_t i) {
    enum { BISECTIONS = 40, HALF = STENCIL_POINTS / 2 };
    double offsets[STENCIL_POINTS], values[STENCIL_POINTS], low = -1, high = 0;
    for (size_t m = 0; m < STENCIL_POINTS; m++) {
        offsets[m] = (double)m - HALF;
        values[m] = stress[(i + m + HALF * (grid->nx - 1)) % grid->nx];
    }
    for (size_t n = 0; n < BISECTIONS; n++) {
        const double middle = (low + high) / 2;
        const Stencil stencil = local_interpolation(STENCIL_POINTS, offsets, middle);
        const double value = dot(stencil.count, stencil.weight, values + stencil.first);
        *((value < 0) == (stress[i] < 0) ? &high : &low) = middle;
    }
    return grid->lx * ((double)i + low) / (double)grid->nx;
}

Bubble layer_bubble(const GridSettings *grid, size_t points, const double *stress) {
    double zeros[] = {NAN, NAN}, reversed = 0;
    for (size_t i = 1, found = 0; i < points; i++) {
        if ((stress[i] < 0) == (stress[i - 1] < 0))
            continue;
        const double x = zero_before(grid, stress, i);
        reversed += stress[i] < 0 ? -x : x;
        if (found < 2)
            zeros[found++] = x;
    }
    if (stress[points - 1] < 0)
        reversed += grid->lx * (double)(points - 1) / (double)grid->nx;
    return (Bubble){zeros[0], zeros[1], reversed};
}

double *layer_stream_function(Pool *pool, const Solver *solver, LayerMean mean) {
    const Mesh *mesh = &solver->plain.mesh;
    const size_t nx = mesh->size.x;
    double *psi = integral_in_y(pool, mesh, mean.u), on_wall = 0;
    for (size_t i = 1; i < nx; i++) {
        on_wall -= (mean.v[i - 1] + mean.v[i]) / 2 * solver->settings.grid.lx / (double)nx;
        for (size_t j = 0; j < mesh->size.y; j++)
            psi[j * nx + i] += on_wall;
    }
    return psi;
}
