#include "simulation/setup/feedback.h"

#include "io/case/idle.h"
#include "io/system/progress.h"
#include "simulation/setup/flow.h"
#include "simulation/setup/free_stream.h"
#include "simulation/setup/windows.h"

static const double DEFAULT_PENALTY = 100;
/* The filter's correlation length between two walls, in half-heights. */
static const double CHANNEL_CORRELATION = 0.2;

void feedback_fill_kind(Case *c) {
    if (c->feedback.file && !c->control.file && c->feedback.estimator == ESTIMATOR_NONE)
        case_fill(c, &c->feedback.kind, FEEDBACK_RICCATI);
}

Status run_needs(Case *c, Needs *needs) {
    feedback_fill_kind(c);
    if (c->control.file && c->feedback.kind != FEEDBACK_NONE)
        return case_fail(c, &c->control.file,
                         "a run takes a stored control or feedback, not both; set feedback.kind = "
                         "none to replay the control");
    *needs =
        (Needs){.marches = true,
                .gains = c->feedback.kind == FEEDBACK_RICCATI || c->feedback.kind == FEEDBACK_LQG,
                .filter = case_estimates(c)};
    return STATUS_OK;
}

Needs compare_needs(const Case *c) {
    return (Needs){.marches = true,
                   .adjoint = true,
                   .gains = true,
                   .filter = c->feedback.kind == FEEDBACK_LQG};
}

Needs design_needs(const Case *c) {
    return (Needs){.marches = case_seeks_penalty(c) || c->feedback.base == BASE_MEAN ||
                              free_stream_key(c) != NULL,
                   .gains = true,
                   .filter = case_estimates(c),
                   .designs = true};
}

static bool can_be_fed(const CaseActuator *actuator) {
    return actuator->component == ACTUATOR_V && actuator->signal != SIGNAL_GIVEN;
}

static bool goes_through_actuators(const Case *c, const Setup *setup) {
    return c->feedback.through == THROUGH_ACTUATORS &&
           (setup->needs.gains || setup_feeds_back(c, setup));
}

bool feedback_feeds(const Case *c, const Setup *setup, const CaseActuator *actuator) {
    return goes_through_actuators(c, setup) && can_be_fed(actuator);
}

Status feedback_choose_path(Case *c, const Setup *setup) {
    const CaseItems *items = &c->items[ITEM_ACTUATOR];
    bool wall[WALL_COUNT] = {false};
    if (!setup->needs.gains && !setup_feeds_back(c, setup))
        return STATUS_OK;
    CASE_USE(c, &c->feedback.through);
    for (const CaseItem *item = items->at; item < items->at + items->count; item++) {
        const Walls walls = case_has(c, &item->actuator.walls) ? item->actuator.walls : WALLS_LOWER;
        wall[WALL_LOWER] |= can_be_fed(&item->actuator) && walls != WALLS_UPPER;
        wall[WALL_UPPER] |= can_be_fed(&item->actuator) && walls != WALLS_LOWER;
    }
    const bool possible = wall[WALL_LOWER] || wall[WALL_UPPER];
    if (possible)
        case_fill(c, &c->feedback.through,
                  c->control.kind == CONTROL_NONE ? THROUGH_ACTUATORS : THROUGH_WALLS);
    if (c->feedback.through == THROUGH_WALLS)
        return STATUS_OK;
    if (!possible)
        return case_fail(c, &c->feedback.through,
                         "feedback drives actuators with component = v and a signal other than "
                         "given, and the case has none; define one, or set this to walls");
    const Walls walls =
        wall[WALL_LOWER] ? (wall[WALL_UPPER] ? WALLS_BOTH : WALLS_LOWER) : WALLS_UPPER;
    if (c->control.kind == CONTROL_NONE && kind_walls(c->flow.kind) > 1)
        case_fill(c, &c->control.walls, walls);
    return kind_walls(c->flow.kind) == 1 || c->control.walls == walls
               ? STATUS_OK
               : case_fail(c, &c->control.walls,
                           "the gains are made for these walls, and the actuators that feedback "
                           "drives are on others; set this to theirs");
}

