#include "core/stability/spatial.h"

#include "core/stability/eigen.h"
#include "core/stability/search.h"
#include "core/stability/tracking.h"
#include "core/support/numbers.h"

/* The guesses are real: alpha times the thickness runs from 0.005 to 6, with both signs. */
enum { GUESSES = 40, SEEDS = 5 };
static const double FIRST_GUESS = 0.005, GUESS_RATIO = 1.2;
/* Beyond this |Im alpha / k| lie the evanescent modes, which belong upstream of their source. */
static const double STEEPEST = 0.5;
/* The largest step in ln(x + x0) over which a mode is followed. */
static const double LONGEST_STEP = 0.03;

/* The damping over a wavelength, but for 2 pi. */
static double damping(double complex alpha, double beta) {
    return cimag(alpha) / hypot(creal(alpha), beta);
}

/* A group travels with the fluid in which its mode lives. That tells wall modes from those of the
 * free stream, at its full speed, and from a channel's centre modes, above 2/3 of it. */
static bool is_wall_mode(const WaveOperator *wave, const WaveProblem *problem,
                         const TrackedMode *mode) {
    if (!(fabs(damping(mode->alpha, wave->beta)) < STEEPEST))
        return false;
    SCRATCH_POOL(pool);
    const double h = 1e-5 * hypot(cabs(mode->alpha), wave->beta);
    TrackedMode beside = {mode->alpha + h, mode->omega, matrix_copy(&pool, mode->state)};
    const Status status = track_mode(wave, SOLVE_FOR_OMEGA, &beside);
    const double speed = creal(beside.omega - mode->omega) / h;
    double fastest = wave->flow.speed * (kind_is_channel(wave->flow.kind) ? 2.0 / 3 : 1);
    if (kind_is_layer(wave->flow.kind))
        fastest = 0.95 * laminar_edge_speed(problem->laminar, problem->x);
    return status == STATUS_OK && speed > 0 && speed < fastest;
}

static Status find_mode(Pool *pool, const WaveProblem *problem, double omega, WaveOperator *wave,
                        TrackedMode *best) {
    TRY(wave_operator_new(pool, problem, wave));
    const bool layer = wave->flow.kind == FLOW_BOUNDARY_LAYER;
    const double thickness = layer ? laminar_thickness(problem->laminar, problem->x) : 1;
    double least = INFINITY;
    for (int j = 0; j < GUESSES; j++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            const double guess = sign * FIRST_GUESS * pow(GUESS_RATIO, j) / thickness;
            /* Without cross-flow the crests move downstream too. */
            if (wave->flow.crossflow * wave->beta == 0 && guess * omega < 0)
                continue;
            TrackedMode mode = tracked_mode_new(pool, wave->p.tests, guess, omega);
            if (track_mode(wave, SOLVE_FOR_ALPHA, &mode) == STATUS_OK &&
                damping(mode.alpha, wave->beta) < least && is_wall_mode(wave, problem, &mode)) {
                least = damping(mode.alpha, wave->beta);
                *best = mode;
            }
        }
    if (least == INFINITY)
        return FAIL(STATUS_NUMERICAL,
                    "no resolved wave with omega = %g and beta = %g travels downstream along the "
                    "wall; choose another frequency, or use more points in y",
                    omega, wave->beta);
    return STATUS_OK;
}

Status spatial_mode(Pool *pool, const WaveProblem *problem, double omega, double complex *alpha,
                    WaveShape *shape) {
    SCRATCH_POOL(scratch);
    WaveOperator wave;
    TrackedMode mode = {0};
    Status status = find_mode(&scratch, problem, omega, &wave, &mode);
    *alpha = mode.alpha;
    if (status == STATUS_OK)
        status = eigen_shape(pool, &wave, *alpha, (Eigenvalue){omega, MODE_ORR_SOMMERFELD}, shape);
    return status;
}

/* A mode on its way along the layer. */
typedef struct {
    const WaveProblem *problem;
    double x;
    TrackedMode mode;
} Follower;

/* The box grows with the layer, so the resolution is the same at every station. A computed
 * layer keeps its lid. */
static WaveProblem local_problem(const WaveProblem *problem, double x, Laminar *laminar) {
    *laminar = *problem->laminar;
    laminar->flow.height *= laminar->computed ? 1 : laminar_thickness(laminar, x);
    return (WaveProblem){.laminar = laminar, .size = problem->size, .x = x, .beta = problem->beta};
}

static Status step_to(Pool *pool, Follower *follower, double x) {
    Laminar laminar;
    const WaveProblem local = local_problem(follower->problem, x, &laminar);
    WaveOperator wave;
    TRY(wave_operator_new(pool, &local, &wave));
    TRY(track_mode(&wave, SOLVE_FOR_ALPHA, &follower->mode));
    if (!is_wall_mode(&wave, &local, &follower->mode))
        return FAIL(STATUS_NUMERICAL, "the wave was lost at x = %g", x);
    follower->x = x;
    return STATUS_OK;
}

/* Moves to x and gives Im alpha there. */
static Status follow(void *context, double x, double *decay) {
    Follower *follower = context;
    const double x0 = follower->problem->laminar->x0, span = log((x + x0) / (follower->x + x0));
    const int steps = 1 + (int)(fabs(span) / LONGEST_STEP);
    for (int left = steps - 1; left >= 0; left--) {
        SCRATCH_POOL(pool);
        TRY(step_to(&pool, follower, x + (x + x0) * expm1(-span * left / steps)));
    }
    *decay = cimag(follower->mode.alpha);
    return STATUS_OK;
}

