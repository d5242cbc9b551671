#include "core/observe/resolution.h"

#include <float.h>
#include <stdlib.h>

#include "core/terms/les/les.h"

enum { STEPS_PER_SAMPLE = 32, FIRST_SAMPLE = 4, TAIL_PARTS = 6 };
/* With so many blocks the rows of a second difference are added up in a few, as the products of
 * different rows then cancel in the sum over the modes. */
enum { MANY_BLOCKS = 256, FEW_ROWS = 8 };
/* Waves in a parallel flow need shorter ones only once they interact, which they fully do at an rms
 * velocity of this part of the flow's speed. */
static const double NONLINEAR = 0.05;
/* The round-off of a settled flow, as a part of its speed. */
static const double SETTLED_NOISE = 1e-9;
/* The dissipation of the eddies of an LES, in u_tau^3 over the layer's thickness. */
static const double EDDY_DISSIPATION = 5;

/* Means over the box of squares of the disturbance. The tails are those of its gradient. */
typedef enum {
    SUM_TAIL_X,
    SUM_TAIL_Y,
    SUM_TAIL_Z,
    SUM_GRADIENT,
    SUM_VELOCITY,
    SUM_VARYING_X,
    SUM_VARYING_Z,
    SUM_MEAN_TAIL,
    SUM_MEAN_GRADIENT,
    SUM_MEAN_VELOCITY,
    SUM_COUNT
} Sum;

static size_t difference_rows(const GridSettings *grid) {
    return mode_counts(grid).blocks >= MANY_BLOCKS && grid->nz > 16 ? FEW_ROWS
                                                                    : COMPONENT_COUNT * grid->ny;
}

static double interacting_square(const FlowSettings *flow) {
    const double turbulent = 25 * turbulent_scales(flow).friction;
    return square(NONLINEAR *
                  (kind_is_channel(flow->kind) ? fmin(flow->speed, turbulent) : flow->speed));
}

ResolutionMeter resolution_meter_new(Pool *pool, const Solver *solver, const Lanes *reference,
                                     bool disturbed, double start) {
    const size_t rows = difference_rows(&solver->settings.grid), blocks = solver->grid.own.count;
    return (ResolutionMeter){.solver = solver,
                             .reference = reference,
                             .disturbed = disturbed,
                             .start = start,
                             .interacting = interacting_square(&solver->settings.flow),
                             .sums.time = start,
                             .rows = rows,
                             .difference = POOL_ROOM(pool, blocks * rows, Lanes),
                             .partials = POOL_NEW(pool, blocks * SUM_COUNT, double)};
}

typedef struct {
    const ResolutionMeter *meter;
    const Lanes *state, *reference;
    double weight, time;
} Reading;

/* The Legendre series of a derivative of p or q, in the calling thread's room. */
static const Lanes *series_of(const Solver *solver, const Lanes *block, Variable variable,
                              size_t derivative) {
    Lanes *series = solver_work(solver)->series;
    banded_expand(variable_basis(&solver->grid, variable), derivative,
                  block + variable * solver->settings.grid.ny, series, 1);
    return series;
}

/* The mean square of the terms from first to count. */
static Lanes mean_square(const Lanes *series, size_t first, size_t count) {
    Lanes sum = {0};
    for (size_t m = first; m < count; m++) {
        const double norm = 1 / (double)(2 * m + 1);
        FOR_LANES (l)
            sum.part[l] += norm * series[m].part[l] * series[m].part[l];
    }
    return sum;
}

static bool is_in_tail(size_t harmonic, size_t points) {
    const size_t last = highest_harmonic(points);
    return harmonic > 0 && harmonic + size_max(last / TAIL_PARTS, 1) > last;
}

static void measure_block(const Solver *solver, size_t block, const void *context) {
    const Reading *task = context;
    const GridSettings *grid = &solver->settings.grid;
    const Block *modes = &solver->grid.block[block];
    const Lanes *deviation = solver_deviation(solver, block, task->state, task->reference);
    Lanes squares[VARIABLE_COUNT][BASIS_DERIVATIVES], tail = {0};
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++)
        for (size_t d = 0, order = variable_basis(&solver->grid, variable)->order; d <= order;
             d++) {
            const Lanes *series = series_of(solver, deviation, variable, d);
            const size_t count = grid->ny - d;
            squares[variable][d] = mean_square(series, 0, count);
            if (d < order)
                continue;
            const Lanes last =
                mean_square(series, count - size_max(grid->ny / TAIL_PARTS, 2), count);
            lanes_add(1, 1, &last, &tail);
        }
    const Lanes *p = squares[VARIABLE_P], *q = squares[VARIABLE_Q];
    const size_t z = (size_t)labs(modes->harmonic_z);
    double *sums = task->meter->partials + block * SUM_COUNT;
    memset(sums, 0, SUM_COUNT * sizeof *sums);
    for (size_t i = 0; i < LANE_COUNT; i++) {
        const size_t x = modes->first_x + i / 2;
        const double weight = modes->multiplicity.at[i], k2 = modes->k2.at[i];
        const double velocity = weight * (p[1].at[i] + k2 * p[0].at[i] + q[0].at[i]);
        const double gradient =
            k2 * velocity + weight * (p[2].at[i] + k2 * p[1].at[i] + q[1].at[i]);
        const bool mean = x == 0 && z == 0 && !flow_is_spatial(&solver->settings.flow);
        sums[mean ? SUM_MEAN_TAIL : SUM_TAIL_Y] += weight * tail.at[i];
        sums[mean ? SUM_MEAN_GRADIENT : SUM_GRADIENT] += gradient;
        sums[mean ? SUM_MEAN_VELOCITY : SUM_VELOCITY] += velocity;
        sums[SUM_TAIL_X] += is_in_tail(x, grid->nx) ? gradient : 0;
        sums[SUM_TAIL_Z] += is_in_tail(z, grid->nz) ? gradient : 0;
        sums[SUM_VARYING_X] += x > 0 ? velocity : 0;
        sums[SUM_VARYING_Z] += z > 0 ? velocity : 0;
    }
}

