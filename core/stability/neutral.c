/* A scan finds one growing wave, and continuation traces the zero contour of its growth rate. A
 * place in the plane is the complex number ln Re + 2 i ln |alpha|, so that a turn is a product. */
#include "core/stability/neutral.h"

#include <math.h>

#include "core/stability/eigen.h"
#include "core/stability/search.h"
#include "core/stability/tracking.h"

enum { SCAN_ALPHAS = 37, BRANCH_POINTS = 500 };
static const double SCAN_REYNOLDS = 25, DEFAULT_REYNOLDS = 1e5;
static const double SCAN_ALPHA = 0.02, SCAN_RATIO = 1.15, SMALLEST_ALPHA = 0.005;
static const double SHORTEST_STEP = 1e-4, LONGEST_STEP = 0.08;
/* A step may end this fraction of its length away from the tangent. */
static const double LARGEST_BEND = 0.1;
static const double PLACE_TOLERANCE = 1e-10, CRITICAL_TOLERANCE = 1e-6;

typedef struct {
    WaveOperator wave;
    double reynolds_max;
    TrackedMode mode;
    bool unresolved;                  /* the scan met growth that it could not confirm */
    double complex origin, direction; /* the line along which a root is sought */
} Tracer;

static double complex place_of(double reynolds, double alpha) {
    return log(reynolds) + 2 * I * log(fabs(alpha));
}

static NeutralPoint point_of(const Tracer *tracer) {
    const FlowSettings *flow = &tracer->wave.flow;
    return (NeutralPoint){flow->speed / flow->viscosity, creal(tracer->mode.alpha),
                          creal(tracer->mode.omega)};
}

static Status growth_at(Tracer *tracer, double complex place, double *growth) {
    tracer->wave.flow.viscosity = tracer->wave.flow.speed * exp(-creal(place));
    tracer->mode.alpha = copysign(exp(cimag(place) / 2), creal(tracer->mode.alpha));
    TRY(track_mode(&tracer->wave, SOLVE_FOR_OMEGA, &tracer->mode));
    *growth = cimag(tracer->mode.omega);
    return STATUS_OK;
}

static Status growth_along(void *context, double distance, double *growth) {
    Tracer *tracer = context;
    return growth_at(tracer, tracer->origin + distance * tracer->direction, growth);
}

/* Moves a place onto the curve, along a direction and by at most reach. */
static Status correct(Tracer *tracer, double complex direction, double reach,
                      double complex *place) {
    double distance = 0;
    tracer->origin = *place;
    tracer->direction = direction;
    TRY(search_root((Function){growth_along, tracer}, 0, reach / 10, reach, PLACE_TOLERANCE,
                    &distance));
    *place += distance * direction;
    return STATUS_OK;
}

/* Takes up the mode of a known point. */
static void resume(Tracer *tracer, NeutralPoint point) {
    SCRATCH_POOL(pool);
    const TrackedMode mode =
        tracked_mode_new(&pool, tracer->wave.p.tests, point.alpha, point.omega);
    tracked_mode_assign(&tracer->mode, &mode);
}

/* Whether a resolved mode grows here; the tracer is then on it. */
static Status probe(Tracer *tracer, double alpha, bool *found) {
    SCRATCH_POOL(pool);
    Spectrum spectrum = {0};
    const Status status = eigen_spectrum(&pool, &tracer->wave, alpha, false, &spectrum);
    for (size_t n = 0; n < spectrum.count && cimag(spectrum.values[n].omega) > 0 && !*found; n++) {
        TrackedMode mode = tracked_mode_new(&pool, spectrum.count, alpha, spectrum.values[n].omega);
        *found = track_mode(&tracer->wave, SOLVE_FOR_OMEGA, &mode) == STATUS_OK;
        tracked_mode_assign(&tracer->mode, &mode);
        tracer->unresolved |= !*found;
    }
    return status;
}

static Status scan(Tracer *tracer, bool *found) {
    /* Without cross-flow, -alpha is the mirror image of alpha. */
    const int signs = tracer->wave.flow.crossflow * tracer->wave.beta != 0 ? 2 : 1;
    double reynolds = 0;
    while (!*found && reynolds < tracer->reynolds_max) {
        reynolds = fmin(fmax(2 * reynolds, SCAN_REYNOLDS), tracer->reynolds_max);
        tracer->wave.flow.viscosity = tracer->wave.flow.speed / reynolds;
        for (int j = 0; j < SCAN_ALPHAS && !*found; j++)
            for (int sign = 0; sign < signs && !*found; sign++)
                TRY(probe(tracer, (sign ? -SCAN_ALPHA : SCAN_ALPHA) * pow(SCAN_RATIO, j), found));
    }
    return STATUS_OK;
}

/* Lowers the Reynolds number of the growing wave until it is neutral. */
static Status descend(Tracer *tracer) {
    double complex place = place_of(point_of(tracer).reynolds, point_of(tracer).alpha);
    for (double growth = 1; growth > 0;) {
        place -= LONGEST_STEP / 4;
        TRY(growth_at(tracer, place, &growth));
    }
    return correct(tracer, 1, LONGEST_STEP, &place);
}