static SpatialStation station_of(const Follower *follower) {
    const Laminar *laminar = follower->problem->laminar;
    const double x = follower->x;
    return (SpatialStation){.x = x,
                            .reynolds = laminar_edge_speed(laminar, x) *
                                        laminar_thickness(laminar, x) / laminar->flow.viscosity,
                            .alpha = follower->mode.alpha};
}

static Follower follower_at(Pool *pool, const Follower *other, SpatialStation station) {
    return (Follower){
        other->problem, station.x,
        tracked_mode_new(pool, other->mode.state.rows, station.alpha, other->mode.omega)};
}

/* Searches a few stations, and starts where the mode is the least damped and so the clearest. */
static Status find_seed(Pool *pool, double omega, const SpatialGrowth *growth, Follower *seed,
                        size_t *index) {
    const double beta = seed->problem->beta;
    double least = INFINITY;
    for (size_t j = 0; j < SEEDS && least > 0; j++) {
        const size_t at = (2 * j + 1) * growth->count / SEEDS / 2;
        Laminar laminar;
        const WaveProblem local = local_problem(seed->problem, growth->stations[at].x, &laminar);
        WaveOperator wave;
        TrackedMode mode = {0};
        const Status status = find_mode(pool, &local, omega, &wave, &mode);
        if (status == STATUS_BAD_INPUT)
            return status;
        if (status == STATUS_OK && damping(mode.alpha, beta) < least) {
            least = damping(mode.alpha, beta);
            *seed = (Follower){seed->problem, local.x, mode};
            *index = at;
        }
    }
    return least < INFINITY ? STATUS_OK : STATUS_NUMERICAL;
}

/* Fills the stations to both sides of the seed, and drops those that the mode does not reach. */
static void follow_both_ways(Pool *pool, Follower *follower, size_t seed, SpatialGrowth *growth) {
    SpatialStation *stations = growth->stations;
    stations[seed] = station_of(follower);
    size_t first = seed, end = seed + 1;
    double decay = 0;
    while (end < growth->count && follow(follower, stations[end].x, &decay) == STATUS_OK)
        stations[end++] = station_of(follower);
    *follower = follower_at(pool, follower, stations[seed]);
    while (first > 0 && follow(follower, stations[first - 1].x, &decay) == STATUS_OK)
        stations[--first] = station_of(follower);
    growth->stations += first;
    growth->count = end - first;
}

static double n_factor_after(SpatialStation from, SpatialStation to) {
    return from.n_factor - cimag(from.alpha + to.alpha) / 2 * (to.x - from.x);
}

static Status integrate(Pool *pool, const Follower *follower, SpatialGrowth *growth) {
    bool begun = cimag(growth->stations[0].alpha) < 0;
    for (size_t j = 1; j < growth->count; j++) {
        SpatialStation from = growth->stations[j - 1], *to = &growth->stations[j];
        const bool grew = cimag(from.alpha) < 0, grows = cimag(to->alpha) < 0;
        SpatialStation *branch = &growth->branch[grew];
        if (grew != grows && isnan(branch->x)) {
            Follower finder = follower_at(pool, follower, from);
            const double width = to->x - from.x;
            double x = 0;
            TRY(search_root((Function){follow, &finder}, from.x, to->x, 2 * width, 1e-6 * width,
                            &x));
            *branch = station_of(&finder);
            branch->n_factor = begun ? n_factor_after(from, *branch) : 0;
            from = *branch;
            begun = true;
        }
        to->n_factor = begun ? n_factor_after(from, *to) : 0;
    }
    return STATUS_OK;
}

Status spatial_growth(Pool *pool, const WaveProblem *problem, double omega, double x_start,
                      double x_end, size_t count, SpatialGrowth *growth) {
    const Laminar *laminar = problem->laminar;
    if (laminar->flow.kind != FLOW_BOUNDARY_LAYER)
        return FAIL(STATUS_BAD_INPUT, "only a boundary layer has growth rates that vary with x");
    if (!(-laminar->x0 < x_start && x_start < x_end) || count < 2)
        return FAIL(STATUS_BAD_INPUT,
                    "N-factors need two or more stations behind the leading edge at x = %g, not "
                    "%zu from x = %g to %g",
                    -laminar->x0, count, x_start, x_end);
    *growth = (SpatialGrowth){.count = count,
                              .stations = POOL_NEW(pool, count, SpatialStation),
                              .branch = {{.x = NAN, .reynolds = NAN}, {.x = NAN, .reynolds = NAN}}};
    for (size_t j = 0; j < count; j++)
        growth->stations[j].x = x_start + (x_end - x_start) * (double)j / (double)(count - 1);
    SCRATCH_POOL(scratch);
    Follower follower = {.problem = problem};
    size_t seed = 0;
    Status status = find_seed(&scratch, omega, growth, &follower, &seed);
    if (status == STATUS_OK) {
        follow_both_ways(&scratch, &follower, seed, growth);
        status = integrate(&scratch, &follower, growth);
    }
    return status;
}
