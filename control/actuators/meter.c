#include "control/actuators/meter.h"

ActuatorMeter actuator_meter_new(Pool *pool, Actuation *actuation) {
    const size_t count = actuation->settings.count;
    const ActuatorMeter meter = {actuation, POOL_NEW(pool, count, Lanes *),
                                 POOL_NEW(pool, count, double), POOL_NEW(pool, count, double)};
    FOR_ACTUATORS (actuator, actuation)
        if (!actuator_is_force(actuator->settings))
            meter.walls[actuator_index(actuator)] =
                POOL_NEW(pool, wall_part_size(&actuator->sampler.solver->grid), Lanes);
    return meter;
}

static double amplitude_at(Actuator *actuator, StepTime when) {
    const Amplitude amplitude = actuator_amplitude(actuator, when, NULL);
    return amplitude.factor * amplitude.signal.value;
}

/* It is wanted whether or not the force is on, as it may be from now on. */
static double work_of_pattern(Actuator *actuator, const Lanes *state, double time) {
    if (!actuator_is_on(actuator, time_behind(time)) && !actuator_is_on(actuator, time_ahead(time)))
        return 0;
    const Pattern *pattern = actuator_pattern(actuator, time);
    const Solver *solver = actuator->sampler.solver;
    const double height = solver->settings.grid.height / (double)solver_walls(solver);
    return height * (pattern_dot(&actuator->sampler, pattern->lanes, state) +
                     pattern->base / grid_volume(&solver->grid));
}

static void take_wall(Actuator *actuator, double amplitude, double time, Lanes *wall) {
    const Grid *grid = &actuator->sampler.solver->grid;
    lanes_clear(wall_part_size(grid), wall);
    if (amplitude != 0)
        lanes_add(wall_part_size(grid), amplitude,
                  wall_part(grid, actuator_pattern(actuator, time)->lanes,
                            actuator_part(actuator->settings)),
                  wall);
}

void actuator_meter_start(const ActuatorMeter *meter, const Lanes *state, StepTime when,
                          bool walls_rest) {
    FOR_ACTUATORS (actuator, meter->actuation) {
        const size_t a = actuator_index(actuator);
        if (meter->walls[a])
            take_wall(actuator, walls_rest ? 0 : amplitude_at(actuator, when), when.time,
                      meter->walls[a]);
        else
            meter->work[a] = work_of_pattern(actuator, state, when.time);
    }
}

void actuator_meter_read(const ActuatorMeter *meter, const Lanes *state, double time, double next,
                         const Lanes *traction) {
    const double middle = (time + next) / 2;
    FOR_ACTUATORS (actuator, meter->actuation) {
        const Solver *solver = actuator->sampler.solver;
        const size_t a = actuator_index(actuator);
        const double amplitude = amplitude_at(actuator, (StepTime){next, middle});
        if (!meter->walls[a]) {
            const double before = amplitude_at(actuator, (StepTime){time, middle}) * meter->work[a];
            meter->work[a] = work_of_pattern(actuator, state, next);
            meter->power[a] = (before + amplitude * meter->work[a]) / 2;
            continue;
        }
        const Lanes *own = wall_part(&solver->grid, traction, actuator_part(actuator->settings));
        const double before = blocks_dot(&solver->grid, WALL_COUNT, meter->walls[a], own);
        take_wall(actuator, amplitude, next, meter->walls[a]);
        meter->power[a] = (before + blocks_dot(&solver->grid, WALL_COUNT, meter->walls[a], own)) /
                          (double)(2 * solver_walls(solver));
    }
}
