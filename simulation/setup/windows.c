#include "simulation/setup/windows.h"

#include "core/step/balance.h"
#include "io/case/idle.h"
#include "io/system/progress.h"

static const double DEFAULT_CFL[] = {[SCHEME_THREE_STAGE] = 0.8, [SCHEME_FIVE_STAGE] = 0.9};
/* Where the CFL number sets no limit, a run or a period of forcing still gets so many steps. */
static const double LEAST_STEPS = 20, LEAST_STEPS_A_PERIOD = 32;
enum {
    DEFAULT_INTERVALS = 25,
    HORIZON_INTERVALS = 10,
    MOST_MARKS = 1000000,
    LEAST_WINDOW_POINTS = 3
};
static const double MOST_STEPS = 1e9;

double setup_frequency(const Case *c) {
    const double forcing = c->forcing.amplitude != 0 ? c->forcing.omega : 0;
    const double strip = c->strip.amplitude != 0 ? c->strip.omega : 0;
    return fmax(fmax(forcing, fabs(strip)),
                c->inflow.kind != INFLOW_NONE ? fabs(c->inflow.omega) : 0);
}

static Status mark_outputs(Pool *pool, const Case *c, Timeline *timeline) {
    const double every = c->output.fields_every;
    if (!case_has(c, &c->output.fields_every))
        return STATUS_OK;
    const double count = floor((timeline->end - timeline->start) / every) + 1;
    if ((floor(timeline->start / every) + 1) * every > timeline->end + timeline_tolerance(timeline))
        case_warn(c, &c->output.fields_every,
                  "no multiple of this lies within the run, so only its start goes to fields/");
    if (count > MOST_MARKS)
        return case_fail(c, &c->output.fields_every,
                         "this asks for %.3g fields, and the limit is %d; raise it", count,
                         MOST_MARKS);
    double *marks = POOL_NEW(pool, (size_t)count, double);
    for (size_t n = 0; n < (size_t)count; n++)
        marks[n] = (floor(timeline->start / every) + 1 + (double)n) * every;
    timeline_add_marks(pool, timeline, (size_t)count, marks);
    return STATUS_OK;
}

void limit_step_to_frequency(double frequency, Timeline *timeline) {
    if (timeline->cfl > 0 && frequency > 0)
        timeline->dt = fmin(timeline->dt, 2 * M_PI / frequency / LEAST_STEPS_A_PERIOD);
}

Status setup_timeline(Pool *pool, Case *c, double start, Timeline *timeline) {
    TRY(case_require(c, &c->time.end));
    CASE_USE(c, &c->time.end, &c->time.dt, &c->time.cfl);
    if (c->time.end < start)
        return case_fail(c, &c->time.end, "the initial field is at time %.10g; set a later end",
                         start);
    *timeline = (Timeline){.start = start, .end = c->time.end, .dt = c->time.dt};
    if (!case_has(c, &c->time.dt)) {
        case_fill(c, &c->time.cfl, DEFAULT_CFL[c->time.scheme]);
        timeline->cfl = c->time.cfl;
        timeline->dt = fmax(c->time.end - start, c->initial.spin_up) / LEAST_STEPS;
        limit_step_to_frequency(setup_frequency(c), timeline);
    } else if ((c->time.end + c->initial.spin_up + fabs(start)) / c->time.dt > MOST_STEPS) {
        return case_fail(c, &c->time.dt,
                         "this makes more than %g steps; raise it, or lower time.end", MOST_STEPS);
    }
    return mark_outputs(pool, c, timeline);
}

Status setup_x_window(Case *c, double *start, double *end) {
    const double length = setup_physical_length(c);
    case_fill(c, start, 0);
    case_fill(c, end, length);
    if (*start < 0)
        return case_fail(c, start, "the window starts before the box; use 0 or more");
    if (*end > length * (1 + 1e-9) || *start >= length) {
        const double *culprit = *start >= length ? start : end;
        if (length < c->grid.lx)
            return case_fail(c, culprit,
                             "the window reaches into the fringe, which starts at x = %g; end it "
                             "there or before",
                             length);
        return case_fail(c, culprit,
                         "the window reaches beyond the box; end it at grid.lx = %.10g or before",
                         length);
    }
    if (*start >= *end)
        return case_fail(c, case_given(c, end) ? end : start,
                         "the window from x = %g to %g is empty; its end must be above its start",
                         *start, *end);
    return STATUS_OK;
}

