#include "simulation/setup/actuators.h"

#include "io/case/idle.h"
#include "io/netcdf/control_file.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/formulas.h"
#include "simulation/setup/shapes.h"
#include "simulation/setup/windows.h"

bool case_slides_walls(const Case *c) {
    bool slides = false;
    for (size_t a = 0; a < c->items[ITEM_ACTUATOR].count; a++)
        slides |= actuator_slides(
            &(ActuatorSettings){.component = c->items[ITEM_ACTUATOR].at[a].actuator.component});
    return slides;
}

static Status setup_place(Case *c, CaseActuator *given, const Setup *setup,
                          ActuatorSettings *actuator) {
    CASE_USE(c, &given->component);
    if (actuator_is_force(actuator))
        return STATUS_OK;
    case_fill(c, &given->walls, WALLS_LOWER);
    CASE_USE(c, &given->walls);
    if (kind_walls(c->flow.kind) == 1 && given->walls != WALLS_LOWER)
        return case_fail(c, &given->walls,
                         "a layer or an open channel has only the lower wall; use lower");
    if (actuator_slides(actuator) && setup->solver.flow.slip)
        return case_fail(c, &given->component,
                         "under wall.model the walls have a given stress, and no velocity along "
                         "them; set wall.model = no_slip, or use a force");
    actuator->wall[WALL_LOWER] = given->walls != WALLS_UPPER;
    actuator->wall[WALL_UPPER] = given->walls != WALLS_LOWER;
    return STATUS_OK;
}

/* A parameter with bounds is optimised if an actuator has it. */
static Status setup_formulas(Pool *pool, Case *c, CaseActuator *given, Setup *setup,
                             ActuatorSettings *actuator) {
    TRY(setup_formula(pool, c, &given->shape, SYMBOLS_OF_SPACE_AND_TIME, &actuator->shape));
    if (given->signal == SIGNAL_PERIODIC)
        TRY(setup_formula(pool, c, &given->omega, 0, &actuator->signal.omega));
    actuator->controls = given->signal != SIGNAL_GIVEN;
    for (size_t p = 0; p < setup->actuation.parameter_count; p++) {
        Parameter *parameter = &setup->actuation.parameters[p];
        if (!(actuator_uses(actuator) & parameter_bit(p)) || parameter->lower == parameter->upper)
            continue;
        actuator->controls = parameter->optimised = true;
        const bool in_shape = formula_jumps(&actuator->shape) & parameter_bit(p);
        if (setup->needs.adjoint &&
            (in_shape || formula_jumps(&actuator->signal.omega) & parameter_bit(p)))
            return case_fail(c, in_shape ? &given->shape : &given->omega,
                             "this jumps with the parameter %s, and so has no derivative by it; "
                             "use tanh or erf in place of step, sign, floor or ceil",
                             parameter->name);
    }
    setup->actuation.controls |= actuator->controls;
    return STATUS_OK;
}

/* A source of disturbances acts in the spin-up too. */
static Status setup_window(Pool *pool, Case *c, CaseActuator *given, Setup *setup,
                           ActuatorSettings *actuator) {
    const Timeline *timeline = &setup->timeline;
    const bool early = !actuator->controls && !case_given(c, &c->control.start);
    case_fill(c, &given->start, early ? timeline->start - setup->start.spin_up : c->control.start);
    case_fill(c, &given->end,
              given->start < c->control.end || case_given(c, &c->control.end)
                  ? c->control.end
                  : given->start + timeline->end - timeline->start);
    CASE_USE(c, &given->start, &given->end);
    CASE_USE_IF(!case_given(c, &given->start), c, &c->control.start);
    CASE_USE_IF(!case_given(c, &given->end), c, &c->control.end);
    const double first = timeline->start - (actuator->controls ? 0 : setup->start.spin_up);
    TRY(check_time_window(c, &given->start, &given->end, first,
                          setup->needs.adjoint && actuator->controls, timeline));
    actuator->signal.start = given->start;
    actuator->signal.end = given->end;
    timeline_add_marks(pool, &setup->timeline, 2, (double[]){given->start, given->end});
    return STATUS_OK;
}

