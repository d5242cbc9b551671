/* The drag of a run and the power that it takes, for each unit of wall area: a row of power.csv a
 * step, and means over the observation. */
#include "core/observe/wall_power.h"
#include "simulation/hooks/history.h"
#include "simulation/setup/windows.h"

enum { TIME, DRAG, DRIVING, CONTROL, CONTROL_GROSS, COLUMN_COUNT };
static const char *const COLUMNS[COLUMN_COUNT] = {"time", "drag", "driving_power", "control_power",
                                                  "control_power_gross"};

typedef struct {
    PowerMeter meter;
    TableWriter *table; /* on the root */
    MeanFlow mean;      /* at the end of the last step */
    bool acting;        /* likewise */
    /* Over the observation so far; that for the time is its length. */
    double integral[COLUMN_COUNT];
} Power;

static void *make(Run *run) {
    if (!run->settings.folder || !setup_measures_power(run->sim->c))
        return NULL;
    Power *power = POOL_NEW(run->pool, 1, Power);
    power->meter = power_meter_new(run->pool, run->sim->solver);
    return power;
}

static void keep(void *self, Run *run, const Archive *archive) {
    (void)run;
    keep_values(archive, "power.integral", ((Power *)self)->integral, COLUMN_COUNT);
}

static bool is_acting(const March *march) {
    return march->drive.add &&
           blocks_dot(&march->solver->grid, WALL_COUNT, march->control, march->control) > 0;
}

static Status start(void *self, Run *run) {
    Power *power = self;
    power->mean = run->history->mean;
    power->acting = is_acting(&run->march);
    state_copy(&run->sim->solver->grid, run->march.state, power->meter.state);
    return run->started ? STATUS_OK
                        : run_open_table(run, "power", COLUMNS, COLUMN_COUNT, run->history->steps,
                                         &power->table);
}

/* The upper wall of a Couette flow is held back where a channel's is pushed on. */
static double mean_drag(const Solver *solver, const MeanFlow *mean) {
    const double sign = solver->settings.flow.kind == FLOW_COUETTE ? -1 : 1;
    return (mean->stress[WALL_LOWER] + sign * mean->stress[WALL_UPPER]) /
           (double)solver_walls(solver);
}

/* The pressure gradient of a channel balances the drag, unless it is fixed. Walls and free streams
 * have unit speed. */
static double driving_power(const Solver *solver, const History *history, const MeanFlow *mean) {
    const FlowSettings *flow = &solver->settings.flow;
    if (flow->kind != FLOW_CHANNEL)
        return mean_drag(solver, mean);
    return mean->bulk *
           mean_drag(solver, flow->driving == DRIVING_FLOW_RATE ? mean : &history->base);
}

/* Walls at rest cost no stage, and show no round-off as power. */
static WallPower read_walls(Power *power, const March *march) {
    const bool acted = power->acting;
    power->acting = is_acting(march);
    if (acted || power->acting)
        return power_meter_read(&power->meter, march->state, march->time, march->dt);
    if (march->drive.add)
        state_copy(&march->solver->grid, march->state, power->meter.state);
    return (WallPower){0};
}

static Status record(void *self, Run *run) {
    Power *power = self;
    const March *march = &run->march;
    const History *history = run->history;
    const Solver *solver = march->solver;
    const Objective *objective = &run->sim->objective;
    const MeanFlow *before = &power->mean, *after = &history->mean;
    const WallPower wall = read_walls(power, march);
    const double row[COLUMN_COUNT] = {
        march->time - march->dt / 2, (mean_drag(solver, before) + mean_drag(solver, after)) / 2,
        (driving_power(solver, history, before) + driving_power(solver, history, after)) / 2,
        wall.net, wall.gross};
    power->mean = *after;
    if (row[TIME] > objective->start && row[TIME] < objective->end)
        for (size_t i = 0; i < COLUMN_COUNT; i++)
            power->integral[i] += march->dt * (i == TIME ? 1 : row[i]);
    return ON_ROOT(table_append(power->table, row));
}

static Status summarise(void *self, Run *run) {
    const Power *power = self;
    for (size_t i = DRAG; i < COLUMN_COUNT && power->integral[TIME] > 0; i++)
        summary_set_number(run->summary, COLUMNS[i], power->integral[i] / power->integral[TIME]);
    return STATUS_OK;
}

const Hook POWER_HOOK = {
    make, keep, {[ON_START] = start, [AFTER_STEP] = record, [ON_SUMMARY] = summarise}};

void power_compare(double uncontrolled_drag, Summary *summary) {
    const double reduction = 1 - summary_number(summary, "drag") / uncontrolled_drag;
    if (isfinite(reduction))
        summary_set_number(summary, "drag_reduction", reduction);
}
