#include "core/flow/turbulent.h"

#include <lapacke.h>

#include "core/step/timeline.h"
#include "core/support/numbers.h"

enum { POINTS = 401, SPALART_ITERATIONS = 400, BISECTIONS = 50 };

double wall_profile_at(const WallProfile *profile, const double *values, double y_plus) {
    const size_t above = times_after(profile->count, profile->y, y_plus);
    if (above == profile->count)
        return values[above - 1];
    const double low = above > 0 ? profile->y[above - 1] : 0;
    const double value = above > 0 ? values[above - 1] : 0;
    return value + (values[above] - value) * (y_plus - low) / (profile->y[above] - low);
}

double wall_profile_slope(const WallProfile *profile, const double *values, double y_plus) {
    const size_t above = times_after(profile->count, profile->y, y_plus);
    if (above == profile->count)
        return 0;
    return above > 0
               ? (values[above] - values[above - 1]) / (profile->y[above] - profile->y[above - 1])
               : values[0] / profile->y[0];
}

/* With the constants of del Alamo and Jimenez (2006). */
static double cess_viscosity(double y, double re_tau) {
    const double eta2 = square(1 - y / re_tau);
    const double length = 0.426 * re_tau / 3 * (1 - eta2) * (1 + 2 * eta2) * (1 - exp(-y / 25.4));
    return (sqrt(1 + length * length) - 1) / 2;
}

/* Spalart and Allmaras (1992). chi is their variable over nu. */
static const double CB1 = 0.1355, CB2 = 0.622, SIGMA = 2.0 / 3, CW2 = 0.3, CW3 = 2, CV1 = 7.1;

static double spalart_viscosity(double chi) {
    return pow(chi, 4) / (pow(chi, 3) + pow(CV1, 3));
}

/* The production and the destruction, each over chi. */
static void spalart_sources(double chi, double y, double re_tau, double *gain, double *loss) {
    const double eddy = spalart_viscosity(chi), shear = (1 - y / re_tau) / (1 + eddy);
    const double mixing = chi / square(KARMAN * y);
    const double strain = fmax(shear + mixing * (1 - chi / (1 + eddy)), 0.3 * shear);
    const double r = mixing < 10 * strain ? mixing / strain : 10, g = r + CW2 * (pow(r, 6) - r);
    const double fw = g * pow((1 + pow(CW3, 6)) / (pow(g, 6) + pow(CW3, 6)), 1.0 / 6);
    *gain = CB1 * strain;
    *loss = (CB1 / square(KARMAN) + (1 + CB2) / SIGMA) * fw * chi / square(y);
}

/* One implicit step in a pseudo-time that is short where the sources are stiff. Row j - 1 is point
 * j; the centreline mirrors the point below it. */
static void relax_spalart(const double *y, double *chi) {
    enum { ROWS = POINTS - 1 };
    double lower[ROWS], diagonal[ROWS], upper[ROWS], load[ROWS];
    for (size_t j = 1; j < POINTS; j++) {
        const size_t next = j < ROWS ? j + 1 : j - 1;
        const double below = y[j] - y[j - 1], above = fabs(y[next] - y[j]), span = below + above;
        const double down = (2 + chi[j] + chi[j - 1]) / (SIGMA * below * span);
        const double up = (2 + chi[j] + chi[next]) / (SIGMA * above * span);
        double gain = 0, loss = 0;
        spalart_sources(chi[j], y[j], y[ROWS], &gain, &loss);
        const double inertia = 8 * (gain + loss);
        lower[j - 1] = j < ROWS ? -down : -down - up;
        upper[j - 1] = -up;
        diagonal[j - 1] = down + up + loss + inertia;
        load[j - 1] =
            (gain + inertia) * chi[j] + CB2 / SIGMA * square((chi[next] - chi[j - 1]) / span);
    }
    if (LAPACKE_dgtsv(LAPACK_COL_MAJOR, ROWS, 1, lower + 1, diagonal, upper, load, ROWS) == 0)
        for (size_t j = 1; j < POINTS; j++)
            chi[j] = load[j - 1];
}