static Status check_window(const Case *c, const double *start, const double *end, bool instant,
                           double first, bool within, const Timeline *timeline) {
    const double tolerance = timeline_tolerance(timeline);
    const bool empty = instant ? *start > *end : *start >= *end;
    if (empty && (timeline->end > timeline->start || within))
        return case_fail(c,
                         case_given(c, end) ? end : (case_given(c, start) ? start : &c->time.end),
                         "the window from time %g to %g is empty; its end must be after its start",
                         *start, *end);
    if (within && *start < first - tolerance)
        return case_fail(
            c, start,
            "the window opens before the run, which starts at time %.10g; open it then or later",
            first);
    if (within && *end > timeline->end + tolerance)
        return case_fail(c, end,
                         "the window closes after time.end = %g; close it earlier, or run longer",
                         timeline->end);
    if (timeline->end > first && ((!instant && *start >= timeline->end) || *end <= first))
        case_warn(
            c, *end <= first ? end : start,
            "the window from time %g to %g misses the run, from %g to %g, so it has no effect",
            *start, *end, first, timeline->end);
    return STATUS_OK;
}

Status check_time_window(const Case *c, const double *start, const double *end, double first,
                         bool within, const Timeline *timeline) {
    return check_window(c, start, end, false, first, within, timeline);
}

/* A plain run may cover only a part of the windows, but an optimisation needs them whole. */
static Status setup_time_window(Pool *pool, Case *c, double *start, double *end, bool instant,
                                Setup *setup) {
    const Timeline *timeline = &setup->timeline;
    const bool plain = !setup->needs.adjoint && timeline->end > timeline->start;
    /* An end that is left out is the run's, unless the other lies beyond that. */
    const bool over =
        plain && !instant && case_given(c, end) && *end > 0 && *end <= timeline->start;
    const bool ahead = plain && !instant && case_given(c, start) && *start >= timeline->end;
    case_fill(c, start, over ? 0 : timeline->start);
    case_fill(c, end, ahead ? *start + timeline->end - timeline->start : timeline->end);
    TRY(check_window(c, start, end, instant, timeline->start, setup->needs.adjoint, timeline));
    timeline_add_marks(pool, &setup->timeline, 2, (double[]){*start, *end});
    return STATUS_OK;
}

static void setup_stress(const Case *c, const FlowSettings *flow, PatchSettings *patch) {
    const bool alone = c->control.kind == CONTROL_STRESS;
    patch->kind = alone ? PATCH_STRESS : PATCH_BOTH;
    patch->stress_limit = alone && !case_has(c, &c->control.stress_limit) ? c->control.limit
                                                                          : c->control.stress_limit;
    /* Blowing at a tenth of u_tau counts as much as the wall's own stress. */
    patch->stress_speed = 10 * turbulent_scales(flow).friction;
}

Status check_window_points(const Case *c, const GridSettings *grid, const double *start,
                           const double *end) {
    const size_t points = patch_points(grid, *start, *end).count;
    return points >= size_min(LEAST_WINDOW_POINTS, grid->nx)
               ? STATUS_OK
               : case_fail(c, end,
                           "the window holds %zu grid points and needs %d; widen it, or raise "
                           "grid.nx",
                           points, LEAST_WINDOW_POINTS);
}

