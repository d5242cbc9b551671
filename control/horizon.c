#include "control/horizon.h"

/* Nothing here depends on the end of the run, so a run that is extended equals a longer one. */
bool horizon_problem(Pool *pool, const HorizonSettings *horizon, size_t knot, double time,
                     ProblemSettings *settings) {
    Objective *objective = &settings->objective;
    settings->knots = size_min(horizon->intervals + 1, settings->knots - knot);
    settings->knot_times += knot;
    const double start = settings->knot_times[0];
    objective->end = fmin(start + horizon->length, horizon->open_ended ? INFINITY : objective->end);
    settings->timeline.start = time;
    settings->timeline.end = objective->end;
    settings->timeline.mark_count = 0;
    timeline_add_marks(pool, &settings->timeline, settings->knots, settings->knot_times);
    timeline_add_marks(pool, &settings->timeline, 1, &objective->start);
    const double opens = objective->terminal ? start : fmax(start, objective->start);
    return settings->knots > 2 && objective->end > opens + timeline_tolerance(&settings->timeline);
}
