#include "simulation/setup/wall.h"

#include "control/wall_model/wall_control.h"
#include "core/spectral/polynomial.h"
#include "io/case/idle.h"
#include "io/netcdf/estimate_file.h"
#include "io/table/profile.h"
#include "simulation/setup/flow.h"
#include "simulation/setup/free_stream.h"

/* As parts of the half-height or the layer's thickness. */
static const double MATCHING_HEIGHT = 0.1, WALL_LAYER = 0.35;
/* Of the control's cost, in matching heights. */
static const double WINDOW_TOP = 1.5;
/* The most for a search with a tolerance. */
enum { SEARCH_ITERATIONS = 20 };
/* Hickel et al. filter over 8.5 delta / U, which is this many times delta / u_tau. */
static const double HICKEL_FILTER = 0.35;

static Status check_heights(const Case *c, const GridSettings *grid, double thickness) {
    const double resolved = grid->height * (1 + chebyshev_point(grid->ny, 2)) / 2;
    if (c->wall.height > WALL_LAYER * thickness)
        return case_fail(c, &c->wall.height,
                         "this lies outside the wall layer, where no law of the wall holds; give a "
                         "distance of at most %.3g, in the case's units%s",
                         WALL_LAYER * thickness,
                         setup_physical_length(c) < c->grid.lx
                             ? ", and let it grow from the inflow on with wall.height_factor"
                             : "");
    if (c->wall.model != WALL_PRESCRIBED && c->wall.height < resolved)
        return case_fail(
            c, &c->wall.height,
            "this lies below the resolved region, which starts at the second point off "
            "the wall; use %.3g or more, or raise grid.ny",
            resolved);
    if (c->wall.thickness > c->wall.height)
        return case_fail(
            c, case_given(c, &c->wall.thickness) ? &c->wall.thickness : &c->wall.height,
            "the matching height %g lies within the layer that takes the stress, below "
            "the resolved region; keep wall.thickness under it",
            c->wall.height);

    return STATUS_OK;
}

/* The layer's own thickness is not known beforehand, so only the box bounds the height downstream.
 */
static Status setup_heights(Pool *pool, const Case *c, double thickness, SolverSettings *settings) {
    const char *const *key = &c->wall.height_factor;
    const GridSettings *grid = &settings->grid;
    const Curve *heights = &settings->wall.heights;
    if (!*key || c->wall.model == WALL_PRESCRIBED)
        return STATUS_OK;
    if (!flow_is_spatial(&settings->flow))
        return case_fail(c, key, "only a growing layer takes this; remove it, and set wall.height");
    if (c->wall.model == WALL_SHIFTED)
        return case_fail(
            c, key,
            "the shifted model has one shift, for one height; remove this, or use schumann");
    TRY(setup_curve(pool, c, key, c->wall.height, &settings->wall.heights));
    const double lowest = fmax(grid_height(grid, grid->ny, 2), c->wall.thickness);
    for (size_t i = 0; i < heights->count && heights->x[i] <= setup_physical_length(c); i++) {
        const double highest = WALL_LAYER * (i == 0 ? thickness : grid->height);
        if (heights->values[i] < lowest || heights->values[i] > highest)
            return case_fail(c, key,
                             "at x = %.4g the matching height is %.3g, outside the resolved part "
                             "of the wall layer; keep it between %.3g and %.3g there",
                             heights->x[i], heights->values[i], lowest, highest);
    }
    return STATUS_OK;
}

static Status check_model(const Case *c, const FlowSettings *flow) {
    const WallModelKind model = c->wall.model;
    if (model != WALL_PRESCRIBED && c->les.model == LES_NONE)
        return case_fail(c, &c->wall.model,
                         "a wall model needs a subgrid model; set les.model, such as dynamic");
    if (model != WALL_PRESCRIBED && case_given(c, &c->wall.stress))
        return case_fail(c, &c->wall.stress, "only wall.model = prescribed takes this; remove it");
    if (model == WALL_LSE && (flow->kind == FLOW_COUETTE || flow_is_spatial(flow)))
        return case_fail(c, &c->wall.model,
                         "the estimate is for a channel or a parallel boundary layer; use control");
    if (model == WALL_LSE && !c->wall.file)
        return case_fail(c, &c->wall.model,
                         "the estimate needs its coefficients; run once with wall.model = control "
                         "and statistics, then set wall.file to its lse.nc");
    return STATUS_OK;
}

