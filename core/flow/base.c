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

/* U gives up its last term, keeping its wall value, so that V fits too. */
static void drop_last_term(size_t size, double complex *u) {
    u[size - 2] -= u[size - 1];
    u[size - 1] = 0;
}

static double wavenumber(const Base *base, size_t harmonic) {
    return 2 * M_PI * (double)harmonic / base->grid.lx;
}

/* V from continuity. */
static void define_normal_velocity(Pool *scratch, Base *base) {
    const size_t size = base->grid.ny;
    double complex *integral = POOL_NEW(scratch, size + 1, double complex);
    for (size_t k = 1; k < base->modes; k++) {
        integrate(size, base->grid.height, base->series[COMPONENT_U] + k * size, integral);
        for (size_t n = 0; n < size; n++)
            base->series[COMPONENT_V][k * size + n] = -I * wavenumber(base, k) * integral[n];
    }
}

/* Of one harmonic of U on the lid: the speed or the flow rate, and dU/dy - dV/dx. */
typedef struct {
    double complex given, vorticity;
} LidValues;

static LidValues lid_values(const Base *base, TopCondition top, size_t k, const double complex *u) {
    const double height = base->grid.height;
    double complex speed = 0, slope = 0, rate = 0;
    for (size_t n = 0; n < base->grid.ny; n++) {
        speed += u[n];
        slope += 2 * square((double)n) / height * u[n];
        rate += n % 2 ? 0 : height / (1 - square((double)n)) * u[n];
    }
    return (LidValues){top == TOP_GIVEN_U ? speed : rate,
                       slope - square(wavenumber(base, k)) * rate};
}

/* For each harmonic, the potential flow cosh(k y) with the inflow's layer under it. */
static double complex *potential_flows(Pool *pool, const Base *base, const Laminar *laminar) {
    const GridSettings *grid = &base->grid;
    double complex *series = POOL_NEW(pool, base->modes * grid->ny, double complex);
    double complex *values = POOL_NEW(pool, base->modes, double complex);
    for (size_t j = 0; j < grid->ny; j++) {
        const double y = grid_height(grid, grid->ny, j), layer = laminar_at(laminar, 0, y).u[0];
        for (size_t k = 0; k < base->modes; k++)
            values[k] = layer * (exp(wavenumber(base, k) * (y - grid->height)) +
                                 exp(-wavenumber(base, k) * (y + grid->height)));
        add_point(base, j, values, series);
    }
    return series;
}

/* Adds the potential flow that gives the lid its velocity. The two highest polynomials, which
 * cancel at the wall, remove what vorticity is left there with the least change of U. */
static void fit_lid(Base *base, const Laminar *laminar, const FringeSettings *fringe,
                    const Curve *free_stream) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &base->grid;
    const TopCondition top = laminar->flow.top;
    const size_t size = grid->ny;
    double *given = POOL_NEW(&pool, grid->nx, double);
    double complex *wanted = POOL_NEW(&pool, base->modes, double complex);
    double complex *potential = potential_flows(&pool, base, laminar);
    double complex *highest = POOL_NEW(&pool, size, double complex);
    highest[size - 2] = highest[size - 3] = 1;
    for (size_t i = 0; top == TOP_GIVEN_U && i < grid->nx; i++)
        given[i] =
            curve_periodic(free_stream, fringe, grid->lx, grid->lx * (double)i / (double)grid->nx);
    if (top == TOP_GIVEN_V)
        free_stream_flow_rate(free_stream, fringe, grid, given);
    fourier_analyse(grid->nx, given, wanted);
    for (size_t k = 0; k < base->modes; k++, potential += size) {
        double complex *u = base->series[COMPONENT_U] + k * size;
        drop_last_term(size, potential);
        const LidValues now = lid_values(base, top, k, u), a = lid_values(base, top, k, potential),
                        b = lid_values(base, top, k, highest);
        const double complex lack = wanted[k] - (top == TOP_GIVEN_U ? now.given : 0);
        const double complex determinant = a.given * b.vorticity - b.given * a.vorticity;
        for (size_t n = 0; n < size; n++)
            u[n] += ((lack * b.vorticity + now.vorticity * b.given) * potential[n] -
                     (lack * a.vorticity + now.vorticity * a.given) * highest[n]) /
                    determinant;
    }
}

Base base_new(Pool *pool, const Laminar *laminar, const FringeSettings *fringe,
              const GridSettings *grid, const Curve *free_stream) {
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
    for (size_t k = 1; k < base.modes; k++)
        drop_last_term(grid->ny, base.series[COMPONENT_U] + k * grid->ny);
    if (flow_has_given_stream(&laminar->flow))
        fit_lid(&base, laminar, fringe, free_stream);
    define_normal_velocity(&scratch, &base);
    base.series[COMPONENT_V][0] -= laminar->flow.suction;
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
