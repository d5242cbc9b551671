/* What acts on the walls: its figures, the memory of feedback, and control.nc if the run itself
 * makes the control. */
#include "io/netcdf/control_file.h"
#include "simulation/hooks/history.h"
#include "simulation/problem.h"

static void keep(void *self, Run *run, const Archive *archive) {
    (void)self;
    if (run->settings.feedback)
        feedback_keep(run->settings.feedback, archive);
}

static Status renew_gains(void *self, Run *run) {
    (void)self;
    return run->settings.feedback
               ? feedback_renew(run->settings.feedback, &run->march, (Monitor){run_poll, run})
               : STATUS_OK;
}

static Status write_control(void *self, Run *run) {
    const RunSettings *settings = &run->settings;
    (void)self;
    if (!settings->folder || (!settings->feedback && !settings->guess))
        return STATUS_OK;
    const Case *c = run->sim->c;
    StoredControl control = {.walls = run_control(run)};
    if (settings->guess)
        control =
            case_stored_control(c, &run->sim->setup.actuation, run_control(run), settings->values);
    control.signals.settled = run_control(run)->knots;
    return control_write(run_path(run, "control.nc"), &control, run->job->case_text);
}

void summarise_windows(const Simulation *sim, double start, double end, Summary *summary) {
    summary_set_number(summary, "control_start", start);
    summary_set_number(summary, "control_end", end);
    if (!sim->physical || sim->setup.patch.x_end == 0)
        return;
    summary_set_number(summary, "control_x_start", sim->setup.patch.x_start);
    summary_set_number(summary, "control_x_end", sim->setup.patch.x_end);
}

static Status summarise(void *self, Run *run) {
    const ObjectiveSum *sum = &run->history->objective;
    const WallSeries *control = run_control(run);
    Summary *summary = run->summary;
    (void)self;
    const ActuationSettings *actuation = &run->sim->setup.actuation;
    const bool actuated = actuation->controls && run->settings.values;
    if (control->knots == 0 && !actuated)
        return STATUS_OK;
    summary_set_number(summary, "control_energy", sum->effort.velocity / 2);
    summary_set_number(summary, "objective_flow",
                       sum->value - objective_cost(&run->sim->objective, sum->effort));
    if (run->settings.feedback && feedback_renewals(run->settings.feedback) > 0)
        summary_set_count(summary, "gain_renewals", feedback_renewals(run->settings.feedback));
    double peak = 0;
    for (WallPart part = PART_NORMAL;
         part < run->sim->solver->grid.velocity_parts && control->knots > 0; part++)
        peak = fmax(peak, series_peak(control, part));
    summary_set_number(summary, "control_peak", peak);
    if (case_controls_stress(run->sim->c) && control->knots > 0) {
        summary_set_number(summary, "control_stress_energy", sum->effort.stress / 2);
        summary_set_number(summary, "control_stress_peak",
                           fmax(series_peak(control, PART_X), series_peak(control, PART_Z)));
    }
    Span span = actuated ? actuation_span(actuation) : (Span){INFINITY, -INFINITY};
    if (control->knots > 0)
        span = (Span){fmin(span.start, control->times[0]),
                      fmax(span.end, control->times[control->knots - 1])};
    summarise_windows(run->sim, span.start, span.end, summary);
    return STATUS_OK;
}

static Status judge_feedback(void *self, Run *run) {
    (void)self;
    if (run->settings.feedback && feedback_chatters(run->settings.feedback))
        warning("the feedback is not resolved in time: the wall's velocity swings from step to "
                "step, so its figures may be wrong; lower time.%s, or raise feedback.penalty",
                run->march.timeline.cfl > 0 ? "cfl" : "dt");
    return STATUS_OK;
}

const Hook CONTROL_HOOK = {.keep = keep,
                           .on = {[BEFORE_STEP] = renew_gains,
                                  [ON_WRITE] = write_control,
                                  [ON_SUMMARY] = summarise,
                                  [ON_BLOW_UP] = write_control,
                                  [ON_END] = judge_feedback}};
