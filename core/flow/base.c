#include "core/flow/base.h"

#include "core/spectral/fourier.h"

/* Upstream of x = 0 the layer may not reach its leading edge, where it is singular. */
static double upstream_station(const Laminar *laminar, double x) {
    const double nearest = 0.25 * laminar->x0, distance = laminar->x0 + x;
    return distance >= nearest ? x : nearest * exp(distance / nearest - 1) - laminar->x0;
}

static LaminarPoint blended_at(const Laminar *laminar, const FringeSettings *fringe, double lx,
                               double x, double y) {
    LaminarPoint point = laminar_at(laminar, x, y);
    const double blend = flow_is_spatial(&laminar->flow) ? fringe_blend(fringe, lx, x) : 0;
    if (blend > 0) {
        const LaminarPoint inflow = laminar_at(laminar, upstream_station(laminar, x - lx), y);
        point.u[0] += blend * (inflow.u[0] - point.u[0]);
        point.w[0] += blend * (inflow.w[0] - point.w[0]);
    }
    return point;
}

/* Adds what the values at Chebyshev point j contribute to each harmonic's Chebyshev series. */
static void add_point(const Base *base, size_t j, const double complex *harmonics,
                      double complex *series) {
    const size_t size = base->grid.ny, last = size - 1;
    for (size_t n = 0; n < size; n++) {
        const double angle = M_PI * fmod((double)(n * (last - j)), 2 * (double)last) / (double)last;
        const double weight =
            (j == 0 || j == last ? 1 : 2) * (n == 0 || n == last ? 0.5 : 1) / (double)last;
        const double factor = weight * cos(angle);
        for (size_t k = 0; k < base->modes; k++)
            series[k * size + n] += factor * harmonics[k];
    }
}

/* The series of the integral from the bottom, which has one more term. */
static void integrate(size_t size, double height, const double complex *series,
                      double complex *integral) {
    integral[0] = 0;
    for (size_t n = 1; n <= size; n++) {
        const double complex above = n + 1 < size ? series[n + 1] : 0;
        integral[n] = ((n == 1 ? 2 : 1) * series[n - 1] - above) * height / (4 * (double)n);
        integral[0] += n % 2 ? integral[n] : -integral[n];
    }
}

static void differentiate(size_t size, double height, double complex *series) {
    double complex next = 0, after_next = 0, above = 0;
    for (size_t n = size; n-- > 0;) {
        const double complex slope = after_next + 4 * (double)(n + 1) / height * above;
        above = series[n];
        series[n] = n == 0 ? slope / 2 : slope;
        after_next = next;
        next = slope;
    }
}

/* V from continuity. U gives up its last term, keeping its wall value, so that V fits too. */
static void define_normal_velocity(Pool *scratch, Base *base) {
    const size_t size = base->grid.ny;
    double complex *integral = POOL_NEW(scratch, size + 1, double complex);
    for (size_t k = 1; k < base->modes; k++) {
        double complex *u = base->series[COMPONENT_U] + k * size;
        u[size - 2] -= u[size - 1];
        u[size - 1] = 0;
        integrate(size, base->grid.height, u, integral);
        for (size_t n = 0; n < size; n++)
            base->series[COMPONENT_V][k * size + n] =
                -I * (2 * M_PI * (double)k / base->grid.lx) * integral[n];
    }
}

Base base_new(Pool *pool, const Laminar *laminar, const FringeSettings *fringe,
              const GridSettings *grid) {
    const size_t points = flow_is_spatial(&laminar->flow) ? grid->nx : 1;
    Base base = {.grid = *grid, .modes = highest_harmonic(points) + 1};
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        base.series[c] = POOL_NEW(pool, base.modes * grid->ny, double complex);
    if (pool->counts)
        return base;
    SCRATCH_POOL(scratch);
    double *u = POOL_NEW(&scratch, points, double), *w = POOL_NEW(&scratch, points, double);
    double complex *harmonics = POOL_NEW(&scratch, base.modes, double complex);
    for (size_t j = 0; j < grid->ny; j++) {
        const double y = grid_height(grid, grid->ny, j);
        for (size_t i = 0; i < points; i++) {
            const double x = grid->lx * (double)i / (double)points;
            const LaminarPoint point = blended_at(laminar, fringe, grid->lx, x, y);
            u[i] = point.u[0];
            w[i] = point.w[0];
        }
        fourier_analyse(points, u, harmonics);
        add_point(&base, j, harmonics, base.series[COMPONENT_U]);
        fourier_analyse(points, w, harmonics);
        add_point(&base, j, harmonics, base.series[COMPONENT_W]);
    }
    define_normal_velocity(&scratch, &base);
    return base;
}

