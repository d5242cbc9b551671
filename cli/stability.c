#include "io/stability.h"
#include "cli/commands.h"

static bool wants_other_than_spectrum(const Case *c) {
    return c->stability.neutral || c->stability.streak || case_has(c, &c->stability.omega);
}

/* Without alpha, the spectrum is that of alpha = 0 if nothing else is asked for. */
static bool wants_spectrum(const Case *c) {
    return case_has(c, &c->stability.alpha) || c->stability.transient ||
           !wants_other_than_spectrum(c);
}

static Status check_keys(const Case *c, const Laminar *laminar) {
    const bool layer = c->flow.kind == FLOW_BOUNDARY_LAYER;
    if (wants_spectrum(c) && c->stability.alpha == 0 && c->stability.beta == 0)
        return case_fail(c, &c->stability.alpha,
                         "a wave needs alpha or beta; set one that is not 0");
    if (layer && c->stability.x <= -laminar->x0)
        return case_fail(c, &c->stability.x,
                         "the leading edge is at x = %.10g; choose a station after it",
                         -laminar->x0);
    if (case_has(c, &c->stability.x_end) && c->stability.x_end <= c->stability.x)
        return case_fail(c, &c->stability.x_end,
                         "the range is empty; end it after stability.x = %g", c->stability.x);
    if (c->stability.streak && (!layer || c->flow.crossflow != 0 || c->stability.beta == 0))
        return case_fail(
            c, &c->stability.streak,
            "this needs flow.kind = boundary_layer without cross-flow, and a stability.beta");
    return c->stability.streak ? case_require(c, &c->stability.x_end) : STATUS_OK;
}

bool stability_is_given(const Case *c) {
    return case_has(c, &c->stability.alpha) || c->stability.transient ||
           wants_other_than_spectrum(c);
}

Status stability_check(Job *job) {
    Case *c = &job->c;
    Laminar laminar;
    if (!stability_is_given(c))
        return STATUS_OK;
    TRY(setup_laminar(job->pool, c, &laminar));
    return check_keys(c, &laminar);
}

static Status analyse(const Analysis *analysis) {
    const Case *c = analysis->c;
    if (wants_spectrum(c))
        TRY(analyse_spectrum(analysis));
    if (c->stability.transient)
        TRY(analyse_transient(analysis));
    if (c->stability.neutral)
        TRY(analyse_neutral(analysis));
    if (case_has(c, &c->stability.omega))
        TRY(analyse_spatial(analysis));
    return c->stability.streak ? analyse_streak(analysis) : STATUS_OK;
}

Status command_stability(Job *job) {
    Case *c = &job->c;
    Laminar laminar;
    TRY(setup_laminar(job->pool, c, &laminar));
    case_fill(c, &c->grid.ny, STABILITY_POLYNOMIALS);
    TRY(check_keys(c, &laminar));
    TRY(job_open(job));
    const Analysis analysis = {
        job->pool,
        c,
        {&laminar, c->grid.ny, c->stability.x, c->stability.alpha, c->stability.beta},
        job->folder,
        job->summary};
    return ON_ROOT(analyse(&analysis));
}