/* The unit vector towards growth, from a place on the curve. */
static Status normal_at(Tracer *tracer, double complex place, double complex *normal) {
    double along_reynolds = 0, along_alpha = 0;
    TRY(growth_at(tracer, place + SHORTEST_STEP / 10, &along_reynolds));
    TRY(growth_at(tracer, place + SHORTEST_STEP / 10 * I, &along_alpha));
    *normal = (along_reynolds + I * along_alpha) / hypot(along_reynolds, along_alpha);
    return STATUS_OK;
}

/* One step to the side (i or -i) of the normal, halved until it stays near the curve. */
static Status advance(Tracer *tracer, NeutralPoint from, double complex side, double *step) {
    const double complex place = place_of(from.reynolds, from.alpha);
    double complex normal = 0;
    TRY(normal_at(tracer, place, &normal));
    while (*step >= SHORTEST_STEP) {
        double complex next = place + *step * side * normal;
        if (correct(tracer, normal, LARGEST_BEND * *step, &next) == STATUS_OK)
            return STATUS_OK;
        resume(tracer, from);
        *step /= 2;
    }
    return FAIL(STATUS_NUMERICAL, "the neutral curve was lost");
}

/* Adds points after the last one until the curve leaves the range. Returns whether it closed. */
static bool trace(Tracer *tracer, double complex side, NeutralCurve *curve) {
    const NeutralPoint start = curve->points[curve->count - 1];
    double step = LONGEST_STEP / 4;
    resume(tracer, start);
    for (int j = 0; j < BRANCH_POINTS; j++) {
        if (advance(tracer, curve->points[curve->count - 1], side, &step) != STATUS_OK)
            break;
        const NeutralPoint point = point_of(tracer);
        if (point.reynolds > tracer->reynolds_max || fabs(point.alpha) < SMALLEST_ALPHA)
            return false;
        const double gap =
            cabs(place_of(point.reynolds / start.reynolds, point.alpha / start.alpha));
        const bool closed = j > 2 && gap < step;
        curve->points[curve->count++] = closed ? start : point;
        if (closed)
            return true;
        step = fmin(1.5 * step, LONGEST_STEP);
    }
    curve->cut_short = true;
    return false;
}

static void reverse(const NeutralCurve *curve) {
    for (size_t i = 0, j = curve->count - 1; i < j; i++, j--) {
        const NeutralPoint point = curve->points[i];
        curve->points[i] = curve->points[j];
        curve->points[j] = point;
    }
}

/* -ln Re on the curve, near the tracer's place. */
static Status lowness(void *context, double height, double *value) {
    Tracer *tracer = context;
    double complex place = log(point_of(tracer).reynolds) + I * height;
    TRY(correct(tracer, 1, LONGEST_STEP, &place));
    *value = -creal(place);
    return STATUS_OK;
}

static Status find_critical(Tracer *tracer, bool closed, NeutralCurve *curve) {
    const NeutralPoint *points = curve->points;
    const size_t last = curve->count - 1;
    size_t lowest = 0;
    for (size_t j = 1; j <= last; j++)
        if (points[j].reynolds < points[lowest].reynolds)
            lowest = j;
    const NeutralPoint before = points[lowest > 0 ? lowest - 1 : closed ? last - 1 : 0];
    const NeutralPoint after = points[lowest < last ? lowest + 1 : last];
    double height = 0, value = 0;
    resume(tracer, points[lowest]);
    TRY(growth_at(tracer, place_of(points[lowest].reynolds, points[lowest].alpha), &value));
    TRY(search_maximum((Function){lowness, tracer}, cimag(place_of(1, before.alpha)),
                       cimag(place_of(1, after.alpha)), CRITICAL_TOLERANCE, &height, &value));
    curve->critical = point_of(tracer);
    return STATUS_OK;
}

static Status find_curve(Pool *scratch, const WaveProblem *problem, NeutralCurve *curve) {
    Tracer tracer = {.reynolds_max = curve->reynolds_max};
    TRY(wave_operator_new(scratch, problem, &tracer.wave));
    tracer.mode = tracked_mode_new(scratch, tracer.wave.p.tests, 0, 0);
    bool found = false;
    TRY(scan(&tracer, &found));
    curve->cut_short = !found && tracer.unresolved;
    if (!found)
        return STATUS_OK;
    TRY(descend(&tracer));
    curve->points[curve->count++] = point_of(&tracer);
    const bool closed = trace(&tracer, -I, curve);
    if (!closed) {
        reverse(curve);
        trace(&tracer, I, curve);
    }
    return find_critical(&tracer, closed, curve);
}

Status neutral_curve(Pool *pool, const WaveProblem *problem, double reynolds_max,
                     NeutralCurve *curve) {
    if (!(reynolds_max >= 0 && isfinite(reynolds_max)))
        return FAIL(STATUS_BAD_INPUT, "a neutral curve cannot end at Re = %g", reynolds_max);
    *curve = (NeutralCurve){.points = POOL_NEW(pool, 2 * BRANCH_POINTS + 1, NeutralPoint),
                            .reynolds_max = reynolds_max > 0 ? reynolds_max : DEFAULT_REYNOLDS};
    SCRATCH_POOL(scratch);
    return find_curve(&scratch, problem, curve);
}
