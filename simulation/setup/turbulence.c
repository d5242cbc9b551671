#include "simulation/setup/turbulence.h"

#include "control/patch.h"
#include "io/case/idle.h"
#include "io/system/progress.h"

/* In wall units: a target's first row lies below the one, and its last above the other. */
static const double TARGET_BOTTOM = 10, TARGET_TOP = 50;
/* Of the constraint: in spacings along the wall, and as a part of the half-height or the layer. */
static const double REACH_SPACINGS = 3, FARTHEST_REACH = 0.5;
/* Of a turbulent start: the noise's energy over u_tau^2. */
static const double START_ENERGY = 4;
/* A mean over a whole plane changes over hundreds of steps. */
enum { PLANE_STEPS = 5 };

static Status check_target(const Profile *file, const double *y_plus) {
    const size_t last = file->rows - 1;
    size_t peak = 0;
    if (!file->uv)
        return FAIL(STATUS_BAD_INPUT, "%s has no Reynolds shear stress; name its column uv",
                    file->path);
    for (size_t i = 0; i <= last; i++)
        peak = fabs(file->uv[i]) > fabs(file->uv[peak]) ? i : peak;
    if (y_plus[0] > TARGET_BOTTOM || y_plus[last] < TARGET_TOP)
        return FAIL(STATUS_BAD_INPUT,
                    "%s runs from y+ = %.4g to %.4g, which does not cover the near-wall region; "
                    "give rows from below y+ = %g to above %g",
                    file->path, y_plus[0], y_plus[last], TARGET_BOTTOM, TARGET_TOP);
    if (file->uv[peak] > 0)
        return FAIL(STATUS_BAD_INPUT,
                    "%s:%zu: uv = %g has the wrong sign; give the covariance of u and v, which is "
                    "negative above a wall, not the stress -uv",
                    file->path, file->lines[peak], file->uv[peak]);
    if (file->uv[peak] < -2 || file->uv[peak] > -0.1)
        return FAIL(
            STATUS_BAD_INPUT,
            "%s:%zu: the largest stress, uv = %g, is not in wall units; divide uv by u_tau^2",
            file->path, file->lines[peak], file->uv[peak]);
    return STATUS_OK;
}

/* dU+/dy+ at a row: of the parabola through it and its neighbours, or without U+ what the linear
 * total stress leaves to viscosity. */
static double target_shear(const Profile *file, const WallProfile *target, double re_tau,
                           size_t row) {
    const double *y = target->y, *u = target->u;
    if (!file->u_plus || file->rows < 3)
        return 1 - y[row] / re_tau + target->uv[row];
    const size_t i = size_min(size_max(row, 1), file->rows - 2);
    const double below = (u[i] - u[i - 1]) / (y[i] - y[i - 1]),
                 above = (u[i + 1] - u[i]) / (y[i + 1] - y[i]);
    return below + (above - below) * (2 * y[row] - y[i] - y[i - 1]) / (y[i + 1] - y[i - 1]);
}

/* The target ends below the first row without shear, such as a centreline. */
static Status find_eddy_viscosity(Pool *pool, const Profile *file, double re_tau,
                                  WallProfile *target) {
    double *eddy = POOL_NEW(pool, file->rows, double);
    target->eddy = eddy;
    for (size_t i = 0; i < file->rows; i++) {
        const double shear = target_shear(file, target, re_tau, i);
        if (shear > 0) {
            eddy[i] = fmax(-target->uv[i], 0) / shear;
            continue;
        }
        if (i == 0 || target->y[i - 1] < TARGET_TOP)
            return FAIL(STATUS_BAD_INPUT,
                        "%s:%zu: the mean shear at y+ = %.4g is not positive, so the target has no "
                        "eddy viscosity there; %s",
                        file->path, file->lines[i], target->y[i],
                        file->u_plus ? "give a U+ that rises from the wall"
                                     : "add a column u_plus");
        target->count = i;
        break;
    }
    return STATUS_OK;
}