static Status setup_control(Case *c, double thickness) {
    if (c->wall.file)
        case_fill(c, &c->wall.target, WALL_TARGET_FILE);
    CASE_USE(c, &c->wall.target, &c->wall.cost, &c->wall.region, &c->wall.predictor,
             &c->wall.penalty, &c->wall.iterations, &c->wall.tolerance);
    case_fill(c, &c->wall.iterations, case_has(c, &c->wall.tolerance) ? SEARCH_ITERATIONS : 1);
    CASE_USE_IF(c->wall.region == REGION_NEAR_WALL, c, &c->wall.window);
    if (c->wall.region != REGION_NEAR_WALL || !case_has(c, &c->wall.window))
        return STATUS_OK;
    if (c->wall.window < WINDOW_TOP * c->wall.height * (1 - 1e-12) || c->wall.window > thickness)
        return case_fail(c, &c->wall.window,
                         "the window must hold the matching height and lie within the flow; give a "
                         "distance from %.3g to %.3g, in the case's units",
                         WINDOW_TOP * c->wall.height, thickness);
    return STATUS_OK;
}

/* In matching heights. */
static double window_top(const Case *c) {
    return case_has(c, &c->wall.window) ? c->wall.window / c->wall.height : WINDOW_TOP;
}

Status setup_wall(Pool *pool, Case *c, SolverSettings *settings) {
    if (case_given(c, &c->wall.stress) || case_controls_stress(c))
        case_fill(c, &c->wall.model, WALL_PRESCRIBED);
    const WallModelKind model = c->wall.model;
    CASE_USE(c, &c->wall.model, &c->wall.stress);
    if (model == WALL_NO_SLIP && case_controls_stress(c))
        return case_fail(c, &c->wall.model,
                         "a wall without slip takes no control of its stress; use prescribed");
    if (model == WALL_NO_SLIP)
        return case_given(c, &c->wall.stress)
                   ? case_fail(
                         c, &c->wall.stress,
                         "a wall without slip finds its own stress; set wall.model = prescribed")
                   : STATUS_OK;
    const TurbulentScales scales = turbulent_scales(&settings->flow);
    const bool modelled = c->les.model != LES_NONE;
    const bool chooses = model == WALL_CONTROL || model == WALL_LSE;
    TRY(check_model(c, &settings->flow));
    case_fill(c, &c->wall.height, MATCHING_HEIGHT * scales.thickness);
    case_fill(c, &c->wall.thickness, modelled ? 0.4 * c->wall.height : 0);
    if (model == WALL_HICKEL || model == WALL_HICKEL_VELOCITY || model == WALL_DUPRAT ||
        (model == WALL_CONTROL && flow_has_given_stream(&settings->flow)))
        case_fill(c, &c->wall.filter, HICKEL_FILTER * scales.thickness / scales.friction);
    if (model == WALL_PRESCRIBED && modelled)
        case_fill(c, &c->wall.stress, square(scales.friction));
    if (model == WALL_CONTROL)
        TRY(setup_control(c, scales.thickness));
    CASE_USE(c, &c->wall.thickness);
    CASE_USE_IF(model != WALL_PRESCRIBED || (modelled && !case_given(c, &c->wall.thickness)), c,
                &c->wall.height);
    CASE_USE_IF(model != WALL_PRESCRIBED, c, &c->wall.filter);
    CASE_USE_IF(chooses, c, &c->wall.plain_stress, &c->wall.law);
    CASE_USE_IF(model == WALL_LSE || (model == WALL_CONTROL && c->wall.target == WALL_TARGET_FILE),
                c, &c->wall.file);
    CASE_USE_IF(model == WALL_HICKEL, c, &c->wall.hickel_height);
    settings->flow.slip = true;
    settings->with_adjoint = model == WALL_CONTROL;
    settings->wall = (WallSettings){model,
                                    c->wall.height,
                                    c->wall.thickness,
                                    c->wall.filter,
                                    case_has(c, &c->wall.stress) ? c->wall.stress : NAN,
                                    .hickel_height = c->wall.hickel_height,
                                    .plain = chooses ? c->wall.plain_stress : PLAIN_PROPORTIONAL,
                                    .law = chooses ? c->wall.law : MEAN_LAW_PRESSURE_GRADIENT};
    TRY(check_heights(c, &settings->grid, scales.thickness));
    return setup_heights(pool, c, scales.thickness, settings);
}