static void measure(const ResolutionMeter *meter, const Lanes *state, const Lanes *reference,
                    double *sums) {
    const Grid *grid = &meter->solver->grid;
    solver_for_blocks(meter->solver, measure_block, &(Reading){meter, state, reference, 0, 0});
    for (Sum sum = 0; sum < SUM_COUNT; sum++) {
        for (size_t block = 0; block < grid->own.count; block++)
            grid->terms[block] = meter->partials[block * SUM_COUNT + sum];
        sums[sum] = grid_sum(grid);
    }
}

/* A mean flow's tail counts by what it does to the slope on the wall. There the square of a
 * Legendre polynomial is about 2 ny times its mean, and the terms of both parities add up. */
static Tails spatial_tails(const ResolutionMeter *meter, const double *sums, bool disturbed,
                           double wall_stress) {
    const Solver *solver = meter->solver;
    const FlowSettings *flow = &solver->settings.flow;
    const double shear =
        square(wall_stress / flow->viscosity) / (4 * (double)solver->settings.grid.ny) + DBL_MIN;
    const bool spatial = flow_is_spatial(flow);
    const double gradient = sums[SUM_GRADIENT] + (disturbed ? DBL_MIN : shear) +
                            (spatial ? square(SETTLED_NOISE * flow->speed) : 0);
    const double interacting = meter->interacting;
    return (Tails){
        .share = {sums[SUM_TAIL_X] / gradient *
                      (spatial ? 1 : fmin(sums[SUM_VARYING_X] / interacting, 1)),
                  fmax(sums[SUM_TAIL_Y] / gradient, flow->slip ? 0 : sums[SUM_MEAN_TAIL] / shear),
                  sums[SUM_TAIL_Z] / gradient * fmin(sums[SUM_VARYING_Z] / interacting, 1)}};
}

/* In coordinates whose squares sum to the mean of |u|^2 = p'^2 + k^2 p^2 + q^2. */
static void add_block_to_difference(const Solver *solver, size_t block, const void *context) {
    static const struct {
        Variable variable;
        size_t derivative;
    } parts[COMPONENT_COUNT] = {{VARIABLE_P, 0}, {VARIABLE_P, 1}, {VARIABLE_Q, 0}};
    const Reading *task = context;
    const size_t ny = solver->settings.grid.ny, rows = task->meter->rows;
    Lanes *difference = task->meter->difference + block * rows;
    const Turn turn =
        frame_shift(&solver->grid.block[block], solver->settings.frame, task->time).whole;
    for (size_t c = 0, row = 0; c < COMPONENT_COUNT; c++) {
        const Lanes *series =
            series_of(solver, task->state + state_offset(&solver->grid, block, VARIABLE_P),
                      parts[c].variable, parts[c].derivative);
        const Lanes *k = &solver->grid.block[block].k;
        for (size_t m = 0; m < ny - parts[c].derivative; m++, row = row + 1 < rows ? row + 1 : 0) {
            Lanes term;
            FOR_LANES (l)
                term.part[l] = turned_back(&turn, l, series[m].part[l]);
            for (size_t l = 0; c == 0 && l < LANE_PARTS; l++)
                term.part[l] *= k->part[l];
            lanes_add(1, task->weight / sqrt((double)(2 * m + 1)), &term, &difference[row]);
        }
    }
}

static void add_to_difference(const ResolutionMeter *meter, double weight, const March *march) {
    solver_for_blocks(meter->solver, add_block_to_difference,
                      &(Reading){meter, march->state, NULL, weight, march->time});
}

static bool is_sampled(size_t steps) {
    return steps >= FIRST_SAMPLE && (steps % STEPS_PER_SAMPLE == 0 || (steps & (steps - 1)) == 0);
}

static bool is_mark(const Timeline *timeline, double time) {
    const double tolerance = 1e3 * timeline_tolerance(timeline);
    return times_after(timeline->mark_count, timeline->marks, time - tolerance) <
           times_after(timeline->mark_count, timeline->marks, time + tolerance);
}

/* A second difference needs two like steps of a smooth flow. A control has a kink at a knot, unless
 * it has one at every step. */
