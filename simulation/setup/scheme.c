#include "simulation/setup/scheme.h"

#include "core/flow/turbulent.h"
#include "core/step/frame.h"
#include "io/case/idle.h"
#include "simulation/setup/windows.h"

/* A step that the case gives, or a CFL number beyond the limit, was chosen for three stages. And
 * what is found once in a step would lag in a long one: feedback, a wall model, the means of the
 * drag. A steep eddy viscosity or a zone limits the step by damping, of which three stages bear
 * more. */
static bool needs_short_steps(const Case *c) {
    return case_given(c, &c->time.dt) || c->time.cfl > 1 || c->feedback.kind != FEEDBACK_NONE ||
           c->feedback.estimator != ESTIMATOR_NONE ||
           (c->wall.model != WALL_NO_SLIP && c->wall.model != WALL_PRESCRIBED) ||
           setup_seeks_drag(c) ||
           (c->les.model == LES_CONSTRAINED && c->les.constraint != CONSTRAINT_MEAN_SHEAR) ||
           c->les.zone > 0;
}

Status setup_scheme(Case *c, SolverSettings *settings) {
    const FlowSettings *flow = &settings->flow;
    CASE_USE(c, &c->time.scheme, &c->time.frame);
    if (!case_has(c, &c->time.scheme))
        case_fill(c, &c->time.scheme,
                  needs_short_steps(c) ? SCHEME_THREE_STAGE : SCHEME_FIVE_STAGE);
    if (!case_has(c, &c->time.frame))
        case_fill(c, &c->time.frame,
                  c->time.scheme == SCHEME_FIVE_STAGE && !flow_is_spatial(flow) &&
                          flow->kind != FLOW_COUETTE
                      ? flow_wave_speed(flow) * (1 - frame_upstream_share(flow, &settings->grid))
                      : 0);
    if (c->time.frame != 0 && flow_is_spatial(flow))
        return case_fail(c, &c->time.frame,
                         "a moving frame would disturb the steady flow of a growing layer; remove "
                         "this");
    settings->scheme = c->time.scheme;
    settings->frame = c->time.frame;
    return STATUS_OK;
}
