#include "control/optimizer/saturation.h"

/* The origin moves once the free values have less than this share of the projected gradient. */
static const double FREE_SHARE = 0.3;
static const double TOUCHING = 1 - 1e-10;

typedef struct {
    const Problem *problem;
    double *origin, *lower, *upper, *descent;
} Saturation;

static double level(const Saturation *saturation, size_t i) {
    return (1 - LIMIT_MARGIN) * saturation->problem->upper[i];
}

static void confine(const Saturation *saturation, double *x) {
    FOR_HELD_PARTS(part, saturation->problem)
    part->control->confine(part->shape.self, saturation->lower + part->first,
                           saturation->upper + part->first, x + part->first);
}

static void admit(void *self, double *x) {
    const Saturation *saturation = self;
    for (size_t i = 0; i < saturation->problem->size; i++)
        saturation->lower[i] = -(saturation->upper[i] = level(saturation, i));
    confine(saturation, x);
}

typedef enum { SATURATED_HELD, SATURATED_RELEASED } Saturated;

/* The steepest admissible descent from x. */
static const double *descend(const Saturation *saturation, const double *x, const double *gradient,
                             Saturated saturated) {
    for (size_t i = 0; i < saturation->problem->size; i++) {
        const bool touches = fabs(x[i]) >= TOUCHING * level(saturation, i);
        const bool held = touches && saturated == SATURATED_HELD;
        saturation->lower[i] = held || (touches && x[i] < 0) ? 0 : -INFINITY;
        saturation->upper[i] = held || (touches && x[i] > 0) ? 0 : INFINITY;
        saturation->descent[i] = -gradient[i];
    }
    confine(saturation, saturation->descent);
    return saturation->descent;
}

static double gradient_norm(void *self, const double *x, const double *gradient) {
    const Saturation *saturation = self;
    const double *descent = descend(saturation, x, gradient, SATURATED_RELEASED);
    return sqrt(problem_dot(saturation->problem, descent, descent));
}

/* What the gradient has beside that descent points out of the admissible set. It takes the origin
 * out of the set, where small steps leave the saturated values saturated. */
static void centre(void *self, Iterate at, double *step, double *gradient_y) {
    const Saturation *saturation = self;
    const double *descent = descend(saturation, at.x, at.gradient, SATURATED_RELEASED);
    for (size_t i = 0; i < saturation->problem->size; i++) {
        saturation->origin[i] = at.x[i] - *step * (at.gradient[i] + descent[i]);
        gradient_y[i] = -descent[i];
    }
}

static void place(void *self, const double *y, double *x) {
    const Saturation *saturation = self;
    for (size_t i = 0; i < saturation->problem->size; i++)
        x[i] = saturation->origin[i] + y[i];
    admit(self, x);
}

static bool pull_back(void *self, Iterate at, double *gradient_y) {
    const Saturation *saturation = self;
    const size_t size = saturation->problem->size;
    const double *descent = descend(saturation, at.x, at.gradient, SATURATED_HELD);
    for (size_t i = 0; i < size; i++)
        gradient_y[i] = -descent[i];
    return sqrt(problem_dot(saturation->problem, descent, descent)) < FREE_SHARE * at.gradient_norm;
}

static void keep(void *self, const Archive *archive) {
    const Saturation *saturation = self;
    keep_values(archive, "saturation.origin", saturation->origin, saturation->problem->size);
}

const Substitution *saturation_new(Pool *pool, const Problem *problem) {
    FOR_PARTS (part, problem)
        if (!part->shape.bounded || !part->shape.orthogonal)
            return NULL;
    const size_t size = problem->size;
    Saturation *saturation = POOL_NEW(pool, 1, Saturation);
    *saturation =
        (Saturation){problem, POOL_ROOM(pool, size, double), POOL_ROOM(pool, size, double),
                     POOL_ROOM(pool, size, double), POOL_ROOM(pool, size, double)};
    Substitution *made = POOL_NEW(pool, 1, Substitution);
    *made = (Substitution){NULL, admit, gradient_norm, centre, place, pull_back, keep, saturation};
    return made;
}
