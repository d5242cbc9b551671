/* The drag of a run and the power that it takes, for each unit of wall area: a row of power.csv a
 * step, and means over the observation. */
#include "control/actuators/meter.h"
#include "core/observe/wall_power.h"
#include "core/step/balance.h"
#include "simulation/hooks/history.h"
#include "simulation/setup/flow.h"
#include "simulation/setup/windows.h"
#include "simulation/start/initial.h"

enum { TIME, DRAG, DRIVING, CONTROL, CONTROL_GROSS, COLUMN_COUNT };
static const char *const COLUMNS[COLUMN_COUNT] = {"time", "drag", "driving_power", "control_power",
                                                  "control_power_gross"};

typedef struct {
    PowerMeter meter;
    ActuatorMeter actuators;
    TableWriter *table; /* on the root */
    MeanFlow mean;      /* at the end of the last step */
    bool acting;        /* likewise */
    /* Over the observation so far; that for the time is its length. */
    double integral[COLUMN_COUNT], *actuator_integrals;
} Power;

static void *make(Run *run) {
    if (!run->settings.folder || !setup_measures_power(run->sim->c))
        return NULL;
    Power *power = POOL_NEW(run->pool, 1, Power);
    power->meter = power_meter_new(run->pool, run->sim->solver);
    power->actuators = actuator_meter_new(run->pool, run->sim->actuation);
    power->actuator_integrals = POOL_NEW(run->pool, run->sim->setup.actuation.count, double);
    return power;
}

static void keep(void *self, Run *run, const Archive *archive) {
    Power *power = self;
    keep_values(archive, "power.integral", power->integral, COLUMN_COUNT);
    keep_values(archive, "power.actuators", power->actuator_integrals,
                run->sim->setup.actuation.count);
}

static bool is_acting(const March *march) {
    return march->drive.add && wall_dot(&march->solver->grid, march->control, march->control) > 0;
}

static Status start(void *self, Run *run) {
    Power *power = self;
    power->mean = run->history->mean;
    power->acting = is_acting(&run->march);
    const March *march = &run->march;
    power_meter_start(&power->meter, &run->march);
    actuator_meter_start(&power->actuators, march->state,
                         run->history->steps > 0 ? time_behind(march->time)
                                                 : time_ahead(march->time),
                         !simulation_is_blowing(run->sim, power->meter.velocity));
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
    if (!kind_is_channel(flow->kind))
        return mean_drag(solver, mean);
    return mean->bulk *
           mean_drag(solver, flow->driving == DRIVING_FLOW_RATE ? mean : &history->base);
}

/* What else than the friction the driving balances in the last step: the momentum that blowing
 * carries through a wall that slides, and under a fixed flow rate the mean force. */
static double other_driving(const Solver *solver, const March *march, double bulk) {
    const FlowSettings *flow = &solver->settings.flow;
    if (flow->kind != FLOW_COUETTE && !flow_holds_rate(flow))
        return 0;
    const MeanBalance balance = balance_of_mean(solver, march->state);
    const MeanFlow excess = {.stress = {balance.excess[WALL_LOWER], balance.excess[WALL_UPPER]}};
    const double carried = flow->sliding && !balance_gives_friction(&solver->settings)
                               ? mean_drag(solver, &excess)
                               : 0;
    return flow->kind == FLOW_COUETTE ? carried : bulk * (carried - balance.force);
}

/* Without actuators, the walls count only while a control acts. A force regains nothing in the
 * gross power if it takes work as a whole. */
static WallPower read_controls(Power *power, const Run *run) {
    const March *march = &run->march;
    const bool acted = power->acting;
    WallPower sum = power_meter_read(&power->meter, march);
    power->acting = is_acting(march);
    if (run->sim->setup.actuation.count == 0)
        return acted || power->acting ? sum : (WallPower){0};
    actuator_meter_read(&power->actuators, march->state, run->history->earlier_time, march->time,
                        power->meter.traction);
    FOR_ACTUATORS (actuator, run->sim->actuation) {
        const double own = actuator_is_force(actuator->settings)
                               ? power->actuators.power[actuator_index(actuator)]
                               : 0;
        sum = (WallPower){sum.net + own, sum.gross + fmax(own, 0)};
    }
    return sum;
}