static bool is_smooth(const ResolutionMeter *meter, const March *march) {
    const Timeline *timeline = &march->timeline;
    const double middle = march->time - march->dt, first = middle - meter->dt;
    return fabs(meter->dt / march->dt - 1) < 0.02 &&
           !timeline_follows_jump(timeline, first, middle) &&
           !timeline_follows_jump(timeline, middle, march->time) &&
           (!is_mark(timeline, middle) || is_mark(timeline, first));
}

static void take_sample(ResolutionMeter *meter, const March *march, double wall_stress,
                        bool timed) {
    const Solver *solver = meter->solver;
    const double weight = fmax(march->time - meter->sums.time, DBL_EPSILON * DBL_EPSILON);
    double sums[SUM_COUNT];
    measure(meter, march->state, meter->reference, sums);
    const Tails tails = spatial_tails(meter, sums, meter->disturbed, wall_stress);
    for (Direction d = DIRECTION_X; d < DIRECTION_TIME; d++)
        meter->sums.tails[d] += weight * tails.share[d];
    meter->sums.wall_stress += weight * wall_stress;
    meter->sums.duration += weight;
    meter->sums.time = march->time;
    if (!timed)
        return;
    const double loss =
        solver->scheme.loss / march->dt *
        blocks_dot(&solver->grid, meter->rows, meter->difference, meter->difference);
    const bool waves = sums[SUM_VELOCITY] > 0;
    meter->sums.step_loss += weight * loss;
    meter->sums.viscous_loss += weight * 2 * solver->settings.flow.viscosity *
                                sums[waves ? SUM_GRADIENT : SUM_MEAN_GRADIENT];
    meter->sums.energy += weight * sums[waves ? SUM_VELOCITY : SUM_MEAN_VELOCITY];
    meter->sums.timed += weight;
    meter->sums.relative_loss += waves ? weight * loss / sums[SUM_VELOCITY] : 0;
}

void resolution_record(ResolutionMeter *meter, const March *march, size_t steps,
                       double wall_stress) {
    const Grid *grid = &meter->solver->grid;
    if (march->time < meter->start)
        return;
    if (is_sampled(steps)) {
        const bool timed = meter->dt > 0 && is_smooth(meter, march);
        if (timed)
            add_to_difference(meter, 1, march);
        take_sample(meter, march, wall_stress, timed);
        meter->dt = 0;
    } else if (is_sampled(steps + 2)) {
        lanes_clear(grid->own.count * meter->rows, meter->difference);
        add_to_difference(meter, 1, march);
        meter->dt = march->dt;
    } else if (meter->dt > 0) {
        add_to_difference(meter, -2, march);
        meter->dt = march->dt;
    }
}

/* Means that start later than those of the restart file start afresh. */
void resolution_keep(ResolutionMeter *meter, const Archive *archive) {
    double start = meter->start;
    keep_optional(archive, "resolution.start", &start, 1);
    if (start < meter->start)
        return;
    keep_optional(archive, "resolution.sums", &meter->sums.time,
                  sizeof meter->sums / sizeof(double));
    keep_optional(archive, "resolution.dt", &meter->dt, 1);
    if (meter->dt > 0)
        keep_blocks(archive, "resolution.difference", &meter->solver->grid, meter->difference,
                    meter->rows);
}

static bool is_weak(const ResolutionMeter *meter) {
    return meter->sums.energy <= meter->sums.timed * meter->interacting;
}

/* Weak, unforced waves keep all the loss of the run; others forget it in a viscous time. */
static double step_share(const ResolutionMeter *meter, const March *march) {
    const Solver *solver = meter->solver;
    const FlowSettings *flow = &solver->settings.flow;
    if (is_weak(meter) && !solver->sources && !march->drive.add && meter->sums.relative_loss > 0)
        return meter->sums.relative_loss * meter->sums.duration / meter->sums.timed;
    double loss = meter->sums.viscous_loss;
    if (solver_les(solver))
        loss += meter->sums.timed * 2 * EDDY_DISSIPATION *
                pow(solver_les(solver)->scales.friction, 3) / flow->height;
    const double noise =
        meter->sums.timed * square(meter->disturbed ? DBL_EPSILON * DBL_EPSILON : flow->speed);
    return meter->sums.step_loss /
           (fmax(loss, (meter->sums.energy + noise) / meter->sums.duration) + DBL_MIN);
}

Tails resolution_tails(const ResolutionMeter *meter, const March *march, double *wall_stress) {
    ResolutionMeter closed = *meter;
    Tails tails = {0};
    take_sample(&closed, march, *wall_stress, false);
    *wall_stress = closed.sums.wall_stress / closed.sums.duration;
    if (meter->reference) {
        double sums[SUM_COUNT];
        measure(meter, meter->reference, NULL, sums);
        tails = spatial_tails(meter, sums, false, *wall_stress);
    }
    for (Direction d = DIRECTION_X; d < DIRECTION_TIME; d++)
        tails.share[d] = fmax(tails.share[d], closed.sums.tails[d] / closed.sums.duration);
    tails.share[DIRECTION_TIME] = step_share(&closed, march);
    tails.weak = is_weak(&closed);
    return tails;
}
