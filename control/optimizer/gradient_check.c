#include "control/optimizer/gradient_check.h"

#include "core/support/numbers.h"
#include "core/support/pool.h"

const double CHECK_TOLERANCE = 1e-6, CHECK_RATE_TOLERANCE = 0.2;
static const double STEP_RATIO = 4;
/* A remainder below this part of J may be round-off, and so may one below so many times J's
 * scatter. */
static const double NOISE_FLOOR = 1e-11, SCATTER_MARGIN = 30;

static void normalise(const Functional *functional, double length, double *vector) {
    const double present = functional_norm(functional, vector);
    for (size_t i = 0; present > 0 && i < functional->size; i++)
        vector[i] *= length / present;
}

void gradient_check_direction(const Functional *functional, const double *gradient, double length,
                              double *direction) {
    const double norm = functional_norm(functional, gradient);
    normalise(functional, functional_dot(functional, direction, gradient) < 0 ? -1 : 1, direction);
    for (size_t i = 0; norm > 0 && i < functional->size; i++)
        direction[i] += gradient[i] / norm;
    normalise(functional, length, direction);
}

Status value_along(const Functional *functional, const double *x, const double *direction,
                   double step, double *value) {
    SCRATCH_POOL(pool);
    double *trial = POOL_NEW(&pool, functional->size, double);
    for (size_t i = 0; i < functional->size; i++)
        trial[i] = x[i] + step * direction[i];
    const Status status = functional->evaluate(functional->context, trial, value, NULL);
    if (status != STATUS_NUMERICAL)
        return status;
    *value = NAN;
    return STATUS_OK;
}

Status gradient_check(const Functional *functional, const double *x, double value,
                      const double *gradient, const double *direction, GradientCheck *check) {
    const double slope = functional_dot(functional, gradient, direction), gain = square(STEP_RATIO);
    double coarser = NAN, noise = NOISE_FLOOR * fabs(value);
    *check = (GradientCheck){.error = NAN, .taylor_rate = NAN};
    for (size_t n = 0; n < CHECK_STEPS; n++) {
        const double step = pow(STEP_RATIO, -(double)n);
        double ahead = 0, behind = 0;
        TRY(value_along(functional, x, direction, step, &ahead));
        TRY(value_along(functional, x, direction, -step, &behind));
        const double central = (ahead - behind) / (2 * step);
        const CheckRow row = {
            .step = step,
            .central = fabs(central / slope - 1),
            .extrapolated = fabs((gain * central - coarser) / (gain - 1) / slope - 1),
            .remainder =
                (fabs(ahead - value - step * slope) + fabs(behind - value + step * slope)) / 2};
        check->rows[n] = row;
        check->error = fmin(check->error, fmin(row.central, row.extrapolated));
        /* At the smallest steps the differences disagree by round-off, whatever the gradient. */
        if (n + 2 >= CHECK_STEPS)
            noise = fmax(noise, SCATTER_MARGIN * step * fabs(central - coarser));
        coarser = central;
    }
    for (const CheckRow *row = check->rows + 1; row < check->rows + CHECK_STEPS; row++)
        if (row->remainder > noise)
            check->taylor_rate = log(row[-1].remainder / row->remainder) / log(STEP_RATIO);
    return STATUS_OK;
}

bool gradient_check_passed(const GradientCheck *check) {
    return check->error <= CHECK_TOLERANCE && fabs(check->taylor_rate - 2) <= CHECK_RATE_TOLERANCE;
}
