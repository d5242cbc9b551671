#include "control/horizon.h"

/* Nothing here depends on the end of the run, so a run that is extended equals a longer one. */
bool horizon_problem(Pool *pool, const HorizonSettings *horizon, size_t knot, double time,
                     ProblemSettings *settings) {
    Objective *objective = &settings->objective;
    ControlSettings *control = &settings->control;
    control->knots = size_min(horizon->intervals + 1, control->knots - knot);
    control->times += knot;
    const double start = control->start = control->times[0];
    control->end = control->times[control->knots - 1];
    objective->end = fmin(start + horizon->length, horizon->open_ended ? INFINITY : objective->end);
    settings->timeline.start = time;
    settings->timeline.end = objective->end;
    settings->timeline.mark_count = 0;
    timeline_add_marks(pool, &settings->timeline, control->knots, control->times);
    timeline_add_marks(pool, &settings->timeline, 1, &objective->start);
    const double opens = objective->terminal ? start : fmax(start, objective->start);
    return control->knots > 2 && objective->end > opens + timeline_tolerance(&settings->timeline);
}