/* All controls of a receding horizon share its knots. */
static Status take_horizon_knots(Case *c, CaseActuator *given, const Setup *setup, Signal *signal) {
    if (given->signal != SIGNAL_KNOTS)
        return case_fail(c, &given->signal,
                         "a receding horizon optimises only signals on knots, and no parameter; "
                         "set signal = knots with fixed parameters, or remove optimizer.horizon");
    case_fill(c, &given->interval, c->control.interval);
    const double *own[] = {&given->start, &given->end, &given->interval},
                 shared[] = {c->control.start, c->control.end, c->control.interval};
    for (size_t n = 0; n < sizeof shared / sizeof *shared; n++)
        if (*own[n] != shared[n])
            return case_fail(
                c, own[n],
                "under a receding horizon the knots are those of [control]; set this there");
    *signal = (Signal){SIGNAL_KNOTS, setup->knot_times[0], setup->knot_times[setup->knots - 1],
                       .times = setup->knot_times, .count = setup->knots};
    return STATUS_OK;
}

/* A run applies a stored signal as it is, on its own knots. */
static Status setup_knots(Pool *pool, Case *c, CaseActuator *given, Dataset *stored, Setup *setup,
                          ActuatorSettings *actuator) {
    Signal *signal = &actuator->signal;
    Coordinate knots = {0};
    if (!setup->needs.adjoint) {
        if (stored)
            TRY(case_blame(c, &c->control.file,
                           signal_stored_knots(pool, stored, actuator->name, &knots)));
        if (knots.count < 2)
            knots = (Coordinate){.count = 2,
                                 .values = memcpy(POOL_NEW(pool, 2, double),
                                                  (double[]){signal->start, signal->end},
                                                  2 * sizeof(double))};
        *signal = (Signal){SIGNAL_KNOTS, knots.values[0], knots.values[knots.count - 1],
                           .times = knots.values, .count = knots.count};
        timeline_add_marks(pool, &setup->timeline, knots.count, knots.values);
        return STATUS_OK;
    }
    const bool inherits = !case_given(c, &given->interval) && case_given(c, &c->control.interval);
    case_fill(c, &given->interval,
              inherits ? c->control.interval : default_interval(signal->end - signal->start));
    CASE_USE_IF(inherits, c, &c->control.interval);
    TRY(setup_even_knots(pool, c, inherits ? &c->control.interval : &given->interval, signal->start,
                         signal->end, &setup->timeline, &knots.count, &knots.values));
    signal->times = knots.values;
    signal->count = knots.count;
    return STATUS_OK;
}

static Status setup_signal(Pool *pool, Case *c, CaseActuator *given, Dataset *stored, Setup *setup,
                           ActuatorSettings *actuator) {
    Signal *signal = &actuator->signal;
    CASE_USE(c, &given->signal);
    CASE_USE_IF(given->signal == SIGNAL_PERIODIC, c, &given->harmonics);
    CASE_USE_IF(given->signal == SIGNAL_KNOTS, c, &given->interval);
    signal->count =
        given->signal == SIGNAL_PERIODIC ? 2 * given->harmonics : given->signal == SIGNAL_CONSTANT;
    if (setup->horizon.intervals > 0 && actuator->controls)
        TRY(take_horizon_knots(c, given, setup, signal));
    else if (given->signal == SIGNAL_KNOTS)
        TRY(setup_knots(pool, c, given, stored, setup, actuator));
    signal->first = setup->actuation.value_count;
    setup->actuation.value_count += signal->count;
    actuator->fed = feedback_feeds(c, setup, given);
    if (actuator->fed && formula_uses(&actuator->shape) & symbol_bit(SYMBOL_T))
        return case_fail(c, &given->shape,
                         "feedback drives only shapes that stand still; remove t, or set "
                         "feedback.through = walls");
    if (signal->count > 0 && !setup->needs.adjoint && !actuator->fed &&
        !(stored && signal_is_stored(stored, actuator->name)))
        case_warn(c, &given->signal,
                  "this signal is zero until it is optimised, so the actuator has no effect; set "
                  "control.file to the control.nc of optimize, or signal = given");
    return STATUS_OK;
}

