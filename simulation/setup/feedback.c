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
    if (sim->setup.start.continues &&
        settings.start <= start + timeline_tolerance(&sim->setup.timeline)) {
        const Lanes *blowing = simulation_blowing(pool, sim, start);
        settings.first = simulation_is_blowing(sim, blowing) ? blowing : NULL;
    }
    return feedback_new(pool, sim->solver, &settings);
}

March run_march(Pool *pool, const Simulation *sim, WallSeries *control, Feedback *feedback,
                Lanes *state) {
    Timeline timeline = sim->setup.timeline;
    Actuator actuator = feedback ? feedback_actuator(feedback) : (Actuator){0};
    const WallSeries *acting = feedback ? feedback_record(feedback) : control;
    if (control)
        actuator = series_actuator(control);
    if (acting)
        series_mark(pool, acting, &timeline);
    March march = march_new(pool, sim->solver, &timeline, actuator, state);
    if (control)
        series_add(control, timeline.start, march.control);
    else if (acting)
        memcpy(march.control, series_knot(acting, 0), wall_size(acting->grid) * sizeof(Lanes));
    return march;
}

double run_energy(const Simulation *sim, const March *march, double *profile) {
    const GridSettings *grid = &sim->solver->settings.grid;
    if (!sim->physical)
        return march->energy;
    energy_profile(sim->solver, march->state, sim->reference, profile);
    return dot(grid->nx, sim->physical, profile) * grid->lx / setup_physical_length(sim->c);
}
