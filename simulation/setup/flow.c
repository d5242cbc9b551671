#include "simulation/setup/flow.h"

#include "io/case/idle.h"
#include "io/system/progress.h"
#include "simulation/setup/free_stream.h"
#include "simulation/setup/turbulence.h"
#include "simulation/setup/wall.h"

/* Box lengths are often typed to four digits. */
static const double FIT_TOLERANCE = 1e-3;
/* A spatial layer may settle for so many times the box's length. */
static const double SETTLING_PASSES = 20;
/* RK3's limit on the real axis. */
static const double FRINGE_STEP_LIMIT = 2.5;
static const double TOLERATED_LEAK = 1e-3, TOLERATED_DEFICIT = 1e-4;

static Status check_flow_keys(const Case *c) {
    const bool layer = c->flow.kind == FLOW_BOUNDARY_LAYER;
    TRY(case_require(c, &c->flow.reynolds));
    if (!kind_is_channel(c->flow.kind) && !case_has(c, &c->flow.reynolds))
        return case_fail(c, case_has(c, &c->flow.re_tau) ? &c->flow.re_tau : &c->flow.re_bulk,
                         "only a channel takes this; set flow.reynolds");
    if (!layer && (c->flow.m != 0 || c->flow.crossflow != 0))
        return case_fail(
            c, c->flow.m != 0 ? &c->flow.m : &c->flow.crossflow,
            "only a boundary layer takes this; remove it, or set flow.kind = boundary_layer");
    if (c->flow.suction != 0 && kind_walls(c->flow.kind) == 1)
        return case_fail(c, &c->flow.suction,
                         c->flow.kind == FLOW_OPEN_CHANNEL
                             ? "an open channel cannot carry a net flux, as none passes its "
                               "surface; remove this, or set flow.kind = channel"
                             : "this passes through two walls; for a layer use flow.kind = "
                               "suction_layer, whose suction is 1/reynolds, or an actuator");
    if (!kind_is_layer(c->flow.kind) && case_given(c, &c->grid.ly) &&
        c->grid.ly != (double)kind_walls(c->flow.kind))
        return case_fail(c, &c->grid.ly,
                         "%s height is %zu; remove the key, or set flow.kind = boundary_layer",
                         c->flow.kind == FLOW_OPEN_CHANNEL ? "an open channel's" : "a channel's",
                         kind_walls(c->flow.kind));
    return STATUS_OK;
}

double setup_held_bulk(const Case *c) {
    if (case_has(c, &c->flow.bulk_velocity))
        return c->flow.bulk_velocity;
    return c->initial.kind == INITIAL_TURBULENT || c->les.model != LES_NONE
               ? turbulent_bulk(c->flow.re_tau)
               : c->flow.re_tau / 3;
}

Status setup_laminar(Pool *pool, Case *c, Laminar *laminar) {
    TRY(check_flow_keys(c));
    const bool layer = kind_is_layer(c->flow.kind);
    CASE_USE(c, &c->flow.kind, &c->flow.reynolds, &c->flow.re_bulk, &c->flow.re_tau, &c->grid.ly,
             &c->flow.suction);
    CASE_USE_IF(c->flow.kind == FLOW_BOUNDARY_LAYER, c, &c->flow.growth, &c->flow.m,
                &c->flow.crossflow);
    CASE_USE_IF(layer, c, &c->flow.top);
    CASE_USE_IF(!layer, c, &c->flow.driving);
    const bool friction = case_has(c, &c->flow.re_tau), bulk = case_has(c, &c->flow.re_bulk);
    if (friction)
        case_fill(c, &c->flow.driving, DRIVING_PRESSURE_GRADIENT);
    if (!layer)
        case_fill(c, &c->grid.ly, (double)kind_walls(c->flow.kind));
    const bool held = !layer && c->flow.driving == DRIVING_FLOW_RATE;
    CASE_USE_IF(held, c, &c->flow.bulk_velocity);
    /* The state holds the rate of the laminar flow, so that is given the speed for it. */
    double speed = friction ? c->flow.re_tau / 2 : (bulk ? 1.5 : 1);
    if (held && kind_is_channel(c->flow.kind) && (friction || case_has(c, &c->flow.bulk_velocity)))
        speed = 1.5 * setup_held_bulk(c);
    const FlowSettings flow = {
        .kind = c->flow.kind,
        .viscosity = 1 / (friction ? c->flow.re_tau : (bulk ? c->flow.re_bulk : c->flow.reynolds)),
        .height = c->grid.ly,
        .speed = speed,
        .speed_apart = !friction && !bulk && speed != 1,
        .suction = c->flow.kind == FLOW_SUCTION_LAYER ? 1 / c->flow.reynolds : c->flow.suction,
        .couette_bulk = held && c->flow.kind == FLOW_COUETTE ? c->flow.bulk_velocity : 0,
        .driving = c->flow.driving,
        .growth = c->flow.growth,
        .m = c->flow.m,
        .crossflow = c->flow.crossflow,
        .top = c->flow.kind == FLOW_OPEN_CHANNEL ? TOP_GIVEN_V : c->flow.top};
    if (laminar_new(pool, &flow, laminar) != STATUS_OK)
        return case_fail(c, &c->flow.m, "%s", error_message());
    return STATUS_OK;
}