static Status read_target(Pool *pool, const Case *c, double re_tau, WallProfile *target) {
    Profile file;
    TRY(profile_read(pool, c->les.file, &file));
    const double *y_plus = profile_heights(pool, &file, re_tau);
    double *u = POOL_NEW(pool, file.rows, double);
    for (size_t i = 0; i < file.rows; i++)
        u[i] = file.u_plus ? file.u_plus[i] : wall_profile_at(target, target->u, y_plus[i]);
    TRY(check_target(&file, y_plus));
    if (kind_is_channel(c->flow.kind) && fabs(file.re_tau / re_tau - 1) > 0.1)
        warning("les.file is for Re_tau = %.4g, but the flow will have about %.4g; its stress "
                "fits only close to the wall",
                file.re_tau, re_tau);
    *target = (WallProfile){file.rows, y_plus, u, file.uv, NULL};
    if (c->les.model != LES_CONSTRAINED || c->les.constraint == CONSTRAINT_FIXED_STRESS)
        return STATUS_OK;
    return find_eddy_viscosity(pool, &file,
                               !kind_is_channel(c->flow.kind) ? INFINITY
                               : file.re_tau > 0              ? file.re_tau
                                                              : re_tau,
                               target);
}

/* Other flows than a channel keep its viscous stress, under a constant total. */
static Status setup_target(Pool *pool, Case *c, const FlowSettings *flow, WallProfile *target) {
    const double re_tau = turbulent_scales(flow).re_tau;
    if (c->les.file)
        case_fill(c, &c->les.target, LES_TARGET_FILE);
    *target = closure_channel(
        pool, c->les.target == LES_TARGET_ALGEBRAIC ? CLOSURE_ALGEBRAIC : CLOSURE_SPALART_ALLMARAS,
        re_tau);
    CASE_USE(c, &c->les.target);
    if (c->les.target == LES_TARGET_FILE) {
        CASE_USE(c, &c->les.file);
        TRY(case_require(c, &c->les.file));
        return case_blame(c, &c->les.file, read_target(pool, c, re_tau, target));
    }
    if (kind_is_channel(flow->kind))
        return STATUS_OK;
    double *uv = POOL_NEW(pool, target->count, double);
    for (size_t i = 0; i < target->count; i++)
        uv[i] = target->uv[i] - target->y[i] / re_tau;
    target->uv = uv;
    return STATUS_OK;
}

static Status check_les_keys(const Case *c, const LesSettings *les, double thickness) {
    if (les->model == LES_NONE && c->les.zone > 0)
        return case_fail(c, &c->les.zone, "the zone is part of an LES; set les.model too");
    if (les->model != LES_NONE && !les_is_dynamic(les) && c->les.near_wall != NEAR_WALL_NONE)
        return case_fail(c, &c->les.near_wall,
                         "this corrects a dynamic coefficient; set les.model = dynamic");
    if (les_is_dynamic(les) && c->grid.nx < 3 && c->grid.nz < 3)
        return case_fail(c, &c->les.model,
                         "the test filter needs waves in x or z; raise grid.nx or grid.nz");
    if (les_is_local(les) && les->update_steps > 1)
        return case_fail(c, &c->les.update_steps,
                         "Lagrangian means must follow the fluid at every step; remove this key, "
                         "or set les.averaging = plane");
    if (les->zone > thickness / 2 || les->near_wall > thickness / 2)
        return case_fail(c, les->zone > thickness / 2 ? &c->les.zone : &c->les.near_wall_height,
                         "this is a distance from the wall in the case's units, not in wall units; "
                         "use at most %.3g",
                         thickness / 2);
    return STATUS_OK;
}

static void use_les_keys(const Case *c, const LesSettings *les) {
    CASE_USE(c, &c->les.zone);
    CASE_USE_IF(les->zone > 0, c, &c->les.zone_rate);
    CASE_USE_IF(les->model == LES_SMAGORINSKY, c, &c->les.constant);
    CASE_USE_IF(les->model == LES_MIXED, c, &c->les.similarity);
    CASE_USE_IF(les_is_dynamic(les), c, &c->les.averaging, &c->les.update_steps, &c->les.near_wall,
                &c->les.memory);
    CASE_USE_IF(les->near_wall > 0, c, &c->les.near_wall_height);
    CASE_USE_IF(les->model == LES_CONSTRAINED, c, &c->les.constraint, &c->les.weight,
                &c->les.threshold, &c->les.reach);
}

