#include "simulation/feedback/loop.h"

#include "simulation/start/initial.h"

FeedbackSettings feedback_settings(const Simulation *sim, const Gains *gains) {
    const Case *c = sim->c;
    return (FeedbackSettings){.gains = gains,
                              .height = c->feedback.height,
                              .reference = sim->reference,
                              .patch = sim->setup.patch,
                              .start = fmax(c->control.start, sim->setup.timeline.start),
                              .end = c->control.end,
                              .renewal = c->feedback.renewal};
}

static Feedback *feedback_of_law(Pool *pool, const Simulation *sim, FeedbackKind law,
                                 const Estimator *estimator) {
    FeedbackSettings settings =
        feedback_settings(sim, law == FEEDBACK_OPPOSITION ? NULL : sim->gains[GAINS_CONTROLLER]);
    const double start = sim->setup.timeline.start;
    settings.estimator = law == FEEDBACK_LQG ? estimator : NULL;
    settings.actuation = sim->c->feedback.through == THROUGH_ACTUATORS ? sim->actuation : NULL;
    if (sim->setup.start.continues && !pool->counts &&
        settings.start <= start + timeline_tolerance(&sim->setup.timeline)) {
        const Lanes *blowing = simulation_blowing(pool, sim, start);
        settings.first = simulation_is_blowing(sim, blowing) ? blowing : NULL;
    }
    return feedback_new(pool, sim->solver, &settings);
}

RunSettings with_feedback(Pool *pool, const Simulation *sim, FeedbackKind law, bool watched,
                          RunSettings settings) {
    const Case *c = sim->c;
    if (watched || law == FEEDBACK_LQG)
        settings.estimator = estimator_new(
            pool, sim->solver,
            &(EstimatorSettings){c->feedback.estimator, sim->setup.wall_sensors,
                                 sim->gains[GAINS_FILTER], sim->reference, sim->estimate});
    if (law == FEEDBACK_NONE)
        return settings;
    settings.feedback = feedback_of_law(pool, sim, law, settings.estimator);
    if (c->feedback.through == THROUGH_ACTUATORS)
        settings.values = sim->setup.actuation.first_values;
    return settings;
}

RunSettings run_of_case(const Job *job, Simulation *sim) {
    return with_feedback(job->pool, sim, sim->c->feedback.kind, sim->setup.needs.filter,
                         (RunSettings){.label = "run",
                                       .folder = job->folder,
                                       .from_field = true,
                                       .values = sim->setup.actuation.first_values,
                                       .control = sim->stored.knots > 0 ? &sim->stored : NULL});
}