bool setup_is_disturbed(const Case *c) {
    return c->initial.kind != INITIAL_LAMINAR || c->inflow.kind != INFLOW_NONE ||
           c->forcing.amplitude != 0 || c->strip.amplitude != 0 || c->trip.amplitude != 0 ||
           c->initial.added_noise > 0 || c->items[ITEM_ACTUATOR].count > 0;
}

static Status setup_fringe(Case *c, const Laminar *laminar, FringeSettings *fringe) {
    case_fill(c, &c->fringe.length, c->grid.lx / 5);
    case_fill(c, &c->fringe.rise, 0.6 * c->fringe.length);
    case_fill(c, &c->fringe.fall, 0.2 * c->fringe.length);
    CASE_USE(c, &c->fringe.strength, &c->fringe.length, &c->fringe.rise, &c->fringe.fall);
    *fringe =
        (FringeSettings){c->fringe.strength, c->fringe.length, c->fringe.rise, c->fringe.fall};
    if (fringe->length >= c->grid.lx)
        return case_fail(c, &c->fringe.length,
                         "the fringe fills the box; make it shorter than grid.lx = %g", c->grid.lx);
    /* A rise over the whole length, as in some of SIMSON's files, has the fall within it. */
    const double apart =
        fringe->rise == fringe->length ? fringe->fall : fringe->rise + fringe->fall;
    if (apart > fringe->length * (1 + 1e-12))
        return case_fail(c, case_given(c, &c->fringe.rise) ? &c->fringe.rise : &c->fringe.fall,
                         "the ramps rise + fall = %g exceed fringe.length = %g; shorten them",
                         fringe->rise + fringe->fall, fringe->length);
    if (case_has(c, &c->time.dt) && fringe->strength * c->time.dt > FRINGE_STEP_LIMIT)
        return case_fail(
            c, &c->fringe.strength,
            "too strong for time.dt = %g: their product must stay below %g; lower one of them",
            c->time.dt, FRINGE_STEP_LIMIT);
    const double speed = fmax(1, laminar_edge_speed(laminar, setup_physical_length(c)));
    const double leak =
        exp(-fringe->strength * (fringe->length - (fringe->rise + fringe->fall) / 2) / speed);
    if (leak > TOLERATED_LEAK)
        warning("the fringe is too weak: %.2g%% of a disturbance that moves with the free stream "
                "passes it; raise fringe.strength or fringe.length",
                100 * leak);
    return STATUS_OK;
}

void setup_settling(Case *c, bool wanted) {
    case_fill(c, &c->initial.settle, wanted ? SETTLING_PASSES * c->grid.lx : 0);
}

static void check_height(const Case *c, const Laminar *laminar) {
    const double x = flow_is_spatial(&laminar->flow) ? setup_physical_length(c) : 0;
    const double deficit =
        1 - laminar_at(laminar, x, c->grid.ly).u[0] / laminar_edge_speed(laminar, x);
    if (deficit > TOLERATED_DEFICIT)
        warning("the box is too low: at x = %g it is %.3g displacement thicknesses high, and U at "
                "its top is %.2g%% short of the free stream; raise grid.ly",
                x, c->grid.ly / laminar_thickness(laminar, x), 100 * deficit);
}

