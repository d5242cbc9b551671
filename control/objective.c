#include "control/objective.h"

typedef struct {
    double before, after;
} StepWeights;

/* Of D at the two ends of a step: the trapezoidal rule. */
static StepWeights step_weights(const Objective *objective, double time, double next) {
    const double half = (next - time) / 2, middle = time + half;
    if (objective->terminal)
        return (StepWeights){0, fabs(next - objective->end) < 1e-3 * half ? 1 : 0};
    return middle > objective->start && middle < objective->end ? (StepWeights){half, half}
                                                                : (StepWeights){0, 0};
}

static Effort effort_weights(const Objective *objective) {
    const Effort *penalty = &objective->penalty;
    return (Effort){penalty->velocity / 2, penalty->stress / 2, penalty->rate / 2, 0.5};
}

double objective_cost(const Objective *objective, Effort effort) {
    const Effort weights = effort_weights(objective);
    return weights.velocity * effort.velocity + weights.stress * effort.stress +
           weights.rate * effort.rate + weights.actuators * effort.actuators;
}

double *objective_weights(Pool *pool, const Objective *objective, size_t steps,
                          const double *times) {
    double *weights = POOL_NEW(pool, steps + 1, double);
    for (size_t n = 0; n < steps; n++) {
        const StepWeights step = step_weights(objective, times[n], times[n + 1]);
        weights[n] += step.before;
        weights[n + 1] += step.after;
    }
    return weights;
}

double *objective_stored_weights(Pool *pool, const Objective *objective, size_t steps,
                                 const double *times) {
    double *weights = POOL_NEW(pool, steps + 1, double);
    for (size_t n = 0; n < steps && objective->density.observable->stored; n++)
        if (step_weights(objective, times[n], times[n + 1]).before > 0) {
            weights[n] -= 1;
            weights[n + 1] += 1;
        }
    return weights;
}

double objective_series_cost(const Objective *objective, const WallSeries *control) {
    return series_effort(control, effort_weights(objective));
}

void objective_series_cost_transpose(const Objective *objective, const WallSeries *control,
                                     WallSeries *gradient) {
    series_effort_transpose(control, effort_weights(objective), gradient);
}

bool objective_observes(const Objective *objective, const Timeline *timeline, double time) {
    const double tolerance = timeline_tolerance(timeline);
    return time >= (objective->terminal ? objective->end : objective->start) - tolerance &&
           time <= objective->end + tolerance;
}

void objective_advance(const Objective *objective, ObjectivePoint next, const Lanes *from,
                       const Lanes *to, ObjectiveSum *sum) {
    const Grid *grid = &objective->density.solver->grid;
    const StepWeights weights = step_weights(objective, sum->time, next.time);
    const double dt = next.time - sum->time;
    Effort step = {.rate =
                       to && objective->penalty.rate > 0 ? wall_rate_effort(grid, from, to, dt) : 0,
                   .actuators = next.actuators};
    for (WallPart part = PART_NORMAL; to && part < grid->wall_parts; part++)
        *(part < grid->velocity_parts ? &step.velocity : &step.stress) +=
            wall_effort(grid, part, from, to, dt);
    sum->effort.actuators += step.actuators;
    sum->effort.velocity += step.velocity;
    sum->effort.stress += step.stress;
    sum->effort.rate += step.rate;
    sum->value = objective->terminal && sum->time + dt / 2 < objective->end
                     ? objective_cost(objective, sum->effort)
                     : sum->value + objective_cost(objective, step);
    sum->value += weights.before > 0 ? weights.before * sum->density : 0;
    sum->value += weights.after > 0 ? weights.after * next.density : 0;
    if (weights.before > 0 && objective->density.observable->stored)
        sum->value += next.stored - sum->stored;
    sum->time = next.time;
    sum->density = next.density;
    sum->stored = next.stored;
}