static Status record(void *self, Run *run) {
    Power *power = self;
    const March *march = &run->march;
    const History *history = run->history;
    const Solver *solver = march->solver;
    const Objective *objective = &run->sim->objective;
    const MeanFlow *before = &power->mean, *after = &history->mean;
    const WallPower wall = read_controls(power, run);
    const size_t count = run->sim->setup.actuation.count;
    const double row[COLUMN_COUNT] = {
        march->time - march->dt / 2, (mean_drag(solver, before) + mean_drag(solver, after)) / 2,
        (driving_power(solver, history, before) + driving_power(solver, history, after)) / 2 +
            (count > 0 || solver->settings.flow.sliding ? other_driving(solver, march, after->bulk)
                                                        : 0),
        wall.net, wall.gross};
    power->mean = *after;
    const bool observed = row[TIME] > objective->start && row[TIME] < objective->end;
    for (size_t i = 0; observed && i < COLUMN_COUNT; i++)
        power->integral[i] += march->dt * (i == TIME ? 1 : row[i]);
    for (size_t a = 0; observed && a < count; a++)
        power->actuator_integrals[a] += march->dt * power->actuators.power[a];
    return ON_ROOT(table_append(power->table, row));
}

/* Under a fixed pressure gradient less drag means more flow, which takes more power; and a growing
 * layer's box includes its fringe. The driving of Couette flow counts only its walls. */
static bool can_save(const Case *c) {
    if (kind_is_layer(c->flow.kind))
        return setup_physical_length(c) == c->grid.lx;
    return c->flow.kind == FLOW_COUETTE ? !case_has(c, &c->flow.bulk_velocity)
                                        : c->flow.driving == DRIVING_FLOW_RATE;
}

static Status summarise(void *self, Run *run) {
    const Power *power = self;
    const History *history = run->history;
    const double duration = power->integral[TIME],
                 net = (power->integral[DRIVING] + power->integral[CONTROL]) / duration;
    if (duration == 0)
        return STATUS_OK;
    for (size_t i = DRAG; i < COLUMN_COUNT; i++)
        summary_set_number(run->summary, COLUMNS[i], power->integral[i] / duration);
    summary_set_number(run->summary, "net_power", net);
    if (can_save(run->sim->c))
        summary_set_number(run->summary, "net_saving_laminar",
                           1 - net / driving_power(run->sim->solver, history, &history->base));
    FOR_ACTUATORS (actuator, run->sim->actuation)
        summary_set_number(summary_group(run->summary, "actuator_power"), actuator->settings->name,
                           power->actuator_integrals[actuator_index(actuator)] / duration);
    return STATUS_OK;
}

const Hook POWER_HOOK = {
    make, keep, {[ON_START] = start, [AFTER_STEP] = record, [ON_SUMMARY] = summarise}};

void power_compare(const Case *c, double uncontrolled_drag, double uncontrolled_power,
                   Summary *summary) {
    const double reduction = 1 - summary_number(summary, "drag") / uncontrolled_drag;
    const double saving = 1 - summary_number(summary, "net_power") / uncontrolled_power;
    if (isfinite(reduction))
        summary_set_number(summary, "drag_reduction", reduction);
    if (!isfinite(saving) || !can_save(c))
        return;
    summary_set_number(summary, "net_saving", saving);
    summary_set_number(summary, "net_saving_gross",
                       saving - (summary_number(summary, "control_power_gross") -
                                 summary_number(summary, "control_power")) /
                                    uncontrolled_power);
}
