#include "simulation/setup/feedback.h"

#include "simulation/start/initial.h"

void feedback_fill_kind(Case *c) {
    if (c->feedback.file && !c->control.file)
        case_fill(c, &c->feedback.kind, FEEDBACK_RICCATI);
}

Status run_needs(Case *c, Needs *needs) {
    feedback_fill_kind(c);
    if (c->control.file && c->feedback.kind != FEEDBACK_NONE)
        return case_fail(c, &c->control.file,
                         "a run takes a stored control or feedback, not both; set feedback.kind = "
                         "none to replay the control");
    *needs = (Needs){.marches = true, .gains = c->feedback.kind == FEEDBACK_RICCATI};
    return STATUS_OK;
}

FeedbackSettings feedback_settings(const Simulation *sim, const Gains *gains) {
    const Case *c = sim->c;
    return (FeedbackSettings){.gains = gains,
                              .height = c->feedback.height,
                              .reference = sim->reference,
                              .patch = sim->setup.patch,
                              .start = fmax(c->control.start, sim->setup.timeline.start),
                              .end = c->control.end};
}

Feedback *feedback_from_case(Pool *pool, const Simulation *sim, const Gains *gains) {
    FeedbackSettings settings = feedback_settings(sim, gains);
    const double start = sim->setup.timeline.start;
    if (sim->setup.start.continues && !pool->counts &&
        settings.start <= start + timeline_tolerance(&sim->setup.timeline)) {
        const Lanes *blowing = simulation_blowing(pool, sim, start);
        settings.first = simulation_is_blowing(sim, blowing) ? blowing : NULL;
    }
    return feedback_new(pool, sim->solver, &settings);
}

RunSettings run_of_case(const Job *job, Simulation *sim) {
    return (RunSettings){.label = "run",
                         .folder = job->folder,
                         .from_field = true,
                         .values = sim->setup.actuation.first_values,
                         .control = sim->stored.knots > 0 ? &sim->stored : NULL,
                         .feedback = sim->c->feedback.kind != FEEDBACK_NONE
                                         ? feedback_from_case(job->pool, sim, sim->gains)
                                         : NULL};
}
