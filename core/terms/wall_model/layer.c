#include "core/terms/wall_model/layer.h"

#include "core/support/numbers.h"

static const double KARMAN = 0.41;
static const double DAMPING_WANG_MOIN = 17.9, DAMPING_HICKEL_DUPRAT = 17;
static const double DUPRAT_EXPONENT = 0.78;

/* The positive half of the 16-point Gauss-Legendre rule on [-1, 1]. */
enum { GAUSS_PAIRS = 8, GAUSS_POINTS = 2 * GAUSS_PAIRS };
static const struct {
    double point, weight;
} GAUSS[GAUSS_PAIRS] = {
    {0.095012509837637, 0.189450610455068}, {0.281603550779259, 0.182603415044924},
    {0.458016777657227, 0.169156519395003}, {0.617876244402644, 0.149595988816577},
    {0.755404408355003, 0.124628971255534}, {0.865631202387832, 0.095158511682493},
    {0.944575023073233, 0.062253523938648}, {0.989400934991650, 0.027152459411754}};

/* nu_t/nu = kappa y* (alpha + beta y*)^0.78 (1 - exp(-y* / damping))^2, with y* = y/length.
 * Van Driest's form is that with alpha = 1 and beta = 0. */
typedef struct {
    double viscosity, inverse_length, alpha, beta, damping;
} Mixing;

static Mixing mixing_of(const WallLayer *layer, double u_tau) {
    const double nu = layer->input->viscosity;
    if (layer->law == WALL_LAW_DUPRAT && layer->u_p > 0) {
        const double speed_squared = square(u_tau) + square(layer->u_p);
        const double alpha = square(u_tau) / speed_squared;
        return (Mixing){nu, sqrt(speed_squared) / nu, alpha, (1 - alpha) * sqrt(1 - alpha),
                        1 + DAMPING_HICKEL_DUPRAT * alpha * alpha * alpha};
    }
    const bool wang_moin =
        layer->law == WALL_LAW_EQUILIBRIUM || layer->law == WALL_LAW_PRESSURE_GRADIENT;
    const double damping = wang_moin                       ? DAMPING_WANG_MOIN
                           : layer->law == WALL_LAW_DUPRAT ? 1 + DAMPING_HICKEL_DUPRAT
                                                           : DAMPING_HICKEL_DUPRAT;
    return (Mixing){nu, u_tau / nu, 1, 0, damping};
}

/* Divides each weight by nu + nu_t at its point. */
static void divide_by_viscosity(const Mixing *mixing, size_t count, const double *y,
                                double *weight) {
    const double decay = mixing->inverse_length / mixing->damping;
    for (size_t k = 0; k < count; k++) {
        const double star = y[k] * mixing->inverse_length;
        double eddy = KARMAN * star * square(1 - exp(-decay * y[k]));
        if (mixing->beta > 0)
            eddy *= pow(mixing->alpha + mixing->beta * star, DUPRAT_EXPONENT);
        weight[k] /= mixing->viscosity * (1 + eddy);
    }
}

/* Integrands are smooth in ln(y + offset): linear in the sublayer and logarithmic above it. */
static double stretching_offset(const Mixing *mixing, double top) {
    return top / (1 + 2 * top * mixing->inverse_length / mixing->damping);
}

static void add_panel(const Mixing *mixing, double offset, double bottom, double top,
                      double moment[3]) {
    const double half = log((top + offset) / (bottom + offset)) / 2;
    const double middle = sqrt(top + offset) * sqrt(bottom + offset);
    double y[GAUSS_POINTS], weight[GAUSS_POINTS];
    for (size_t k = 0; k < GAUSS_PAIRS; k++) {
        const double ratio = exp(half * GAUSS[k].point);
        const double shifted[2] = {middle * ratio, middle / ratio};
        for (size_t side = 0; side < 2; side++) {
            y[2 * k + side] = shifted[side] - offset;
            weight[2 * k + side] = half * GAUSS[k].weight * shifted[side];
        }
    }
    divide_by_viscosity(mixing, GAUSS_POINTS, y, weight);
    for (size_t k = 0; k < GAUSS_POINTS; k++) {
        moment[0] += weight[k];
        moment[1] += weight[k] * y[k];
        moment[2] += weight[k] * y[k] * y[k];
    }
}

/* The integrals of 1, y and y^2 over nu + nu_t. In a very thick layer the buffer layer gets a panel
 * of its own. */
static void integrate_moments(const Mixing *mixing, double bottom, double top, double moment[3]) {
    const double offset = stretching_offset(mixing, top);
    const double split = top > 200 * (bottom + offset) ? 20 * (bottom + offset) : top;
    moment[0] = moment[1] = moment[2] = 0;
    add_panel(mixing, offset, bottom, split, moment);
    if (split < top)
        add_panel(mixing, offset, split, top, moment);
}

/* The total stress is that at the wall plus grad p times y, or for Hickel et al. times
 * y - y^2/(2 y_pg) below y_pg and y_pg/2 above. */
static WallResponse linear_response(const WallLayer *layer, const Mixing *mixing, double y) {
    const double given = layer->input->hickel_height;
    const double y_pg = layer->law == WALL_LAW_HICKEL && layer->u_p > 0
                            ? (given > 0 ? given : HICKEL_HEIGHT) * mixing->viscosity / layer->u_p
                            : INFINITY;
    double moment[3];
    integrate_moments(mixing, 0, fmin(y, y_pg), moment);
    double resistance = moment[0];
    double lever = layer->law == WALL_LAW_EQUILIBRIUM ? 0 : moment[1] - moment[2] / (2 * y_pg);
    if (y > y_pg) {
        integrate_moments(mixing, y_pg, y, moment);
        resistance += moment[0];
        lever += moment[0] * y_pg / 2;
    }
    const double *gradient = layer->input->pressure_gradient;
    return (WallResponse){resistance, {lever * gradient[0], lever * gradient[1]}};
}