Status setup_patch(Case *c, const SolverSettings *solver, PatchSettings *patch) {
    const GridSettings *grid = &solver->grid;
    if (kind_walls(c->flow.kind) == 1) {
        case_fill(c, &c->control.walls, WALLS_LOWER);
        if (c->control.walls != WALLS_LOWER)
            return case_fail(c, &c->control.walls,
                             "a layer or an open channel has only the lower wall; use lower");
    }
    TRY(setup_x_window(c, &c->control.x_start, &c->control.x_end));
    const size_t all_x = highest_harmonic(grid->nx), all_z = highest_harmonic(grid->nz);
    *patch = (PatchSettings){
        .wall = {c->control.walls != WALLS_UPPER, c->control.walls != WALLS_LOWER},
        .x_start = c->control.x_start,
        .x_end = c->control.x_end,
        .modes_x = case_has(c, &c->control.modes_x) ? size_min(c->control.modes_x, all_x) : all_x,
        .modes_z = case_has(c, &c->control.modes_z) ? size_min(c->control.modes_z, all_z) : all_z,
        .limit = c->control.limit,
        .smoothing = c->control.smoothing,
        .net_flux = c->control.net_flux};
    if (patch->net_flux && !kind_is_layer(c->flow.kind))
        return case_fail(c, &c->control.net_flux,
                         "a closed channel cannot carry a net flux through one wall, nor can an "
                         "open one; remove this. For a uniform v through both walls, use "
                         "flow.suction or an actuator with walls = both");
    if (case_controls_stress(c))
        setup_stress(c, &solver->flow, patch);
    TRY(check_window_points(c, grid, &c->control.x_start, &c->control.x_end));
    if (patch->modes_x == 0 && patch->modes_z == 0 && patch->kind != PATCH_STRESS &&
        !patch->net_flux)
        return case_fail(
            c, all_x > 0 ? &c->control.modes_x : (all_z > 0 ? &c->control.modes_z : &c->grid.nx),
            "this leaves the control no mode, as the mean flux is zero; allow one in x or z");
    return STATUS_OK;
}

bool setup_seeks_drag(const Case *c) {
    return c->wall.model == WALL_NO_SLIP &&
           (case_objective_is_signed(c) || c->optimizer.horizon > 0);
}

bool setup_measures_power(const Case *c) {
    return setup_seeks_drag(c) || c->items[ITEM_ACTUATOR].count > 0;
}

/* Both the advance and the horizon are whole intervals. */
static Status setup_horizon(Case *c, HorizonSettings *horizon) {
    const double wanted = c->optimizer.horizon, slack = 1e-6;
    case_fill(c, &c->optimizer.advance, wanted / 2);
    CASE_USE(c, &c->optimizer.horizon, &c->optimizer.advance);
    const double advance = c->optimizer.advance;
    if (advance > wanted * (1 + slack))
        return case_fail(c, &c->optimizer.advance,
                         "the flow cannot advance beyond optimizer.horizon = %g; use at most that",
                         wanted);
    case_fill(c, &c->control.interval,
              advance / ceil(HORIZON_INTERVALS * advance / wanted - slack));
    const double steps = fmax(ceil(advance / c->control.interval - slack), 1);
    const double interval = advance / steps, intervals = round(wanted / interval);
    if (intervals < 2 || intervals > MOST_MARKS)
        return case_fail(
            c, case_given(c, &c->control.interval) ? &c->control.interval : &c->optimizer.advance,
            "the horizon of %g needs from 2 to %d intervals between knots, as the "
            "control is zero at its end; change this",
            wanted, MOST_MARKS);
    *horizon = (HorizonSettings){(size_t)intervals, (size_t)steps, intervals * interval, false};
    if (fabs(interval / c->control.interval - 1) > slack ||
        fabs(horizon->length / wanted - 1) > slack)
        note("to fit optimizer.advance = %g, the knots are %g apart and the horizon is %g", advance,
             interval, horizon->length);
    return STATUS_OK;
}

static bool lasts_to_the_end(const Timeline *timeline, double end) {
    return end >= timeline->end - timeline_tolerance(timeline);
}

/* The knots are counted from the start, and go on beyond the run unless the control ends before. */
static Status setup_receding_knots(Pool *pool, Case *c, Setup *setup) {
    TRY(setup_horizon(c, &setup->horizon));
    const bool open_ended = lasts_to_the_end(&setup->timeline, c->control.end);
    const double interval = c->optimizer.advance / (double)setup->horizon.advance;
    const double intervals = fmax(ceil((c->control.end - c->control.start) / interval - 1e-6), 1);
    if (intervals > MOST_MARKS || (intervals < 2 && !open_ended))
        return case_fail(
            c, &c->control.interval,
            "the window of length %g needs from 2 to %d intervals; change the interval",
            c->control.end - c->control.start, MOST_MARKS);
    setup->knots = (size_t)intervals + (open_ended ? setup->horizon.intervals : 1);
    setup->knot_times = POOL_NEW(pool, setup->knots, double);
    for (size_t k = 0; k < setup->knots; k++)
        setup->knot_times[k] = open_ended || k + 1 < setup->knots
                                   ? time_as_typed(c->control.start + interval * (double)k)
                                   : c->control.end;
    timeline_add_marks(pool, &setup->timeline, setup->knots, setup->knot_times);
    return STATUS_OK;
}

