#include "simulation/setup/feedback.h"

#include "core/state/energy.h"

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

FeedbackSettings feedback_settings(const Scene *scene, const Gains *gains) {
    const Case *c = scene->c;
    return (FeedbackSettings){.gains = gains,
                              .height = c->feedback.height,
                              .reference = scene->reference,
                              .patch = scene->plan.patch,
                              .start = fmax(c->control.start, scene->plan.timeline.start),
                              .end = c->control.end};
}

Feedback *feedback_from_case(Pool *pool, const Scene *scene, const Gains *gains) {
    FeedbackSettings settings = feedback_settings(scene, gains);
    const double start = scene->plan.timeline.start;
    if (scene->plan.start.continues &&
        settings.start <= start + timeline_tolerance(&scene->plan.timeline)) {
        const Lanes *blowing = scene_blowing(pool, scene, start);
        settings.first = scene_is_blowing(scene, blowing) ? blowing : NULL;
    }
    return feedback_new(pool, scene->solver, &settings);
}

March run_march(Pool *pool, const Scene *scene, Blowing *control, Feedback *feedback,
                Lanes *state) {
    Timeline timeline = scene->plan.timeline;
    Actuator actuator = feedback ? feedback_actuator(feedback) : (Actuator){0};
    const Blowing *acting = feedback ? feedback_record(feedback) : control;
    if (control)
        actuator = blowing_actuator(control);
    if (acting)
        blowing_mark(pool, acting, &timeline);
    March march = march_new(pool, scene->solver, &timeline, actuator, state);
    if (control)
        blowing_add(control, timeline.start, march.control);
    else if (acting)
        memcpy(march.control, blowing_knot(acting, 0), wall_size(acting->grid) * sizeof(Lanes));
    return march;
}

double run_energy(const Scene *scene, const March *march, double *profile) {
    const GridSettings *grid = &scene->solver->settings.grid;
    if (!scene->physical)
        return march->energy;
    energy_profile(scene->solver, march->state, scene->reference, profile);
    return dot(grid->nx, scene->physical, profile) * grid->lx / setup_physical_length(scene->c);
}