/* The eddies that carry the stress are as large as their distance from the wall, so a grid misses
 * them up to a few of its spacings. */
static double default_reach(const Case *c, TurbulentScales scales) {
    if (c->les.constraint != CONSTRAINT_MEAN_SHEAR)
        return c->les.constraint == CONSTRAINT_PUBLISHED ? scales.re_tau : TARGET_TOP;
    const double spacing = sqrt(c->grid.lx / (double)c->grid.nx * c->grid.lz / (double)c->grid.nz);
    return fmin(REACH_SPACINGS * spacing / scales.thickness, FARTHEST_REACH) * scales.re_tau;
}

Status setup_les(Pool *pool, Case *c, const FlowSettings *flow, LesSettings *les) {
    *les = (LesSettings){0};
    CASE_USE(c, &c->les.model);
    if (c->les.model == LES_NONE)
        return check_les_keys(c, les, 1);
    const TurbulentScales scales = turbulent_scales(flow);
    case_fill(c, &c->grid.dealias_y, true);
    if (c->les.near_wall != NEAR_WALL_NONE)
        case_fill(c, &c->les.near_wall_height, 0.1 * scales.thickness);
    if (c->les.model != LES_SMAGORINSKY)
        case_fill(c, &c->les.memory, 5 * scales.thickness / scales.friction);
    if (c->les.model != LES_SMAGORINSKY)
        case_fill(c, &c->les.update_steps,
                  c->les.averaging == AVERAGING_PLANE && !flow_is_spatial(flow) ? PLANE_STEPS : 1);
    if (c->les.model == LES_CONSTRAINED)
        case_fill(c, &c->les.reach, default_reach(c, scales));
    if (c->les.zone > 0)
        case_fill(c, &c->les.zone_rate, 100 * scales.friction / scales.thickness);
    *les =
        (LesSettings){.model = c->les.model,
                      .averaging = c->les.averaging,
                      .update_steps = c->les.update_steps,
                      .constant = c->les.constant,
                      .similarity = c->les.similarity,
                      .near_wall = c->les.near_wall != NEAR_WALL_NONE ? c->les.near_wall_height : 0,
                      .weight = c->les.weight,
                      .threshold = c->les.threshold,
                      .form = c->les.constraint,
                      .reach = c->les.reach,
                      .memory = c->les.memory,
                      .zone = c->les.zone,
                      .zone_rate = c->les.zone_rate,
                      .frozen = c->les.adjoint == LES_ADJOINT_FROZEN};
    use_les_keys(c, les);
    TRY(check_les_keys(c, les, scales.thickness));
    return les->model == LES_CONSTRAINED || les->zone > 0
               ? setup_target(pool, c, flow, &les->target)
               : STATUS_OK;
}

Status setup_model_adjoint(const Case *c) {
    const bool dynamic = les_is_dynamic(&(LesSettings){.model = c->les.model});
    const bool fixed =
        c->les.model == LES_CONSTRAINED && c->les.constraint == CONSTRAINT_FIXED_STRESS;
    CASE_USE_IF(dynamic, c, &c->les.adjoint);
    if (!dynamic || c->les.adjoint == LES_ADJOINT_FROZEN)
        return STATUS_OK;
    if (c->les.averaging == AVERAGING_LAGRANGIAN || fixed)
        return case_fail(c, fixed ? (const void *)&c->les.constraint : &c->les.averaging,
                         "the adjoint does not follow this coefficient; use %s, whose gradient is "
                         "exact, or set les.adjoint = frozen to accept an approximate one, whose "
                         "error gradcheck reports",
                         fixed ? "mean_shear" : "plane");
    return STATUS_OK;
}

