#include "control/feedback/readings.h"

#include "core/state/velocity.h"

Lanes *readings_new(Pool *pool, const Grid *grid) {
    return POOL_NEW(pool, readings_size(grid), Lanes);
}

/* The slopes at the two walls are the sum and the difference of the even and the odd functions'. */
static void wall_slopes(const Basis *basis, const Lanes *coefficients, Lanes *slopes) {
    const double *upper = basis->end[WALL_UPPER][basis->order];
    Lanes sums[2] = {0};
    for (size_t n = 0; n < basis->size; n++)
        lanes_add(1, upper[n], &coefficients[n], &sums[(n + basis->order) % 2]);
    FOR_LANES (l) {
        slopes[WALL_LOWER].part[l] = sums[0].part[l] - sums[1].part[l];
        slopes[WALL_UPPER].part[l] = sums[0].part[l] + sums[1].part[l];
    }
}

void readings_shear_of_block(const Solver *solver, size_t block, const Lanes *state,
                             Lanes *readings) {
    const Grid *grid = &solver->grid;
    Lanes *x = readings_of(grid, readings, MEASURE_SHEAR_X) + block * WALL_COUNT,
          *z = readings_of(grid, readings, MEASURE_SHEAR_Z) + block * WALL_COUNT;
    wall_slopes(&grid->p, state + state_offset(grid, block, VARIABLE_P), x);
    wall_slopes(&grid->q, state + state_offset(grid, block, VARIABLE_Q), z);
    velocity_rotate(&grid->block[block], WALL_COUNT, 1, x, z);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        lanes_scale(1, wall_inward(wall) * solver->settings.flow.viscosity, x + wall);
        lanes_scale(1, wall_inward(wall) * solver->settings.flow.viscosity, z + wall);
    }
}

typedef struct {
    const Lanes *state;
    Lanes *readings;
} Shearing;

static void shear_block(const Solver *solver, size_t block, const void *context) {
    const Shearing *task = context;
    readings_shear_of_block(solver, block, task->state, task->readings);
}

void readings_shear(const Solver *solver, const Lanes *state, Lanes *readings) {
    solver_for_blocks(solver, shear_block, &(Shearing){state, readings});
}

WallSensors wall_sensors_new(Pool *pool, const Grid *grid, const WallSensorSettings *settings) {
    WallSensors sensors = {
        *settings,
        patch_new(pool, grid,
                  &(PatchSettings){.x_start = settings->x_start, .x_end = settings->x_end}),
        .noise = POOL_NEW(pool, wall_part_size(grid), Lanes)};
    sensors.patch.plane.with_mean = true;
    sensors.values = POOL_NEW(pool, sensors.patch.size, double);
    sensors.taper = patch_taper(pool, &sensors.patch);
    return sensors;
}

void wall_sensors_add_noise(const WallSensors *sensors, size_t step, Lanes *readings) {
    const WallSensorSettings *settings = &sensors->settings;
    const WallPlane *plane = &sensors->patch.plane;
    for (size_t r = 0; r < READING_COUNT && settings->noise > 0; r++) {
        if (!settings->reads[r])
            continue;
        const uint64_t key = random_key(settings->seed, step * READING_COUNT + r);
        for (size_t n = 0; n < plane->nx * plane->nz; n++)
            plane->values[n] = settings->noise * random_normal(key, n);
        lanes_clear(wall_part_size(plane->grid), sensors->noise);
        wall_from_plane(plane, (Wall)(r % WALL_COUNT), sensors->noise);
        lanes_add(wall_part_size(plane->grid), 1, sensors->noise,
                  readings_of(plane->grid, readings, (Measure)(r / WALL_COUNT)));
    }
}

void wall_sensors_confine(const WallSensors *sensors, Lanes *readings) {
    const Patch *patch = &sensors->patch;
    for (size_t r = 0; r < READING_COUNT && patch->width < patch->plane.nx; r++) {
        if (!sensors->settings.reads[r])
            continue;
        const Measure measure = (Measure)(r / WALL_COUNT);
        Lanes *part = readings_of(patch->plane.grid, readings, measure);
        double sum = 0, area = 0;
        patch_from_wall(patch, (Wall)(r % WALL_COUNT), part, sensors->values);
        for (size_t n = 0; n < patch->size; n++) {
            sum += sensors->taper[n % patch->width] * sensors->values[n];
            area += sensors->taper[n % patch->width];
        }
        const double level = measure == MEASURE_PRESSURE ? sum / area : 0;
        for (size_t n = 0; n < patch->size; n++)
            sensors->values[n] = sensors->taper[n % patch->width] * (sensors->values[n] - level);
        patch_to_wall(patch, sensors->values, (Wall)(r % WALL_COUNT), part);
    }
}
