#include "simulation/setup/scheme.h"

#include "core/flow/turbulent.h"
#include "io/case/idle.h"

/* Half the largest laminar speed. A flow at a fixed pressure gradient slows down if it becomes
 * turbulent, and a frame that is too fast is worse than none, so it gets that of the slower flow.
 */
static double frame_speed(const FlowSettings *flow) {
    if (flow_is_spatial(flow) || flow->kind == FLOW_COUETTE)
        return 0;
    double speed = flow->speed / 2;
    if (flow->kind == FLOW_CHANNEL && flow->driving == DRIVING_PRESSURE_GRADIENT) {
        const TurbulentScales scales = turbulent_scales(flow);
        speed = fmin(speed, 0.75 * scales.friction * turbulent_bulk(scales.re_tau));
    }
    return speed;
}

/* A step that the case gives, or a CFL number beyond the limit, was chosen for three stages. */
Status setup_scheme(Case *c, SolverSettings *settings) {
    CASE_USE(c, &c->time.scheme, &c->time.frame);
    if (!case_has(c, &c->time.scheme))
        case_fill(c, &c->time.scheme,
                  case_given(c, &c->time.dt) || c->time.cfl > 1 ? SCHEME_THREE_STAGE
                                                                : SCHEME_FIVE_STAGE);
    if (!case_has(c, &c->time.frame))
        case_fill(c, &c->time.frame,
                  c->time.scheme == SCHEME_FIVE_STAGE ? frame_speed(&settings->flow) : 0);
    if (c->time.frame != 0 && flow_is_spatial(&settings->flow))
        return case_fail(c, &c->time.frame,
                         "a moving frame would disturb the steady flow of a growing layer; remove "
                         "this");
    settings->scheme = c->time.scheme;
    settings->frame = c->time.frame;
    return STATUS_OK;
}