/* y+ = 15, with the friction of Dean's (1978) correlation unless the case gives it. */
static double sensing_height(const Case *c, const FlowSettings *flow) {
    if (kind_is_layer(flow->kind))
        return 0.5;
    const double bulk_reynolds = 2 * flow->speed / (3 * flow->viscosity);
    const double re_tau = case_has(c, &c->flow.re_tau)
                              ? c->flow.re_tau
                              : bulk_reynolds * sqrt(0.073 / 2 * pow(2 * bulk_reynolds, -0.25));
    return fmin(15 / re_tau, 0.25);
}

static Status setup_opposition(Case *c, const Setup *setup) {
    const FlowSettings *flow = &setup->solver.flow;
    case_fill(c, &c->feedback.height, sensing_height(c, flow));
    CASE_USE_IF(setup_feeds_back(c, setup), c, &c->feedback.height);
    return c->feedback.height <= flow->height / 2
               ? STATUS_OK
               : case_fail(c, &c->feedback.height,
                           "the sensing plane lies beyond the middle of the box; use at most %g",
                           flow->height / 2);
}

static Status check_base(const Case *c, const FlowSettings *flow) {
    if (c->feedback.base == BASE_MEAN && flow_is_spatial(flow))
        return case_fail(c, &c->feedback.base,
                         "the mean is over x and z, which a growing layer does not allow; use "
                         "laminar, or flow.growth = parallel");
    if (c->feedback.base == BASE_MEAN && c->feedback.kind == FEEDBACK_LQG)
        return case_fail(c, &c->feedback.base,
                         "sensors on the walls cannot see the mean profile; use laminar, or "
                         "feedback.kind = riccati");
    return STATUS_OK;
}

static Status setup_controller(Case *c, Setup *setup) {
    const FlowSettings *flow = &setup->solver.flow;
    const bool stored = c->feedback.file && !setup->needs.designs,
               on_mean = c->feedback.base == BASE_MEAN;
    TRY(check_base(c, flow));
    if (!case_has(c, &c->feedback.penalty))
        case_fill(c, &c->feedback.penalty, setup->needs.adjoint || stored ? 0 : DEFAULT_PENALTY);
    else if (stored && case_seeks_penalty(c) && case_origin(c, &c->feedback.penalty) == ORIGIN_SET)
        case_warn(c, &c->feedback.penalty,
                  "stored gains keep their penalty; to search for it, remove feedback.file");
    if (on_mean)
        case_fill(c, &c->feedback.wall_weight, 1);
    case_fill(c, &c->feedback.x,
              flow_is_spatial(flow) ? (c->control.x_start + c->control.x_end) / 2 : 0);
    if (c->feedback.x < 0 || c->feedback.x > setup_physical_length(c))
        return case_fail(c, &c->feedback.x,
                         "the station lies outside the box or in its fringe; use 0 to %g",
                         setup_physical_length(c));
    CASE_USE(c, &c->feedback.penalty, &c->feedback.velocity_penalty, &c->feedback.base,
             &c->feedback.wall_weight);
    CASE_USE_IF(flow_is_spatial(flow), c, &c->feedback.x);
    CASE_USE_IF(on_mean, c, &c->feedback.renewal);
    setup->gains[GAINS_CONTROLLER] =
        (GainSettings){{{setup->patch.wall[WALL_LOWER], setup->patch.wall[WALL_UPPER]},
                        c->feedback.penalty,
                        c->feedback.velocity_penalty,
                        c->feedback.wall_weight},
                       flow_is_spatial(flow) ? c->feedback.x : 0,
                       .on_mean = on_mean};
    return STATUS_OK;
}

