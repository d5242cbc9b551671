#include "control/optimizer/scalar_search.h"

#include <math.h>
#include <stdbool.h>

/* A part of the least value that is not worth a trial, and a gap that is not worth splitting. */
static const double FLAT = 0.005, NARROW = 0.06;
/* A new trial keeps this part of its gap from both ends of that. */
static const double MARGIN = 0.25;
/* Below the best trial, a slope of the logarithm that is so many times 1 plus that above it is a
 * cliff, as a failure is. */
static const double CLIFF = 1.5;

size_t scalar_search_best(Trials trials) {
    size_t best = trials.count;
    for (size_t n = 0; n < trials.count; n++)
        if (isfinite(trials.value[n]) &&
            (best == trials.count || trials.value[n] < trials.value[best]))
            best = n;
    return best;
}

size_t scalar_search_neighbour(Trials trials, size_t of, double side) {
    size_t nearest = trials.count;
    for (size_t n = 0; n < trials.count; n++)
        if (side * (trials.x[n] - trials.x[of]) > 0 &&
            (nearest == trials.count || side * (trials.x[n] - trials.x[nearest]) < 0))
            nearest = n;
    return nearest;
}

/* How far a trial lies above the best, as a part of that; infinity if it failed. */
static double excess(Trials trials, size_t best, size_t other) {
    const double rise = trials.value[other] - trials.value[best];
    if (!isfinite(rise))
        return INFINITY;
    return rise > 0 ? log1p(rise / fmax(fabs(trials.value[best]), 1e-9 * rise)) : 0;
}

/* It ends where the gains are small and dwindle, and not where they have yet to begin, or where two
 * trials lie on both sides of a valley. */
static double extend(Trials trials, size_t best, double side) {
    const size_t second = scalar_search_neighbour(trials, best, -side),
                 third = second < trials.count ? scalar_search_neighbour(trials, second, -side)
                                               : trials.count;
    const bool levels_off = third < trials.count && excess(trials, best, second) < FLAT &&
                            excess(trials, best, second) <= excess(trials, second, third) &&
                            excess(trials, second, third) < 10 * FLAT;
    return levels_off ? NAN : trials.x[best] + side;
}

/* From the best trial towards one side: the gap to the next trial, and the slope up to it. */
typedef struct {
    size_t index;
    double sign, gap, slope;
} Flank;

static Flank flank_of(Trials trials, size_t best, size_t from, double sign) {
    const size_t index = scalar_search_neighbour(trials, from, sign);
    if (index == trials.count)
        return (Flank){index, sign, INFINITY, NAN};
    const double gap = fabs(trials.x[index] - trials.x[best]);
    return (Flank){index, sign, gap, excess(trials, best, index) / gap};
}

static double step_into(Flank flank, double wanted) {
    return flank.sign * fmin(fmax(wanted, MARGIN * flank.gap), (1 - MARGIN) * flank.gap);
}

/* A cliff tells nothing of the shape before it, so the parabola is that of the other side. */
static double step_beside_cliff(Trials trials, size_t best, Flank cliff, Flank near) {
    const Flank far = flank_of(trials, best, near.index, near.sign);
    const double curvature = (far.slope - near.slope) / (far.gap - near.gap);
    const double vertex = curvature > 0 ? (near.gap - near.slope / curvature) / 2 : -INFINITY;
    if (near.gap > cliff.gap * (isfinite(cliff.slope) ? 1.5 : 3) &&
        near.slope * near.gap > 4 * FLAT)
        return step_into(near, near.gap / 3);
    if (vertex > 0 && curvature * vertex * vertex > FLAT && near.gap > cliff.gap / 2)
        return step_into(near, vertex);
    if (near.slope * cliff.gap > 2 * FLAT && cliff.gap > NARROW)
        return step_into(cliff, cliff.gap / 2);
    return near.gap > 0.5 ? step_into(near, near.gap / 2) : NAN;
}

/* A convex function can fall on one side by at most what its slope on the other allows. */
static double step_within(Trials trials, size_t best, const Flank *flanks) {
    double promise[2];
    for (size_t n = 0; n < 2; n++) {
        if (isinf(flanks[n].slope) || (n == 0 && flanks[0].slope > CLIFF * (1 + flanks[1].slope)))
            return step_beside_cliff(trials, best, flanks[n], flanks[1 - n]);
        promise[n] = flanks[n].gap < NARROW ? 0 : flanks[n].gap * flanks[1 - n].slope;
    }
    if (fmax(promise[0], promise[1]) < 2 * FLAT)
        return NAN;
    const double vertex = (flanks[0].slope * flanks[1].gap - flanks[1].slope * flanks[0].gap) /
                          (2 * (flanks[0].slope + flanks[1].slope));
    size_t n = vertex > 0;
    if (promise[n] < 2 * FLAT || flanks[1 - n].gap > 2 * flanks[n].gap)
        n = 1 - n;
    return step_into(flanks[n], n == (vertex > 0) ? fabs(vertex) : flanks[n].gap / 2);
}

double scalar_search_next(double first, Trials trials) {
    const size_t best = scalar_search_best(trials);
    if (trials.count >= MOST_TRIALS)
        return NAN;
    /* Nothing tells on which side the failures end, so both are tried in turn. */
    if (best == trials.count)
        return first + (trials.count % 2 ? 1 : -1) * ceil((double)trials.count / 2);
    const Flank flanks[2] = {flank_of(trials, best, best, -1), flank_of(trials, best, best, 1)};
    /* A search that heads upwards first looks once for a second valley further down. */
    if (trials.count == 3 && trials.x[best] > first && isfinite(trials.value[1]) &&
        trials.x[1] < first)
        return trials.x[1] - 1;
    for (size_t n = 0; n < 2; n++)
        if (flanks[n].index == trials.count)
            return extend(trials, best, flanks[n].sign);
    return trials.x[best] + step_within(trials, best, flanks);
}
