#include "control/feedback/law.h"

#include "control/feedback/projection.h"
#include "control/feedback/renewal.h"

/* The record holds at most so many knots and bytes, but never fewer than LEAST_KNOTS. */
enum { MOST_KNOTS = 4096, LEAST_KNOTS = 64, MOST_BYTES = 128 << 20 };

struct Feedback {
    const Solver *solver;
    FeedbackSettings settings;
    Patch patch;
    double *values, *taper;
    Projection *projection;     /* NULL on a patch */
    Renewal renewal;            /* without gains, unless they follow the mean profile */
    double *sensor[WALL_COUNT]; /* the basis functions at the sensing planes */
    Lanes *velocity;            /* on the walls, at the end of the last step */
    Lanes *rate, *earlier_rate, *change, *earlier_change;
    double smoothness; /* the sum over the steps of the product of those two */
    double earlier_dt; /* 0 before the first step */
    WallSeries record;
    size_t capacity, stride, pending; /* pending steps lie between the last two knots */
    bool ended;
};

/* It counts the blowing alone, whether or not the walls slip. */
static size_t record_capacity(const Grid *grid) {
    const double knot = (double)(grid->count.blocks * WALL_COUNT * sizeof(Lanes));
    return (size_t)fmax(LEAST_KNOTS, fmin(MOST_KNOTS, MOST_BYTES / knot)) | 1;
}

Feedback *feedback_new(Pool *pool, const Solver *solver, const FeedbackSettings *settings) {
    const Grid *grid = &solver->grid;
    Feedback *feedback = POOL_NEW(pool, 1, Feedback);
    *feedback = (Feedback){.solver = solver,
                           .settings = *settings,
                           .patch = patch_new(pool, grid, &settings->patch),
                           .velocity = wall_new(pool, grid),
                           .rate = wall_new(pool, grid),
                           .earlier_rate = wall_new(pool, grid),
                           .change = wall_new(pool, grid),
                           .earlier_change = wall_new(pool, grid),
                           .capacity = record_capacity(grid),
                           .stride = 1};
    feedback->patch.plane.with_mean &= settings->asked != NULL; /* no law of ours gives a mean */
    feedback->values = POOL_NEW(pool, feedback->patch.size, double);
    feedback->taper = patch_taper(pool, &feedback->patch);
    if (settings->actuation)
        feedback->projection = projection_new(pool, grid, settings->actuation);
    if (settings->gains && settings->gains->mean) {
        feedback->renewal = renewal_new(pool, solver, settings->gains, settings->renewal);
        feedback->settings.gains = feedback->renewal.gains;
    }
    WallSeries record = series_new(pool, grid, feedback->capacity, NULL);
    record.knots = 1;
    record.times[0] = settings->start;
    /* Gains set the rate of the wall velocity, which so starts smoothly. */
    record.on = (Jump){!settings->gains && !settings->first && settings->start < settings->end,
                       settings->start};
    record.off = (Jump){true, settings->end};
    if (settings->first) {
        memcpy(feedback->velocity, settings->first, wall_size(grid) * sizeof(Lanes));
        if (feedback->projection)
            projection_advance(feedback->projection, grid, time_ahead(settings->start),
                               settings->first, false, feedback->velocity);
        memcpy(record.walls, feedback->velocity, wall_size(grid) * sizeof(Lanes));
    }
    feedback->record = record;
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        const double xi = 1 - 2 * settings->height / grid->settings.height;
        feedback->sensor[wall] = POOL_NEW(pool, grid->settings.ny, double);
        basis_values(&grid->p, 0, wall == WALL_LOWER ? -xi : xi, feedback->sensor[wall]);
    }
    return feedback;
}

static void set_knot(WallSeries *record, size_t knot, double time, const Lanes *wall) {
    record->times[knot] = time;
    memmove(series_knot(record, knot), wall, wall_size(record->grid) * sizeof *wall);
}