/* (1 + nu_t) dU/dy = 1 - y / re_tau, on points that are evenly spaced in log(1 + y). */
WallProfile closure_channel(Pool *pool, Closure closure, double re_tau) {
    double *y = POOL_NEW(pool, POINTS, double), *u = POOL_NEW(pool, POINTS, double);
    double *uv = POOL_NEW(pool, POINTS, double), *eddy = POOL_NEW(pool, POINTS, double);
    double chi[POINTS], earlier_shear = 1;
    for (size_t j = 0; j < POINTS; j++) {
        y[j] = j + 1 < POINTS ? expm1(log1p(re_tau) * (double)j / (POINTS - 1)) : re_tau;
        chi[j] = KARMAN * y[j] * (1 - 0.75 * y[j] / re_tau);
    }
    for (size_t n = 0; closure == CLOSURE_SPALART_ALLMARAS && n < SPALART_ITERATIONS; n++)
        relax_spalart(y, chi);
    for (size_t j = 1; j < POINTS; j++) {
        eddy[j] = closure == CLOSURE_SPALART_ALLMARAS ? spalart_viscosity(chi[j])
                                                      : cess_viscosity(y[j], re_tau);
        const double shear = (1 - y[j] / re_tau) / (1 + eddy[j]);
        u[j] = u[j - 1] + (y[j] - y[j - 1]) * (shear + earlier_shear) / 2;
        uv[j] = -eddy[j] * shear;
        earlier_shear = shear;
    }
    return (WallProfile){POINTS, y, u, uv, eddy};
}

typedef struct {
    double bulk, centre;
} Speeds;

static Speeds channel_speeds(double re_tau) {
    SCRATCH_POOL(pool);
    const WallProfile profile = closure_channel(&pool, CLOSURE_ALGEBRAIC, re_tau);
    Speeds speeds = {0, profile.u[POINTS - 1]};
    for (size_t j = 1; j < POINTS; j++)
        speeds.bulk +=
            (profile.y[j] - profile.y[j - 1]) * (profile.u[j] + profile.u[j - 1]) / (2 * re_tau);
    return speeds;
}

double turbulent_bulk(double re_tau) {
    return channel_speeds(re_tau).bulk;
}

/* The Reynolds number 1 / nu that the flow has at this re_tau. */
static double reynolds_at(const FlowSettings *flow, double re_tau) {
    const Speeds speeds = channel_speeds(re_tau);
    return re_tau * (flow->kind == FLOW_COUETTE ? speeds.centre : 1.5 * speeds.bulk / flow->speed);
}

TurbulentScales turbulent_scales(const FlowSettings *flow) {
    const double viscosity = flow->viscosity;
    if (kind_is_channel(flow->kind) && flow->driving == DRIVING_PRESSURE_GRADIENT) {
        const double friction = sqrt(2 * viscosity * flow->speed);
        return (TurbulentScales){friction, 1, friction / viscosity};
    }
    if (kind_is_layer(flow->kind)) {
        const double edge = fmax(3.354 - log(viscosity) / 0.384, 10);
        return (TurbulentScales){1 / edge, edge / 4, 1 / (4 * viscosity)};
    }
    double low = 1e-3, high = 1e9;
    for (size_t n = 0; n < BISECTIONS; n++) {
        const double middle = sqrt(low * high);
        *(reynolds_at(flow, middle) * viscosity < 1 ? &low : &high) = middle;
    }
    return (TurbulentScales){low * viscosity, 1, low};
}

double flow_wave_speed(const FlowSettings *flow) {
    if (!kind_is_channel(flow->kind) || flow->driving != DRIVING_PRESSURE_GRADIENT)
        return flow->speed / 2;
    const TurbulentScales scales = turbulent_scales(flow);
    return fmin(flow->speed / 2, 0.75 * scales.friction * turbulent_bulk(scales.re_tau));
}

double turbulent_velocity(const FlowSettings *flow, TurbulentScales scales,
                          const WallProfile *profile, double y) {
    const double y_plus = flow_wall_distance(flow, y) * scales.friction / flow->viscosity;
    const double speed = scales.friction * wall_profile_at(profile, profile->u, y_plus);
    return flow->kind == FLOW_COUETTE ? (y < 0 ? speed - 1 : 1 - speed) : speed;
}