double default_interval(double length) {
    return length / DEFAULT_INTERVALS;
}

Status setup_even_knots(Pool *pool, const Case *c, const double *interval, double start, double end,
                        Timeline *timeline, size_t *count, double **times) {
    const double length = end - start, intervals = ceil(length / *interval - 1e-6);
    if (intervals < 2 || intervals > MOST_MARKS)
        return case_fail(c, interval,
                         "the window of length %g needs from 2 to %d intervals, as the control is "
                         "zero at its ends; change the interval",
                         length, MOST_MARKS);
    if (fabs(intervals * *interval - length) > 1e-6 * length)
        note("%s = %g does not divide the window: the knots are %g apart",
             interval == &c->control.interval ? "control.interval" : "an actuator's interval",
             *interval, length / intervals);
    *count = (size_t)intervals + 1;
    *times = POOL_NEW(pool, *count, double);
    for (size_t k = 0; k < *count; k++)
        (*times)[k] = k + 1 < *count ? start + length * (double)k / intervals : end;
    timeline_add_marks(pool, timeline, *count, *times);
    return STATUS_OK;
}

/* Knots that only show a gradient are to leave the steps of a run as they are. */
static double whole_steps_interval(double length, double dt) {
    const size_t steps = (size_t)ceil(length / dt - 1e-6);
    size_t intervals = size_min(DEFAULT_INTERVALS, size_max(steps, 2));
    while (steps > intervals && steps % intervals != 0)
        intervals++;
    return length / (double)intervals;
}

Status setup_control_times(Pool *pool, Case *c, Setup *setup) {
    TRY(setup_time_window(pool, c, &c->control.start, &c->control.end, false, setup));
    const double length = c->control.end - c->control.start;
    const bool maps = setup->needs.maps_gradient, on_walls = c->control.kind != CONTROL_NONE;
    if (!setup->needs.adjoint || case_controls_start(c))
        return STATUS_OK;
    CASE_USE_IF(on_walls || maps || c->optimizer.horizon > 0, c, &c->control.interval,
                &c->control.start, &c->control.end);
    CASE_USE_IF(on_walls, c, &c->control.smoothing);
    CASE_USE_IF(case_controls_stress(c), c, &c->control.stress_limit);
    if (c->optimizer.horizon > 0)
        return setup_receding_knots(pool, c, setup);
    if (c->optimizer.advance > 0)
        return case_fail(c, &c->optimizer.advance, "this needs optimizer.horizon; set that too");
    if (!on_walls && !maps)
        return STATUS_OK;
    case_fill(c, &c->control.interval,
              !on_walls && case_given(c, &c->time.dt) ? whole_steps_interval(length, c->time.dt)
                                                      : default_interval(length));
    return setup_even_knots(pool, c, &c->control.interval, c->control.start, c->control.end,
                            &setup->timeline, &setup->knots, &setup->knot_times);
}

/* The balance of energy gives the net power only if nothing else drives or damps the flow. */
static Status check_net_power(const Case *c, const FlowSettings *flow) {
    if (c->objective.kind != OBJECTIVE_NET_POWER)
        return STATUS_OK;
    if (flow->suction != 0 || flow->net_flux || flow->couette_bulk != 0)
        return case_fail(c, &c->objective.kind,
                         "this leaves out the work of a net flux through the walls, and of a "
                         "pressure gradient in Couette flow; use drag");
    if (flow_walls(flow) == 1 ||
        (c->flow.kind == FLOW_CHANNEL && c->flow.driving != DRIVING_FLOW_RATE))
        return case_fail(c, &c->objective.kind,
                         "this needs Couette flow, or a closed channel with flow.driving = "
                         "flow_rate; else use drag");
    if (c->les.model != LES_NONE || c->wall.model != WALL_NO_SLIP)
        return case_fail(c, &c->objective.kind,
                         "this leaves out what les.model or wall.model dissipates; use drag "
                         "without a wall model, and read net_saving");
    if (c->objective.x_start > 0 || c->objective.x_end < c->grid.lx * (1 - 1e-9) ||
        c->objective.file || c->objective.target > TARGET_SIMILARITY)
        return case_fail(c, &c->objective.kind,
                         "this is of the whole box, and counts from the laminar flow; remove "
                         "objective.x_start, x_end, target and file");
    return STATUS_OK;
}