static void setup_price(Case *c, CaseActuator *given, ActuatorSettings *actuator) {
    const bool sought = given->signal != SIGNAL_GIVEN;
    CASE_USE_IF(sought && !case_given(c, &given->penalty), c, &c->control.penalty);
    CASE_USE_IF(sought && !case_given(c, &given->limit), c, &c->control.limit);
    case_fill(c, &given->penalty, sought ? c->control.penalty : 0);
    if (sought && case_has(c, &c->control.limit))
        case_fill(c, &given->limit, c->control.limit);
    CASE_USE(c, &given->penalty, &given->limit);
    actuator->penalty = given->penalty;
    actuator->limit = given->limit;
}

/* A search holds the ends of a signal on knots at zero. */
static Status take_first_values(Pool *pool, const Case *c, Dataset *stored, Setup *setup) {
    ActuationSettings *actuation = &setup->actuation;
    double *values = POOL_NEW(pool, actuation->value_count, double);
    for (size_t p = 0; p < actuation->parameter_count; p++) {
        values[p] = actuation->first_values[p];
        if (actuation->parameters[p].optimised && setup->horizon.intervals > 0)
            return case_fail(c, &c->items[ITEM_PARAMETER].at[p].parameter,
                             "a receding horizon optimises no parameter; remove the bounds, or "
                             "optimizer.horizon");
    }
    actuation->first_values = values;
    if (stored)
        TRY(case_blame(c, &c->control.file, team_agree(signals_read(stored, actuation, values))));
    for (size_t a = 0; a < actuation->count && setup->needs.adjoint; a++) {
        const Signal *signal = &actuation->actuators[a].signal;
        if (signal->kind == SIGNAL_KNOTS)
            values[signal->first] = values[signal->first + signal->count - 1] = 0;
    }
    return STATUS_OK;
}

/* compare starts from feedback, and a file that cannot be read is reported with the simulation. */
static Dataset *open_stored(Pool *pool, const Case *c, const Setup *setup) {
    ControlFile file;
    const bool taken = c->control.file && !case_controls_start(c) &&
                       !(setup->needs.adjoint && setup->needs.gains) &&
                       team_agree(control_open(pool, c->control.file, NULL, &file)) == STATUS_OK &&
                       signals_present(file.dataset);
    CASE_USE_IF(taken, c, &c->control.file);
    return taken ? file.dataset : NULL;
}

Status setup_actuators(Pool *pool, Case *c, Setup *setup) {
    SCRATCH_POOL(scratch);
    const CaseItems *items = &c->items[ITEM_ACTUATOR];
    ActuationSettings *actuation = &setup->actuation;
    Dataset *stored = open_stored(&scratch, c, setup);
    actuation->actuators = POOL_NEW(pool, items->count, ActuatorSettings);
    actuation->count = items->count;
    for (size_t a = 0; a < items->count; a++) {
        CaseActuator *given = &items->at[a].actuator;
        ActuatorSettings *actuator = &actuation->actuators[a];
        *actuator =
            (ActuatorSettings){items->at[a].name, given->component, .signal.kind = given->signal};
        TRY(setup_place(c, given, setup, actuator));
        TRY(setup_formulas(pool, c, given, setup, actuator));
        if (actuator->controls && case_controls_start(c) && setup->needs.adjoint)
            return case_fail(c, &given->signal,
                             "control.kind = initial makes J largest, and an actuator is optimised "
                             "to make it least; use a given signal with fixed parameters");
        TRY(setup_window(pool, c, given, setup, actuator));
        TRY(setup_signal(pool, c, given, stored, setup, actuator));
        setup_price(c, given, actuator);
    }
    TRY(take_first_values(pool, c, stored, setup));
    return setup_shapes(pool, c, setup);
}