/* Clenshaw's recurrence. */
static double complex evaluate(size_t size, const double complex *series, double xi) {
    double complex next = 0, after_next = 0;
    for (size_t n = size; n-- > 1;) {
        const double complex current = series[n] + 2 * xi * next - after_next;
        after_next = next;
        next = current;
    }
    return series[0] + xi * next - after_next;
}

void base_sample(const Base *base, Component component, Derivative derivative, double y,
                 size_t count, double *values) {
    SCRATCH_POOL(pool);
    const size_t size = base->grid.ny;
    const double xi = 2 * (y - base->grid.bottom) / base->grid.height - 1;
    double complex *series = POOL_NEW(&pool, size, double complex);
    double complex *harmonics = POOL_NEW(&pool, base->modes, double complex);
    for (size_t k = 0; k < base->modes; k++) {
        memcpy(series, base->series[component] + k * size, size * sizeof *series);
        for (size_t d = 0; d < derivative.y; d++)
            differentiate(size, base->grid.height, series);
        harmonics[k] = evaluate(size, series, xi);
        for (size_t d = 0; d < derivative.x; d++)
            harmonics[k] *= I * (2 * M_PI * (double)k / base->grid.lx);
    }
    fourier_synthesise(base->modes, harmonics, count, values);
}

void base_add_to_lines(const Base *base, Component component, Derivative derivative,
                       const Mesh *mesh, size_t count, size_t index, double *lines) {
    SCRATCH_POOL(pool);
    const size_t points = mesh->size.x;
    double *values = POOL_NEW(&pool, points, double);
    for (size_t j = 0; j < mesh->own.count; j++)
        for (size_t side = 0; side < WALL_COUNT; side++) {
            double *line = lines + (j * count + index) * planes_line_length(points);
            base_sample(base, component, derivative,
                        mesh->y[mesh_plane(mesh, mesh->own.first + j, side)], points, values);
            for (size_t i = 0; i < points; i++)
                line[2 * i + side] += values[i];
        }
}

void base_residual(const Base *base, double viscosity, Component component, double y, size_t count,
                   double *values) {
    SCRATCH_POOL(pool);
    double *speed = POOL_NEW(&pool, count, double), *slope = POOL_NEW(&pool, count, double);
    double *curvature = POOL_NEW(&pool, count, double);
    memset(values, 0, count * sizeof *values);
    for (Component along = COMPONENT_U; along <= COMPONENT_V; along++) {
        const size_t x = along == COMPONENT_U ? 1 : 0;
        base_sample(base, along, (Derivative){0, 0}, y, count, speed);
        base_sample(base, component, (Derivative){x, 1 - x}, y, count, slope);
        base_sample(base, component, (Derivative){2 * x, 2 - 2 * x}, y, count, curvature);
        for (size_t i = 0; i < count; i++)
            values[i] += viscosity * curvature[i] - speed[i] * slope[i];
    }
}

void base_flow_rate(const Base *base, size_t count, double *values) {
    SCRATCH_POOL(pool);
    const size_t size = base->grid.ny;
    double complex *integral = POOL_NEW(&pool, size + 1, double complex);
    double complex *harmonics = POOL_NEW(&pool, base->modes, double complex);
    for (size_t k = 0; k < base->modes; k++) {
        integrate(size, base->grid.height, base->series[COMPONENT_U] + k * size, integral);
        harmonics[k] = evaluate(size + 1, integral, 1);
    }
    fourier_synthesise(base->modes, harmonics, count, values);
}