Status setup_wall_needs(const Case *c, bool adjoint, bool gains) {
    const WallModelKind model = c->wall.model;
    if (model == WALL_NO_SLIP)
        return STATUS_OK;
    if (adjoint && model == WALL_CONTROL)
        return case_fail(c, &c->wall.model,
                         "the adjoint does not follow this model's own search; use its linear "
                         "estimate, lse, or another model");
    if (gains)
        return case_fail(c, &c->wall.model,
                         "Riccati gains and estimators are for walls without slip; use no_slip");
    if (c->objective.kind == OBJECTIVE_DRAG)
        return case_fail(c, &c->objective.kind,
                         "under wall.model the drag is the given stress; choose another objective");
    if (c->objective.kind == OBJECTIVE_SEPARATION)
        return case_fail(c, &c->objective.kind,
                         "this measures the shear at a wall without slip; choose another "
                         "objective, or set wall.model = no_slip");
    if (c->initial.kind == INITIAL_EIGENMODE || c->initial.kind == INITIAL_OPTIMAL)
        return case_fail(c, &c->initial.kind,
                         "these waves are those of walls without slip; use oblique or noise, or "
                         "set wall.model = no_slip");
    return STATUS_OK;
}

static Status read_target(Pool *pool, const Case *c, const Solver *solver, WallProfile *target) {
    const TurbulentScales scales = solver_wall_model(solver)->scales;
    const double top =
        (c->wall.region == REGION_CHANNEL ? 0.9 * scales.thickness
                                          : window_top(c) / WINDOW_TOP * c->wall.height) *
        scales.re_tau / scales.thickness;
    Profile file;
    TRY(profile_read(pool, c->wall.file, &file));
    *target = (WallProfile){file.rows, profile_heights(pool, &file, scales.re_tau), file.u_plus,
                            NULL, NULL};
    if (!file.u_plus)
        return FAIL(STATUS_BAD_INPUT, "%s has no mean velocity; name its column u_plus", file.path);
    if (target->y[file.rows - 1] < top)
        return FAIL(
            STATUS_BAD_INPUT,
            "%s ends at y+ = %.4g, but the cost reaches %.4g; give a profile that goes so far",
            file.path, target->y[file.rows - 1], top);
    return STATUS_OK;
}

Status wall_attach(Pool *pool, const Case *c, Solver *solver) {
    if (solver->settings.wall.model == WALL_LSE) {
        Estimate *estimate = estimate_new(pool, solver);
        estimate_attach(estimate, solver);
        return pool->counts ? STATUS_OK
                            : case_blame(c, &c->wall.file, estimate_read(c->wall.file, estimate));
    }
    if (solver->settings.wall.model != WALL_CONTROL)
        return STATUS_OK;
    WallControlSettings settings = {
        {c->wall.cost, c->wall.target, c->wall.region, {0}, window_top(c)},
        c->wall.predictor,
        c->wall.penalty,
        c->wall.iterations,
        case_has(c, &c->wall.tolerance) ? c->wall.tolerance : 0};
    if (c->wall.target == WALL_TARGET_FILE && !pool->counts) {
        TRY(case_require(c, &c->wall.file));
        TRY(case_blame(c, &c->wall.file,
                       team_agree(read_target(pool, c, solver, &settings.cost.profile))));
    }
    wall_control_attach(pool, solver, &settings);
    return STATUS_OK;
}