/* Eq. 4.2 of Hickel et al. as an initial-value problem in the stretched coordinate. */
enum { SHOT_STEPS = 32, SHOT_POINTS = 2 * SHOT_STEPS + 1 };
typedef struct {
    double gradient, convection, inverse_speed;
    double dy[SHOT_POINTS], dy_over_viscosity[SHOT_POINTS]; /* of a whole step */
} Shot;

typedef struct {
    double velocity, stress;
} ShotState;

/* The change over a step, at the rate of the point that lies so far from the state. */
static ShotState shot_change(const Shot *shot, size_t point, ShotState state, double part,
                             ShotState change) {
    const double ratio = fabs(state.velocity + part * change.velocity) * shot->inverse_speed;
    const double shape = ratio < 1 ? ratio * sqrt(ratio) : 1;
    return (ShotState){(state.stress + part * change.stress) * shot->dy_over_viscosity[point],
                       (shot->gradient + shot->convection * shape) * shot->dy[point]};
}

/* The classical Runge-Kutta step from an even point. */
static ShotState shot_step(const Shot *shot, size_t point, ShotState state) {
    const ShotState a = shot_change(shot, point, state, 0, (ShotState){0, 0});
    const ShotState b = shot_change(shot, point + 1, state, 0.5, a);
    const ShotState c = shot_change(shot, point + 1, state, 0.5, b);
    const ShotState d = shot_change(shot, point + 2, state, 1, c);
    return (ShotState){state.velocity +
                           (a.velocity + 2 * (b.velocity + c.velocity) + d.velocity) / 6,
                       state.stress + (a.stress + 2 * (b.stress + c.stress) + d.stress) / 6};
}

static void shoot(const WallLayer *layer, const Mixing *mixing, double u_tau, double top,
                  WallResponse response[2]) {
    const WallLawInput *input = layer->input;
    Shot shot = {.gradient = dot(2, input->pressure_gradient, layer->along),
                 .convection = dot(2, input->convection, layer->along),
                 .inverse_speed = 1 / fabs(dot(2, input->velocity, layer->along))};
    const double offset = stretching_offset(mixing, top);
    const double step = log1p(top / offset) / SHOT_STEPS, ratio = exp(step / 2);
    double y[SHOT_POINTS], shifted = offset;
    for (size_t k = 0; k < SHOT_POINTS; k++) {
        y[k] = shifted - offset;
        shot.dy[k] = shot.dy_over_viscosity[k] = step * shifted;
        shifted *= ratio;
    }
    divide_by_viscosity(mixing, SHOT_POINTS, y, shot.dy_over_viscosity);
    const double stress[2] = {square(u_tau), -square(u_tau)};
    ShotState state[2] = {{0, stress[0]}, {0, stress[1]}};
    double resistance = 0;
    for (size_t k = 0; k + 2 < SHOT_POINTS; k += 2) {
        const double *weight = shot.dy_over_viscosity + k;
        resistance += (weight[0] + 4 * weight[1] + weight[2]) / 6;
        for (size_t side = 0; side < 2; side++)
            state[side] = shot_step(&shot, k, state[side]);
    }
    for (size_t side = 0; side < 2; side++) {
        const double drift = state[side].velocity - resistance * stress[side];
        response[side] =
            (WallResponse){resistance, {drift * layer->along[0], drift * layer->along[1]}};
    }
}

double wall_law_log_velocity(double y_plus) {
    return y_plus < 10 ? y_plus : fmin(y_plus, 2.41 * log(y_plus) + 5.2);
}

WallLayer wall_layer(WallLaw law, const WallLawInput *input) {
    WallLayer layer = {.law = law, .input = input, .along = {1, 0}};
    const double *gradient = input->pressure_gradient;
    if (law != WALL_LAW_LOG && law != WALL_LAW_EQUILIBRIUM)
        layer.u_p = cbrt(input->viscosity * sqrt(dot(2, gradient, gradient)));
    if (law == WALL_LAW_HICKEL_VELOCITY) {
        const bool moving = dot(2, input->velocity, input->velocity) > 0;
        const double *direction = moving ? input->velocity : gradient;
        const double size = sqrt(dot(2, direction, direction));
        for (size_t i = 0; i < 2 && size > 0; i++)
            layer.along[i] = direction[i] / size;
    }
    return layer;
}

void wall_layer_respond(const WallLayer *layer, double u_tau, double y, WallResponse response[2]) {
    const Mixing mixing = mixing_of(layer, u_tau);
    if (layer->law == WALL_LAW_LOG || y == 0) {
        const double y_plus = y * mixing.inverse_length;
        const double slope = y_plus > 0 ? wall_law_log_velocity(y_plus) / y_plus : 1;
        response[0] = response[1] = (WallResponse){.resistance = slope * y / mixing.viscosity};
    } else if (layer->law == WALL_LAW_HICKEL_VELOCITY) {
        shoot(layer, &mixing, u_tau, y, response);
    } else {
        response[0] = response[1] = linear_response(layer, &mixing, y);
    }
}
