/* Sensors that share a series and a height share the sum over y, which is one row of a product. */
#include "core/observe/sensors.h"

#include <math.h>

#include "core/spectral/fourier.h"
#include "core/state/velocity.h"
#include "core/support/numbers.h"

typedef enum { SERIES_P, SERIES_Q, SERIES_PRESSURE, SERIES_COUNT } SeriesKind;

/* A derivative of a series at a height. */
typedef struct {
    double y;
    size_t derivative;
} Row;

typedef struct {
    size_t row[SERIES_COUNT];
    double base;            /* the base flow's velocity or slope; for the pressure, its v */
    double scale;           /* of the sum with that */
    Lanes *along;           /* exp(-i kx x) times the multiplicity, for each tile */
    double complex *across; /* exp(i kz z), for each row of modes */
} Point;

/* A block adds two sums for each sensor: its velocity or slope, and its pressure. */
enum { SUMS = 2 };

struct Sensors {
    const Solver *solver;
    size_t count;
    const Sensor *list;
    Point *points;
    RealMatrix rows[SERIES_COUNT];
    Lanes *values;    /* [thread][series][sensor] */
    double *partials; /* [own block][sensor][sum], then their sums */
};

static Component component_of(SensorKind kind) {
    static const Component components[] = {COMPONENT_U, COMPONENT_V, COMPONENT_W,
                                           COMPONENT_V, COMPONENT_U, COMPONENT_W};
    return components[kind];
}

static size_t provide_row(const Grid *grid, SeriesKind series, Row row, Row *known,
                          RealMatrix *rows) {
    size_t index = 0;
    while (index < rows->rows &&
           (known[index].y != row.y || known[index].derivative != row.derivative))
        index++;
    if (index < rows->rows)
        return index;
    known[rows->rows++] = row;
    basis_values(series == SERIES_P ? &grid->p : &grid->q, row.derivative,
                 2 * (row.y - grid->settings.bottom) / grid->settings.height - 1,
                 rows->at + index * rows->columns);
    return index;
}

static double base_at(const Solver *solver, const Sensor *sensor, size_t derivative) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &solver->settings.grid;
    const size_t points = flow_is_spatial(&solver->settings.flow) ? grid->nx : 1;
    double *line = POOL_NEW(&pool, points, double);
    base_sample(&solver->base, component_of(sensor->kind), (Derivative){0, derivative}, sensor->y,
                points, line);
    fourier_shift(points, 1, -sensor->x / grid->lx, 0, line);
    return line[0];
}

static void define_phases(Pool *pool, const Grid *grid, const Sensor *sensor, Point *point) {
    point->along = POOL_NEW(pool, grid->count.tiles, Lanes);
    point->across = POOL_NEW(pool, grid->count.modes_z, double complex);
    for (size_t k = 0; k < grid->count.modes_x; k++)
        point->along[k / BLOCK_MODES].mode[k % BLOCK_MODES] =
            (k > 0 ? 2 : 1) * cexp(-2 * M_PI * I * (double)k * sensor->x / grid->settings.lx);
    for (size_t row = 0; row < grid->count.modes_z; row++)
        point->across[row] = cexp(2 * M_PI * I * (double)row_harmonic(&grid->count, row) *
                                  sensor->z / grid->settings.lz);
}

Sensors *sensors_new(Pool *pool, const Solver *solver, size_t count, const Sensor *list) {
    SCRATCH_POOL(scratch);
    const Grid *grid = &solver->grid;
    Sensors *sensors = POOL_NEW(pool, 1, Sensors);
    *sensors = (Sensors){solver,
                         count,
                         list,
                         POOL_NEW(pool, count, Point),
                         .values = POOL_NEW(pool, grid->threads * SERIES_COUNT * count, Lanes),
                         .partials = POOL_NEW(pool, (grid->own.count + 1) * count * SUMS, double)};
    Row *known = POOL_NEW(&scratch, SERIES_COUNT * count, Row);
    for (SeriesKind series = 0; series < SERIES_COUNT; series++)
        sensors->rows[series] = (RealMatrix){
            0, grid->settings.ny, POOL_NEW(pool, count * grid->settings.ny, double), LANE_PARTS};
    for (size_t s = 0; s < count; s++) {
        const Sensor *sensor = &list[s];
        Point *point = &sensors->points[s];
        const size_t derivative = sensor->kind >= SENSOR_SHEAR_X;
        const bool normal = component_of(sensor->kind) == COMPONENT_V;
        const bool wanted[SERIES_COUNT] = {true, !normal, sensor->kind == SENSOR_PRESSURE};
        for (SeriesKind series = 0; series < SERIES_COUNT; series++)
            if (wanted[series])
                point->row[series] = provide_row(
                    grid, series, (Row){sensor->y, derivative + (series == SERIES_P && !normal)},
                    known + series * count, &sensors->rows[series]);
        const bool upper = solver_walls(solver) == WALL_COUNT && sensor->y > 0;
        point->scale = derivative ? wall_inward(upper ? WALL_UPPER : WALL_LOWER) *
                                        solver->settings.flow.viscosity
                                  : 1;
        point->base = base_at(solver, sensor, derivative);
        define_phases(pool, grid, sensor, point);
    }
    return sensors;
}

