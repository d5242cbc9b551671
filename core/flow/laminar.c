#include "core/flow/laminar.h"

#include "core/flow/computed.h"
#include "core/flow/similarity.h"
#include "core/support/numbers.h"

/* Between two walls V U' = nu U'' - dp/dx. With R = V / nu its solutions are Couette's,
 * C = (exp(R y) - cosh R) / sinh R, and Poiseuille's, P = 2 (y - C) / R. Without suction they are y
 * and 1 - y^2. This gives P and two derivatives, for small R by its series. */
static void poiseuille_shape(double r, double y, double shape[3]) {
    enum { TERMS = 22 };
    if (fabs(r) >= 1) {
        const double size = fabs(r), sign = copysign(1, r), sinh_part = -expm1(-2 * size);
        const double growing = 2 * sign * exp(r * y - size) / sinh_part;
        shape[0] = 2 * (y - growing + 1 / tanh(r)) / r;
        shape[1] = 2 * (1 / r - growing);
        shape[2] = -2 * r * growing;
        return;
    }
    double factor = r != 0 ? -r / sinh(r) : -1, power = 1; /* of y^(n - 2) */
    shape[0] = shape[1] = shape[2] = 0;
    for (int n = 2; n < TERMS && factor != 0; n++, factor *= r / n, power *= y) {
        shape[0] += factor * (power * y * y - (n % 2 ? y : 1));
        shape[1] += factor * (n * power * y - n % 2);
        shape[2] += factor * n * (n - 1) * power;
    }
}

/* The mean of P. That of C is -R / 2 times this. */
static double poiseuille_bulk(double r) {
    const double s = r * r;
    return fabs(r) < 0.1
               ? 2 * (1.0 / 3 - s * (1.0 / 45 - s * (2.0 / 945 - s * (1.0 / 4725 - s * 2 / 93555))))
               : 2 * (1 / tanh(r) - 1 / r) / r;
}

static double crossflow_reynolds(const FlowSettings *flow) {
    return -flow->suction / flow->viscosity;
}

double laminar_couette_bulk(const FlowSettings *flow) {
    return -crossflow_reynolds(flow) / 2 * poiseuille_bulk(crossflow_reynolds(flow));
}

/* Suction leaves a channel what its driving holds: the flow rate or the pressure gradient. */
static double poiseuille_share(const FlowSettings *flow) {
    const double r = crossflow_reynolds(flow);
    if (flow->kind == FLOW_COUETTE)
        return flow->couette_bulk != 0 ? flow->couette_bulk / poiseuille_bulk(r) + r / 2 : 0;
    return flow_holds_rate(flow) && r != 0 ? flow->speed * 2 / (3 * poiseuille_bulk(r))
                                           : flow->speed;
}

static LaminarPoint between_walls(const Laminar *laminar, double y) {
    const double r = crossflow_reynolds(&laminar->flow);
    const bool couette = laminar->flow.kind == FLOW_COUETTE;
    LaminarPoint point = {.u = {couette ? y : 0, couette, 0}};
    double shape[3];
    poiseuille_shape(r, y, shape);
    for (size_t d = 0; d < 3; d++)
        point.u[d] += (laminar->poiseuille - (couette ? r / 2 : 0)) * shape[d];
    return point;
}

/* eta = y sqrt((m + 1) U_inf / (2 nu (x + x0))), and the displacement thickness is 1 at x = 0. */
Status laminar_new(Pool *pool, const FlowSettings *flow, Laminar *laminar) {
    *laminar = (Laminar){.flow = *flow,
                         .poiseuille = kind_is_layer(flow->kind) ? 0 : poiseuille_share(flow)};
    if (flow->kind != FLOW_BOUNDARY_LAYER)
        return STATUS_OK;
    TRY(similarity_new(pool, flow->m, &laminar->similarity));
    const double displacement = similarity_displacement(laminar->similarity);
    laminar->x0 = (flow->m + 1) / (2 * flow->viscosity * square(displacement));
    return STATUS_OK;
}

double laminar_edge_speed(const Laminar *laminar, double x) {
    if (laminar->computed)
        return computed_layer_at(laminar->computed, x, laminar->flow.height).u[0];
    return laminar->similarity ? pow(1 + x / laminar->x0, laminar->flow.m) : 1;
}

double laminar_thickness(const Laminar *laminar, double x) {
    if (laminar->computed)
        return computed_layer_thickness(laminar->computed, x);
    return laminar->similarity ? pow(1 + x / laminar->x0, (1 - laminar->flow.m) / 2) : 1;
}

static double eta_per_y(const Laminar *laminar, double x) {
    return similarity_displacement(laminar->similarity) / laminar_thickness(laminar, x);
}

/* U = U_inf f'(eta), W = W_inf g(eta). */
static LaminarPoint layer_at(const Laminar *laminar, double x, double y) {
    const double stretch = eta_per_y(laminar, x), edge = laminar_edge_speed(laminar, x);
    const SimilarityPoint similar = similarity_at(laminar->similarity, stretch * y);
    LaminarPoint point;
    double scale = 1;
    for (size_t d = 0; d < 3; d++, scale *= stretch) {
        point.u[d] = edge * scale * similar.f[d + 1];
        point.w[d] = laminar->flow.crossflow * scale * similar.g[d];
    }
    return point;
}

LaminarPoint laminar_at(const Laminar *laminar, double x, double y) {
    const FlowKind kind = laminar->flow.kind;
    if (kind == FLOW_SUCTION_LAYER)
        return (LaminarPoint){.u = {-expm1(-y), exp(-y), -exp(-y)}};
    if (kind != FLOW_BOUNDARY_LAYER)
        return between_walls(laminar, kind == FLOW_OPEN_CHANNEL ? y - 1 : y);
    return laminar->computed ? computed_layer_at(laminar->computed, x, y) : layer_at(laminar, x, y);
}

/* V = -d/dx of the stream function U_inf f(eta) y / eta. */
double laminar_normal_speed(const Laminar *laminar, double x, double y) {
    const double m = laminar->flow.m, stretch = eta_per_y(laminar, x), eta = stretch * y;
    const SimilarityPoint similar = similarity_at(laminar->similarity, eta);
    return laminar_edge_speed(laminar, x) / (2 * stretch * (x + laminar->x0)) *
           ((1 - m) * eta * similar.f[1] - (1 + m) * similar.f[0]);
}