/* The last knot follows the run until it is a whole stride from the one before. */
static void record_velocity(Feedback *feedback, double time) {
    WallSeries *record = &feedback->record;
    if (feedback->pending == 0 && record->knots == feedback->capacity) {
        record->knots = feedback->capacity / 2 + 1;
        for (size_t k = 1; k < record->knots; k++)
            set_knot(record, k, record->times[2 * k], series_knot(record, 2 * k));
        feedback->stride *= 2;
    }
    if (feedback->pending == 0)
        record->knots++;
    set_knot(record, record->knots - 1, time, feedback->velocity);
    feedback->pending = (feedback->pending + 1) % feedback->stride;
}

/* Confines a wall velocity to the patch, with no net flux. */
static void confine(const Feedback *feedback, Lanes *wall) {
    const Patch *patch = &feedback->patch;
    for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
        if (!patch->settings.wall[side])
            continue;
        patch_from_wall(patch, side, wall, feedback->values);
        patch_project_tapered(patch, feedback->taper, feedback->values);
        patch_to_wall(patch, feedback->values, side, wall);
    }
}

static void saturate(const Feedback *feedback) {
    const Patch *patch = &feedback->patch;
    for (Wall side = WALL_LOWER; side < WALL_COUNT && patch->settings.limit > 0; side++) {
        patch_from_wall(patch, side, feedback->velocity, feedback->values);
        patch_limit(patch, feedback->values);
        patch_to_wall(patch, feedback->values, side, feedback->velocity);
    }
}

/* The change of v for dv/dt = K (u - U), by the second-order Adams-Bashforth rule. */
static void follow_gains(Feedback *feedback, const Lanes *state, double dt) {
    const FeedbackSettings *settings = &feedback->settings;
    const Deviation seen = settings->estimator ? estimator_deviation(settings->estimator)
                                               : (Deviation){state, settings->reference};
    const size_t size = wall_size(&feedback->solver->grid);
    const double lead = feedback->earlier_dt > 0 ? dt / (2 * feedback->earlier_dt) : 0;
    gains_apply(feedback->solver, settings->gains, seen.state, seen.reference, feedback->rate);
    lanes_add(size, dt * (1 + lead), feedback->rate, feedback->change);
    lanes_add(size, -dt * lead, feedback->earlier_rate, feedback->change);
    memcpy(feedback->earlier_rate, feedback->rate, size * sizeof(Lanes));
    feedback->earlier_dt = dt;
}

typedef struct {
    const Feedback *feedback;
    const Lanes *state;
} Sensing;

/* v on the wall is minus v on the sensing plane, one step earlier (Choi, Moin and Kim 1994). */
static void oppose_block(const Solver *solver, size_t block, const void *context) {
    const Sensing *sensing = context;
    const Feedback *feedback = sensing->feedback;
    const Lanes *p = solver_deviation(solver, block, sensing->state, feedback->settings.reference);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        Lanes sensed = {0};
        for (size_t n = 0; feedback->settings.patch.wall[wall] && n < solver->grid.p.size; n++)
            lanes_add(1, feedback->sensor[wall][n], &p[n], &sensed);
        FOR_LANES (l)
            feedback->change[block * WALL_COUNT + wall].part[l] =
                -solver->grid.block[block].k.part[l] * sensed.part[l];
    }
}

/* Sets the velocity to what the walls can give of the change, or adds that to it. */
static void apply_change(Feedback *feedback, double time, double next, bool adds) {
    const Grid *grid = &feedback->solver->grid;
    if (feedback->projection) {
        projection_advance(feedback->projection, grid, (StepTime){next, (time + next) / 2},
                           feedback->change, adds, feedback->velocity);
        return;
    }
    confine(feedback, feedback->change);
    if (!adds)
        lanes_clear(wall_size(grid), feedback->velocity);
    lanes_add(wall_size(grid), 1, feedback->change, feedback->velocity);
    saturate(feedback);
}