GridSettings setup_grid(const Case *c, const FlowSettings *flow) {
    CASE_USE(c, &c->grid.nx, &c->grid.ny, &c->grid.nz, &c->grid.lx, &c->grid.lz,
             &c->grid.dealias_y);
    return (GridSettings){c->grid.nx, c->grid.ny,        c->grid.nz, c->grid.lx,
                          c->grid.lz, flow_bottom(flow), c->grid.ly, c->grid.dealias_y};
}

Status setup_solver(Pool *pool, Case *c, SolverSettings *settings) {
    Laminar laminar;
    TRY(setup_laminar(pool, c, &laminar));
    TRY(case_require(c, &c->grid.nx));
    TRY(case_require(c, &c->grid.ny));
    LesSettings les;
    TRY(setup_les(pool, c, &laminar.flow, &les));
    *settings =
        (SolverSettings){.flow = laminar.flow, .les = les, .grid = setup_grid(c, &laminar.flow)};
    if (team_size() > solver_most_ranks(&settings->grid))
        return case_fail(
            c, &c->grid.ny,
            "%zu ranks are too many for this grid, as each needs a pair of planes; use at most %zu",
            team_size(), solver_most_ranks(&settings->grid));
    if (flow_is_spatial(&laminar.flow))
        TRY(setup_fringe(c, &laminar, &settings->fringe));
    if (kind_is_layer(c->flow.kind))
        check_height(c, &laminar);
    TRY(setup_free_stream(pool, c, &laminar, settings));
    return setup_wall(pool, c, settings);
}

static Status fit_harmonic(const Case *c, const double *wavenumber, char axis, double length,
                           size_t points, long *harmonic) {
    const double waves = *wavenumber * length / (2 * M_PI), whole = round(waves);
    if (fabs(whole) > (double)highest_harmonic(points) || (points == 1 && waves != 0))
        return case_fail(c, wavenumber,
                         "grid.n%c = %zu does not resolve this wave in a box of length %g; it "
                         "needs at least %.0f points",
                         axis, points, length, 2 * fmax(fabs(whole), 1) + 1);
    if (fabs(waves - whole) > FIT_TOLERANCE * fmin(fabs(whole), 10))
        return case_fail(c, wavenumber,
                         "the wave does not fit the box, which holds %.6g of its wavelengths; use "
                         "a multiple of 2*pi/l%c = %.10g, or set grid.l%c to a multiple of %.10g",
                         fabs(waves), axis, 2 * M_PI / length, axis, 2 * M_PI / fabs(*wavenumber));
    *harmonic = (long)whole;
    return STATUS_OK;
}

Status setup_harmonic_x(const Case *c, const double *alpha, long *harmonic) {
    return fit_harmonic(c, alpha, 'x', c->grid.lx, c->grid.nx, harmonic);
}

Status setup_harmonic_z(const Case *c, const double *beta, long *harmonic) {
    return fit_harmonic(c, beta, 'z', c->grid.lz, c->grid.nz, harmonic);
}

static Status check_source(const Case *c, const double *x, const double *beta,
                           SourceSettings *source) {
    if (source->amplitude == 0)
        return STATUS_OK;
    if (*x < 0 || *x > setup_physical_length(c))
        return case_fail(c, x, "the source lies outside the box or in its fringe; use 0 to %g",
                         setup_physical_length(c));
    return setup_harmonic_z(c, beta, &source->harmonic_z);
}

Status setup_forcing(const Case *c, SourceSettings *forcing) {
    CASE_USE(c, &c->forcing.amplitude);
    CASE_USE_IF(c->forcing.amplitude != 0, c, &c->forcing.x, &c->forcing.x_width,
                &c->forcing.y_width, &c->forcing.beta, &c->forcing.omega);
    *forcing = (SourceSettings){c->forcing.amplitude, c->forcing.x,     c->forcing.x_width,
                                c->forcing.y_width,   c->forcing.omega, 0};
    return check_source(c, &c->forcing.x, &c->forcing.beta, forcing);
}

Status setup_strip(const Case *c, SourceSettings *strip) {
    CASE_USE(c, &c->strip.amplitude);
    CASE_USE_IF(c->strip.amplitude != 0, c, &c->strip.x, &c->strip.x_width, &c->strip.beta,
                &c->strip.omega);
    *strip =
        (SourceSettings){c->strip.amplitude, c->strip.x, c->strip.x_width, 0, c->strip.omega, 0};
    return check_source(c, &c->strip.x, &c->strip.beta, strip);
}
