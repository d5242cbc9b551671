/* sensors.csv. A row is measured as the step from its time begins, when the fluxes that the
 * pressure needs are at hand and dv/dt on the walls is known on both sides. The last row is
 * measured when the run halts, and a run that goes on writes it anew. */
#include "core/state/pressure.h"
#include "core/step/implicit.h"
#include "simulation/hooks/history.h"
#include "simulation/hooks/hooks.h"
#include "simulation/results/signals.h"

typedef struct {
    const Solver *solver;
    Sensors *sensors;
    TableWriter *table; /* on the root */
    double *row;
    /* For the pressure; NULL if no sensor measures it. dv/dt on the walls is that in the last step,
     * at its start, and at its end. */
    Lanes *pressure, *in_step, *before, *after;
    double dt; /* of the last step; 0 if none has led to the state */
} Recording;

static void see(void *self, const Lanes *state, const Step *step) {
    Recording *recording = self;
    const Solver *solver = recording->solver;
    const size_t size = wall_part_size(&solver->grid);
    if (recording->pressure) {
        const double share = recording->dt > 0 ? step->dt / (step->dt + recording->dt) : 0;
        lanes_clear(size, recording->before);
        lanes_add(size, share, recording->in_step, recording->before);
        implicit_walls(solver, state, recording->in_step);
        lanes_add(size, -1, step->wall, recording->in_step);
        lanes_scale(size, -1 / step->dt, recording->in_step);
        lanes_add(size, 1 - share, recording->in_step, recording->before);
        recording->dt = step->dt;
        pressure_solve(solver, state, stage_time(solver, step, 0), recording->before,
                       recording->pressure);
    }
    recording->row[0] = step->time;
    sensors_read(recording->sensors, state, recording->pressure, recording->row + 1);
}

static void *make(Run *run) {
    const Setup *setup = &run->sim->setup;
    const Solver *solver = run->sim->solver;
    const Grid *grid = &solver->grid;
    if (!run->settings.folder || setup->sensor_count == 0)
        return NULL;
    Recording *recording = POOL_NEW(run->pool, 1, Recording);
    *recording = (Recording){
        solver,
        sensors_new(run->pool, solver, setup->sensor_count, setup->sensors),
        .row = POOL_NEW(run->pool, setup->sensor_count + 1, double),
        .pressure = sensors_need_pressure(setup->sensor_count, setup->sensors)
                        ? POOL_ROOM(run->pool, grid->own.count * grid->settings.ny, Lanes)
                        : NULL,
        wall_new(run->pool, grid),
        wall_new(run->pool, grid),
        wall_new(run->pool, grid)};
    return recording;
}

static void keep(void *self, Run *run, const Archive *archive) {
    Recording *recording = self;
    if (!recording->pressure)
        return;
    keep_number(archive, "sensors.dt", &recording->dt);
    keep_blocks(archive, "sensors.in_step", &run->sim->solver->grid, recording->in_step,
                WALL_COUNT);
    keep_blocks(archive, "sensors.before", &run->sim->solver->grid, recording->before, WALL_COUNT);
}

static Status start(void *self, Run *run) {
    Recording *recording = self;
    const Setup *setup = &run->sim->setup;
    run->march.witness = (Witness){see, recording};
    if (run->started)
        return STATUS_OK;
    const char **names = POOL_NEW(run->pool, setup->sensor_count + 1, const char *);
    names[0] = "time";
    for (size_t s = 0; s < setup->sensor_count; s++)
        names[s + 1] = setup->sensors[s].name;
    return run_open_table(run, "sensors", names, setup->sensor_count + 1, run->history->steps,
                          &recording->table);
}

static Status record(void *self, Run *run) {
    const Recording *recording = self;
    (void)run;
    return ON_ROOT(table_append(recording->table, recording->row));
}

static Status halt(void *self, Run *run) {
    const Recording *recording = self;
    const March *march = &run->march;
    const size_t size = wall_part_size(&march->solver->grid);
    if (recording->pressure) {
        lanes_clear(size, recording->after);
        lanes_add(size, 2, recording->in_step, recording->after);
        lanes_add(size, -1, recording->before, recording->after);
        stage_explicit(march->solver, march->state, NULL);
        pressure_solve(march->solver, march->state, time_behind(march->time), recording->after,
                       recording->pressure);
    }
    recording->row[0] = march->time;
    sensors_read(recording->sensors, march->state, recording->pressure, recording->row + 1);
    return record(self, run);
}

static Status end(void *self, Run *run) {
    const Case *c = run->sim->c;
    (void)self;
    return ON_ROOT(signals_write_spectra(run_table_path(run, "sensors"),
                                         case_has(c, &c->statistics.start) ? c->statistics.start
                                                                           : c->objective.start,
                                         run_table_path(run, "sensor_spectra")));
}

const Hook SENSORS_HOOK = {
    make, keep, {[ON_START] = start, [AFTER_STEP] = record, [ON_HALT] = halt, [ON_END] = end}};