Status setup_turbulent_start(Case *c, const FlowSettings *flow, TripSettings *trip) {
    const bool turbulent = c->initial.kind == INITIAL_TURBULENT;
    if (turbulent && (c->grid.nx < 5 || c->grid.nz < 5))
        return case_fail(
            c, &c->initial.kind,
            "turbulence needs three dimensions; raise grid.nx and grid.nz to 8 or more");
    if (turbulent) {
        const TurbulentScales scales = turbulent_scales(flow);
        const double filled = fmin(1, (double)flow_walls(flow) * scales.thickness / flow->height);
        case_fill(c, &c->initial.energy, START_ENERGY * square(scales.friction) * filled);
    }
    if (turbulent && flow_is_spatial(flow))
        case_fill(c, &c->trip.amplitude, START_TRIP);
    *trip = (TripSettings){
        {c->trip.amplitude, c->trip.x, c->trip.x_width, c->trip.y_width, c->trip.omega, 0},
        c->initial.seed};
    CASE_USE(c, &c->trip.amplitude);
    if (c->trip.amplitude == 0)
        return STATUS_OK;
    CASE_USE(c, &c->trip.x, &c->trip.x_width, &c->trip.y_width, &c->trip.wavelength, &c->trip.omega,
             &c->initial.seed);
    if (!kind_is_layer(c->flow.kind))
        return case_fail(c, &c->trip.amplitude,
                         "only a boundary layer is tripped; set initial.kind = turbulent instead");
    if (c->trip.x < 0 || c->trip.x > setup_physical_length(c))
        return case_fail(c, &c->trip.x,
                         "the trip lies outside the box or in its fringe; use 0 to %g",
                         setup_physical_length(c));
    trip->source.harmonic_z =
        (long)fmin((double)highest_harmonic(c->grid.nz), floor(c->grid.lz / c->trip.wavelength));
    if (trip->source.harmonic_z == 0)
        return case_fail(
            c, &c->trip.wavelength,
            "the box holds no such wave in z; lower this, or raise grid.lz or grid.nz");
    return STATUS_OK;
}

bool statistics_are_wanted(const Case *c) {
    return case_has(c, &c->statistics.start) || case_has(c, &c->statistics.every) ||
           c->statistics.reference || c->statistics.reference_stress;
}

static Status read_reference(Pool *pool, const Case *c, const char *const *path, Profile *profile) {
    return *path ? case_blame(c, path, profile_read(pool, *path, profile)) : STATUS_OK;
}

Status setup_statistics(Pool *pool, Case *c, double start, StatisticsReport *report) {
    const double length = setup_physical_length(c);
    const GridSettings line = {.nx = c->grid.nx, .lx = c->grid.lx};
    *report = (StatisticsReport){0};
    if (!statistics_are_wanted(c))
        return STATUS_OK;
    case_fill(c, &c->statistics.start, start);
    CASE_USE(c, &c->statistics.start, &c->statistics.every, &c->statistics.reference,
             &c->statistics.reference_stress);
    if (c->statistics.start > c->time.end)
        case_warn(c, &c->statistics.start,
                  "the run ends before this, so it gathers no statistics yet");
    else if (c->statistics.start < start && case_given(c, &c->statistics.start))
        note("the statistics start with the run, at time %g", start);
    if (length < c->grid.lx) {
        CASE_USE(c, &c->statistics.x);
        case_fill(c, &c->statistics.x, 0.8 * length);
        if (c->statistics.x > length)
            return case_fail(c, &c->statistics.x,
                             "the station lies in the fringe or beyond the box; use 0 to %g",
                             length);
        report->station = patch_points(&line, 0, c->statistics.x).count - 1;
        report->physical = patch_points(&line, 0, length).count;
    }
    TRY(read_reference(pool, c, &c->statistics.reference, &report->mean));
    report->stresses = report->mean.uu || report->mean.uv ? report->mean : (Profile){0};
    return read_reference(pool, c, &c->statistics.reference_stress, &report->stresses);
}