static Status setup_profile_target(Case *c, const FlowSettings *flow) {
    if (c->objective.kind != OBJECTIVE_MEAN_PROFILE)
        return c->objective.target == TARGET_LOG_LAW
                   ? case_fail(
                         c, &c->objective.target,
                         "this serves objective.kind = mean_profile; set that, or remove this")
                   : STATUS_OK;
    if (c->objective.target == TARGET_MEAN)
        return case_fail(c, &c->objective.target,
                         "the mean profile is always its own; use log_law, settled or file");
    if (!flow_is_spatial(flow) &&
        (c->objective.x_start > 0 || c->objective.x_end < c->grid.lx * (1 - 1e-9)))
        return case_fail(c, c->objective.x_start > 0 ? &c->objective.x_start : &c->objective.x_end,
                         "the mean profile of this flow is that of the whole plane; remove this");
    if (!c->objective.file && (c->les.model != LES_NONE || c->initial.kind == INITIAL_TURBULENT ||
                               case_has(c, &c->flow.re_tau)))
        case_fill(c, &c->objective.target, TARGET_LOG_LAW);
    return STATUS_OK;
}

Status setup_objective(Pool *pool, Case *c, Setup *setup) {
    TRY(setup_time_window(pool, c, &c->objective.start, &c->objective.end,
                          c->objective.kind == OBJECTIVE_TERMINAL_ENERGY, setup));
    TRY(setup_x_window(c, &c->objective.x_start, &c->objective.x_end));
    CASE_USE(c, &c->objective.kind, &c->objective.end, &c->objective.x_start, &c->objective.x_end,
             &c->objective.target);
    CASE_USE_IF(c->objective.kind != OBJECTIVE_TERMINAL_ENERGY || setup_measures_power(c), c,
                &c->objective.start);
    TRY(check_net_power(c, &setup->solver.flow));
    const double acting = fmin(setup->knots > 0 ? c->control.start : INFINITY,
                               actuation_span(&setup->actuation).start);
    const double start =
        isfinite(acting) && !setup->needs.maps_gradient ? acting : setup->timeline.start;
    setup->gradient_span = c->objective.end - start;
    if (setup->needs.adjoint && setup->gradient_span <= timeline_tolerance(&setup->timeline))
        return case_fail(c, &c->objective.end,
                         "the observation ends before the control starts at time %g, so the "
                         "control cannot change it; end it later",
                         start);
    setup->horizon.open_ended = lasts_to_the_end(&setup->timeline, c->objective.end);
    if (setup->horizon.intervals > 0)
        setup->gradient_span = setup->horizon.length;
    if (c->objective.end > setup->timeline.end + timeline_tolerance(&setup->timeline))
        note("the run ends before objective.end, so its objective is incomplete");
    CASE_USE_IF(c->objective.kind == OBJECTIVE_SEPARATION, c, &c->objective.smoothing);
    if (c->objective.kind == OBJECTIVE_SEPARATION &&
        (c->objective.file || c->objective.target != TARGET_SETTLED))
        return case_fail(
            c, c->objective.file ? (const void *)&c->objective.file : &c->objective.target,
            "the separated area is measured against no other flow; remove this");
    TRY(setup_profile_target(c, &setup->solver.flow));
    if (c->objective.target == TARGET_MEAN &&
        (c->objective.kind == OBJECTIVE_DRAG || c->objective.x_start > 0 ||
         c->objective.x_end < c->grid.lx * (1 - 1e-9)))
        return case_fail(
            c, &c->objective.target,
            "this serves the energy of a whole box, with no x-window or fringe; use settled");
    if (c->objective.kind == OBJECTIVE_DRAG && balance_gives_friction(&setup->solver))
        case_warn(
            c, &c->objective.kind,
            "J takes the friction from the slope at the wall, which an LES can miss by several "
            "percent; drag and drag_reduction are from the momentum balance, so go by those");
    if (c->objective.file)
        case_fill(c, &c->objective.target, TARGET_FILE);
    CASE_USE_IF(c->objective.target == TARGET_FILE, c, &c->objective.file);
    return c->objective.target == TARGET_FILE ? case_require(c, &c->objective.file) : STATUS_OK;
}