static void actuate(void *context, const Lanes *state, double time, double next, Lanes *wall) {
    Feedback *feedback = context;
    const FeedbackSettings *settings = &feedback->settings;
    const size_t size = wall_size(&feedback->solver->grid);
    const double middle = (time + next) / 2;
    if (middle < settings->start || feedback->ended)
        return;
    lanes_clear(size, feedback->change);
    if (middle > settings->end) {
        feedback->ended = true;
        feedback->pending = 0;
    } else if (settings->asked) {
        memcpy(feedback->change, settings->asked, size * sizeof(Lanes));
    } else if (settings->gains) {
        follow_gains(feedback, state, next - time);
    } else {
        solver_for_blocks(feedback->solver, oppose_block, &(Sensing){feedback, state});
    }
    apply_change(feedback, time, next, settings->gains && !feedback->ended);
    if (settings->gains) {
        feedback->smoothness +=
            wall_dot(&feedback->solver->grid, feedback->change, feedback->earlier_change);
        memcpy(feedback->earlier_change, feedback->change, size * sizeof(Lanes));
    }
    record_velocity(feedback, next);
    if (!feedback->projection)
        lanes_add(size, 1, feedback->velocity, wall);
}

WallDrive feedback_drive(Feedback *feedback) {
    return (WallDrive){actuate, feedback};
}

const FedSignals *feedback_signals(const Feedback *feedback) {
    return feedback->projection ? &feedback->projection->signals : NULL;
}

const Lanes *feedback_velocity(const Feedback *feedback) {
    return feedback->velocity;
}

Status feedback_renew(Feedback *feedback, const March *march, Monitor monitor) {
    const double time = march->time + timeline_tolerance(&march->timeline);
    return feedback->renewal.gains && time > feedback->settings.start &&
                   time < feedback->settings.end
               ? renewal_follow(&feedback->renewal, feedback->solver, march->state, monitor)
               : STATUS_OK;
}

bool feedback_chatters(const Feedback *feedback) {
    return feedback->smoothness < 0;
}

size_t feedback_renewals(const Feedback *feedback) {
    return feedback->renewal.count;
}

const WallSeries *feedback_record(const Feedback *feedback) {
    return &feedback->record;
}

void feedback_keep(Feedback *feedback, const Archive *archive) {
    const Grid *grid = &feedback->solver->grid;
    keep_blocks(archive, "feedback.velocity", grid, feedback->velocity, WALL_COUNT);
    keep_blocks(archive, "feedback.earlier_rate", grid, feedback->earlier_rate, WALL_COUNT);
    keep_number(archive, "feedback.earlier_dt", &feedback->earlier_dt);
    keep_optional(archive, "feedback.smoothness", &feedback->smoothness, 1);
    keep_array(archive,
               (KeptArray){"feedback.earlier_change", feedback->earlier_change->at, 1,
                           grid->count.blocks, (size_t)WALL_COUNT * LANE_COUNT, true, true});
    keep_flag(archive, "feedback.ended", &feedback->ended);
    keep_count(archive, "feedback.stride", &feedback->stride);
    keep_count(archive, "feedback.pending", &feedback->pending);
    keep_count(archive, "feedback.knots", &feedback->record.knots);
    feedback->record.knots = size_min(feedback->record.knots, feedback->capacity);
    series_keep(&feedback->record, "feedback.record", archive);
    if (feedback->projection)
        projection_keep(feedback->projection, archive);
    if (feedback->renewal.gains)
        renewal_keep(&feedback->renewal, grid, archive);
}

void feedback_resume(Feedback *feedback, const WallSeries *record, double time) {
    for (size_t k = 1; k < record->knots && record->times[k] <= time; k++) {
        memcpy(feedback->velocity, series_knot(record, k), wall_size(record->grid) * sizeof(Lanes));
        record_velocity(feedback, record->times[k]);
        feedback->ended = record->times[k] > feedback->settings.end;
    }
}