typedef struct {
    const Sensors *sensors;
    const Lanes *state, *pressure;
    Lanes *modes; /* [own block][sum] of a single sensor, if its whole plane is wanted */
} Reading;

/* The real part of the modes times their phases. */
static double sum_modes(const Lanes *modes, const Lanes *along, double complex across) {
    Vector sum = {0};
    FOR_LANES (l)
        sum += along->part[l] *
               (creal(across) * modes->part[l] + cimag(across) * times_i(modes->part[l]));
    double total = 0;
    for (size_t i = 0; i < VECTOR_WIDTH; i++)
        total += sum[i];
    return total;
}

static void read_block(const Solver *solver, size_t block, const void *context) {
    const Reading *task = context;
    const Sensors *sensors = task->sensors;
    const Grid *grid = &solver->grid;
    const size_t count = sensors->count, ny = grid->settings.ny, number = grid->own.first + block;
    Lanes *values =
        sensors->values + (size_t)(solver_work(solver) - solver->work) * SERIES_COUNT * count;
    for (SeriesKind series = 0; series < SERIES_COUNT; series++)
        if (sensors->rows[series].rows > 0)
            lanes_product(&sensors->rows[series], 1,
                          series == SERIES_PRESSURE
                              ? task->pressure + block * ny
                              : task->state + state_offset(grid, block, (Variable)series),
                          1, values + series * count, 1, NULL);
    for (size_t s = 0; s < count; s++) {
        const Point *point = &sensors->points[s];
        const Component component = component_of(sensors->list[s].kind);
        const Lanes *along = &point->along[number % grid->count.tiles];
        const double complex across = point->across[number / grid->count.tiles];
        double *sums = sensors->partials + (block * count + s) * SUMS;
        Lanes first = values[point->row[SERIES_P]], second = values[count + point->row[SERIES_Q]];
        if (component == COMPONENT_V)
            FOR_LANES (l)
                first.part[l] *= grid->block[block].k.part[l];
        else
            velocity_rotate(&grid->block[block], 1, 1, &first, &second);
        if (component == COMPONENT_V && grid->block[block].has_mean)
            first.at[0] = state_mean_v(task->state);
        const Lanes *modes[SUMS] = {component == COMPONENT_W ? &second : &first,
                                    &values[SERIES_PRESSURE * count + point->row[SERIES_PRESSURE]]};
        for (size_t n = 0; n < (sensors->list[s].kind == SENSOR_PRESSURE ? SUMS : 1); n++)
            if (task->modes)
                task->modes[block * SUMS + n] = *modes[n];
            else
                sums[n] = sum_modes(modes[n], along, across);
    }
}

/* The pressure's series is that of p + v^2 - V^2. */
static double reading_of(SensorKind kind, double scale, double base, const double *sums) {
    return kind == SENSOR_PRESSURE ? sums[1] - sums[0] * (sums[0] + 2 * base)
                                   : scale * (base + sums[0]);
}

void sensors_read(const Sensors *sensors, const Lanes *state, const Lanes *pressure,
                  double *values) {
    const size_t blocks = sensors->solver->grid.own.count, width = sensors->count * SUMS;
    double *sums = sensors->partials + blocks * width;
    solver_for_blocks(sensors->solver, read_block, &(Reading){sensors, state, pressure, NULL});
    for (size_t i = 0; i < width; i++)
        sums[i] = 0;
    for (size_t block = 0; block < blocks; block++)
        for (size_t i = 0; i < width; i++)
            sums[i] += sensors->partials[block * width + i];
    team_sum(sums, width);
    for (size_t s = 0; s < sensors->count; s++)
        values[s] = reading_of(sensors->list[s].kind, sensors->points[s].scale,
                               sensors->points[s].base, sums + s * SUMS);
}

_Static_assert((int)SUMS == WALL_COUNT, "the two sums stand in a wall array");

void sensors_read_plane(const Solver *solver, SensorKind kind, double y, const Lanes *state,
                        const Lanes *pressure, const WallPlane *plane, double *values) {
    SCRATCH_POOL(pool);
    const Sensor sensor = {.kind = kind, .y = y};
    const Sensors *sensors = sensors_new(&pool, solver, 1, &sensor);
    const size_t area = plane->nx * plane->nz;
    Lanes *modes = wall_new(&pool, &solver->grid);
    double *base = POOL_NEW(&pool, plane->nx, double);
    WallPlane whole = *plane;
    whole.with_mean = true;
    base_sample(&solver->base, component_of(kind), (Derivative){0, kind >= SENSOR_SHEAR_X}, y,
                plane->nx, base);
    solver_for_blocks(solver, read_block, &(Reading){sensors, state, pressure, modes});
    wall_to_plane(&whole, WALL_UPPER, modes);
    memcpy(values, whole.values, area * sizeof *values);
    wall_to_plane(&whole, WALL_LOWER, modes);
    for (size_t n = 0; n < area; n++)
        values[n] = reading_of(kind, sensors->points[0].scale, base[n % plane->nx],
                               (double[]){whole.values[n], values[n]});
}
