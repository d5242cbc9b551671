/* The nearest values are clip(z - a), where a has only what patch_project removes, and is such that
 * the clipped values have none of that. This is the minimum of a convex function of a, which
 * conjugate gradients find. */
#include "control/patch.h"

enum { MOST_ITERATIONS = 2000, MOST_TRIALS = 60 };
static const double TOLERANCE = 1e-13, LINE_TOLERANCE = 1e-3;

typedef struct {
    size_t size;
    const double *lower, *upper;
} Box;

static double clipped(Box box, size_t i, double value) {
    return value < box.lower[i] ? box.lower[i] : (value > box.upper[i] ? box.upper[i] : value);
}

/* The s at which clip(z - s d) is normal to d, by Newton's method within a bracket. */
static double line_minimum(Box box, const double *z, const double *d) {
    const double least_curvature = LINE_TOLERANCE * dot(box.size, d, d);
    double s = 0, low = 0, high = INFINITY, first_slope = 0;
    for (size_t trial = 0; trial < MOST_TRIALS; trial++) {
        double slope = 0, curvature = 0;
        for (size_t i = 0; i < box.size; i++) {
            const double value = z[i] - s * d[i], inside = clipped(box, i, value);
            slope += d[i] * inside;
            curvature += inside == value ? d[i] * d[i] : 0;
        }
        first_slope = trial == 0 ? slope : first_slope;
        if (first_slope <= 0 || fabs(slope) <= LINE_TOLERANCE * first_slope)
            break;
        *(slope > 0 ? &low : &high) = s;
        s += slope / fmax(curvature, least_curvature);
        s = s > low && s < high ? s : (low + high) / 2;
    }
    return s;
}

void patch_confine(const Patch *patch, const double *lower, const double *upper, double *values) {
    SCRATCH_POOL(pool);
    const Box box = {patch->size, lower, upper};
    const double negligible = square(TOLERANCE) * dot(box.size, values, values);
    double *residual = POOL_NEW(&pool, 3 * box.size, double), *earlier = residual + box.size,
           *direction = earlier + box.size, earlier_square = INFINITY;
    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        for (size_t i = 0; i < box.size; i++)
            residual[i] = clipped(box, i, values[i]);
        patch_project(patch, residual);
        for (size_t i = 0; i < box.size; i++)
            residual[i] = clipped(box, i, values[i]) - residual[i];
        const double present = dot(box.size, residual, residual);
        if (!(present > negligible))
            break;
        double turn = fmax((present - dot(box.size, residual, earlier)) / earlier_square, 0);
        turn = present + turn * dot(box.size, residual, direction) > 0 ? turn : 0;
        for (size_t i = 0; i < box.size; i++) {
            direction[i] = residual[i] + turn * direction[i];
            earlier[i] = residual[i];
        }
        earlier_square = present;
        const double s = line_minimum(box, values, direction);
        for (size_t i = 0; i < box.size; i++)
            values[i] -= s * direction[i];
    }
    for (size_t i = 0; i < box.size; i++)
        values[i] = clipped(box, i, values[i]);
}
