#include "core/step/timeline.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A span may exceed a whole number of steps by this many before it gets another. */
static const double STEP_SLACK = 1e-6;

double timeline_tolerance(const Timeline *timeline) {
    return 1e-11 * (fabs(timeline->start) + fabs(timeline->end));
}

static int compare_times(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static double *merged(Pool *pool, size_t count, const double *times, size_t more,
                      const double *others) {
    double *all = POOL_NEW(pool, count + more, double);
    for (size_t i = 0; i < count + more; i++)
        all[i] = i < count ? times[i] : others[i - count];
    qsort(all, count + more, sizeof *all, compare_times);
    return all;
}

void timeline_add_switches(Pool *pool, Timeline *timeline, size_t count, const double *switches) {
    timeline->switches = merged(pool, count, switches, timeline->switch_count, timeline->switches);
    timeline->switch_count += count;
}

void timeline_add_marks(Pool *pool, Timeline *timeline, size_t count, const double *marks) {
    const size_t total = timeline->mark_count + count;
    const double tolerance = timeline_tolerance(timeline);
    double *all = merged(pool, count, marks, timeline->mark_count, timeline->marks),
           last = timeline->start;
    timeline->marks = all;
    timeline->mark_count = 0;
    for (size_t i = 0; i < total; i++)
        if (all[i] > last + tolerance && all[i] < timeline->end - tolerance)
            last = all[timeline->mark_count++] = all[i];
}

size_t times_after(size_t count, const double *times, double time) {
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (times[middle] > time)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

double time_as_typed(double time) {
    const double scale = pow(10, 13 - ceil(log10(fabs(time))));
    const double typed = round(time * scale) / scale;
    return fabs(typed - time) <= 4 * DBL_EPSILON * fabs(time) ? typed : time;
}

double timeline_next(const Timeline *timeline, double time, double rate) {
    const size_t mark =
        times_after(timeline->mark_count, timeline->marks, time + timeline_tolerance(timeline));
    double goal = mark < timeline->mark_count ? timeline->marks[mark] : timeline->end;
    if (timeline->pause && *timeline->pause < goal - timeline_tolerance(timeline))
        goal = *timeline->pause;
    const double longest =
        timeline->cfl > 0 && rate > 0 ? fmin(timeline->dt, timeline->cfl / rate) : timeline->dt;
    const double steps = ceil((goal - time) / longest - STEP_SLACK);
    if (!(steps > 1))
        return goal;
    /* Whole steps are counted from the last mark, so that a later end changes no bit of them. */
    const double origin = mark > 0 ? timeline->marks[mark - 1] : timeline->start;
    const double next = time + (goal - time) / steps;
    const double whole =
        time_as_typed(origin + round((next - origin) / timeline->dt) * timeline->dt);
    return fabs(whole - next) <= fmin(timeline_tolerance(timeline), STEP_SLACK * (next - time))
               ? whole
               : next;
}

bool timeline_follows_jump(const Timeline *timeline, double time, double next) {
    const double now = time + timeline_tolerance(timeline);
    const size_t passed = times_after(timeline->switch_count, timeline->switches, now);
    double last = passed > 0 ? timeline->switches[passed - 1] : -INFINITY;
    for (JumpKind kind = 0; kind < JUMP_KINDS; kind++)
        if (timeline->jumps[kind].happens && timeline->jumps[kind].time <= now)
            last = fmax(last, timeline->jumps[kind].time);
    return time - last < 1.6 * (next - time);
}

double timeline_fixed_step(const Timeline *timeline, double limit) {
    const double longest = fmin(timeline->dt, timeline->cfl * limit);
    const double scale = pow(10, 1 - floor(log10(longest)));
    return floor(longest * scale + 1e-9) / scale;
}

double *timeline_times(Pool *pool, const Timeline *timeline, size_t *steps) {
    double time = timeline->start;
    for (*steps = 0; time < timeline->end; ++*steps)
        time = timeline_next(timeline, time, 0);
    double *times = POOL_NEW(pool, *steps + 1, double);
    times[0] = timeline->start;
    for (size_t n = 0; n < *steps; n++)
        times[n + 1] = timeline_next(timeline, times[n], 0);
    return times;
}