static Status setup_wall_sensors(Case *c, const GridSettings *grid, WallSensorSettings *sensors) {
    const bool single = kind_walls(c->flow.kind) == 1;
    case_fill(c, &c->feedback.sensor_walls, single ? WALLS_LOWER : WALLS_BOTH);
    if (single && c->feedback.sensor_walls != WALLS_LOWER)
        return case_fail(c, &c->feedback.sensor_walls,
                         "a layer or an open channel has only the lower wall; use lower");
    TRY(setup_x_window(c, &c->feedback.sensor_start, &c->feedback.sensor_end));
    *sensors = (WallSensorSettings){.x_start = c->feedback.sensor_start,
                                    c->feedback.sensor_end,
                                    c->feedback.noise,
                                    random_key(c->initial.seed, 4)};
    for (size_t r = 0; r < READING_COUNT; r++)
        sensors->reads[r] =
            c->feedback.measures >> r / WALL_COUNT & 1 &&
            c->feedback.sensor_walls != (r % WALL_COUNT ? WALLS_LOWER : WALLS_UPPER);
    return check_window_points(c, grid, &c->feedback.sensor_start, &c->feedback.sensor_end);
}

static Status setup_filter(Case *c, Setup *setup) {
    const FlowSettings *flow = &setup->solver.flow;
    const GridSettings *grid = &setup->solver.grid;
    case_fill(c, &c->feedback.estimator, ESTIMATOR_LINEAR);
    if (c->feedback.estimator == ESTIMATOR_NONE)
        return case_fail(c, &c->feedback.estimator,
                         "feedback.kind = lqg needs an estimator; use linear or nonlinear");
    if (grid->nx < 3 && grid->nz < 3)
        return case_fail(
            c, &c->grid.nx,
            "the grid holds no wave to estimate; raise grid.nx or grid.nz to 3 or more");
    TRY(setup_wall_sensors(c, grid, &setup->wall_sensors));
    Laminar laminar;
    SCRATCH_POOL(pool);
    TRY(laminar_new(&pool, flow, &laminar));
    const double x =
        flow_is_spatial(flow) ? (c->feedback.sensor_start + c->feedback.sensor_end) / 2 : 0;
    case_fill(c, &c->feedback.correlation,
              kind_is_layer(flow->kind) ? round(100 * laminar_thickness(&laminar, x)) / 100
                                        : CHANNEL_CORRELATION);
    const double shortest = flow->height / (4 * (double)grid->ny);
    if (c->feedback.correlation < shortest || c->feedback.correlation > flow->height)
        return case_fail(c, &c->feedback.correlation,
                         "this is far finer than the grid's resolution, or longer than the box is "
                         "high; use %.2g to %g",
                         shortest, flow->height);
    GainSettings *filter = &setup->gains[GAINS_FILTER];
    *filter = (GainSettings){
        .x = x, GAINS_FILTER, {.noise_ratio = c->feedback.noise_ratio, c->feedback.correlation}};
    memcpy(filter->kalman.reads, setup->wall_sensors.reads, sizeof filter->kalman.reads);
    CASE_USE(c, &c->feedback.estimator, &c->feedback.measures, &c->feedback.sensor_walls,
             &c->feedback.sensor_start, &c->feedback.sensor_end, &c->feedback.noise_ratio,
             &c->feedback.correlation);
    if (setup->start.continues && !c->feedback.estimate)
        note("the estimate starts from the laminar flow; to go on with an earlier one, set "
             "feedback.estimate to its estimate.nc");
    CASE_USE_IF(setup->needs.marches, c, &c->feedback.noise, &c->feedback.estimate);
    CASE_USE_IF(setup->needs.marches && c->feedback.noise > 0, c, &c->initial.seed);
    return STATUS_OK;
}

Status setup_feedback(Case *c, Setup *setup) {
    const Needs needs = setup->needs;
    CASE_USE_IF(setup_feeds_back(c, setup) || needs.gains || c->feedback.kind == FEEDBACK_NONE, c,
                &c->feedback.kind);
    CASE_USE_IF(c->feedback.estimator == ESTIMATOR_NONE, c, &c->feedback.estimator);
    CASE_USE_IF((needs.gains || needs.filter) && !needs.designs, c, &c->feedback.file);
    if (c->feedback.kind == FEEDBACK_OPPOSITION || (needs.adjoint && needs.filter))
        TRY(setup_opposition(c, setup));
    if (needs.gains)
        TRY(setup_controller(c, setup));
    return needs.filter ? setup_filter(c, setup) : STATUS_OK;
}
