#include "control/nozzle_design.h"

#include <string.h>

#include "core/support/numbers.h"

/* The length of the gradient check's largest step. */
static const double CHECK_LENGTH = 0.01;
/* An rms miss below this part of the total pressure is round-off, and gives no direction. */
static const double PRESSURE_NOISE = 1e-14;

/* Cholesky factor of dx (I + l^2 D^T D), where D takes differences across the inner faces. */
static void factor_inner_product(Design *design) {
    const size_t cells = design->settings.nozzle->cells;
    const double dx = 1 / (double)cells, coupling = square(design->settings.smoothing) / dx;
    for (size_t i = 0; i < cells; i++) {
        const double entry = dx + coupling * ((i > 0) + (i + 1 < cells));
        design->diagonal[i] = sqrt(entry - (i > 0 ? square(design->above[i - 1]) : 0));
        design->above[i] = i + 1 < cells ? -coupling / design->diagonal[i] : 0;
    }
}

static void set_shape(const Design *design, const double *x) {
    const Nozzle *nozzle = design->settings.nozzle;
    if (design->settings.variables == DESIGN_POLYNOMIAL) {
        nozzle_polynomial(nozzle->cells, x, design->functional.size, nozzle->xi);
        return;
    }
    double next = 0;
    for (size_t i = nozzle->cells; i-- > 0;)
        next = nozzle->xi[i] = (x[i] - design->above[i] * next) / design->diagonal[i];
}

static void set_shape_transpose(const Design *design, const double *by_xi, double *gradient) {
    const size_t cells = design->settings.nozzle->cells;
    if (design->settings.variables == DESIGN_CELLS) {
        for (size_t i = 0; i < cells; i++)
            gradient[i] = (by_xi[i] - (i > 0 ? design->above[i - 1] * gradient[i - 1] : 0)) /
                          design->diagonal[i];
        return;
    }
    for (size_t k = 0; k < design->functional.size; k++) {
        gradient[k] = 0;
        for (size_t i = 0; i < cells; i++)
            gradient[k] += by_xi[i] * pow(nozzle_centre(cells, i), (double)k);
    }
}

static Status evaluate(void *context, const double *x, double *value, double *gradient) {
    const Design *design = context;
    const DesignSettings *settings = &design->settings;
    Nozzle *nozzle = settings->nozzle;
    const double dx = 1 / (double)nozzle->cells;
    set_shape(design, x);
    TRY(nozzle_solve(nozzle));
    *value = 0;
    for (size_t i = 0; i < nozzle->cells; i++) {
        const double miss =
            settings->total_pressure * nozzle_gas(nozzle, i).pressure - settings->target[i];
        *value += dx * square(miss) / 2;
        design->by_pressure[i] = dx * miss * settings->total_pressure;
    }
    if (sqrt(2 * *value) < PRESSURE_NOISE * settings->total_pressure)
        memset(design->by_pressure, 0, nozzle->cells * sizeof(double));
    if (!gradient)
        return STATUS_OK;
    TRY(nozzle_gradient(nozzle, settings->adjoint, design->by_pressure, design->by_xi));
    set_shape_transpose(design, design->by_xi, gradient);
    return STATUS_OK;
}

static void set_first(Design *design) {
    const DesignSettings *settings = &design->settings;
    const size_t size = design->functional.size;
    const bool cells = settings->variables == DESIGN_CELLS;
    double *x = design->first;
    if (cells)
        nozzle_polynomial(size, settings->coefficients, settings->coefficient_count, x);
    for (size_t i = 0; i < size; i++)
        x[i] =
            fmax(settings->lower, fmin(cells ? x[i] : settings->coefficients[i], settings->upper));
    for (size_t i = 0; cells && i < size; i++)
        x[i] = design->diagonal[i] * x[i] + (i + 1 < size ? design->above[i] * x[i + 1] : 0);
}

static void set_bounds(Pool *pool, Design *design) {
    const DesignSettings *settings = &design->settings;
    Functional *functional = &design->functional;
    double *lower = POOL_NEW(pool, functional->size, double),
           *upper = POOL_NEW(pool, functional->size, double);
    for (size_t i = 0; i < functional->size; i++) {
        const double scale = settings->variables == DESIGN_CELLS ? design->diagonal[i] : 1;
        lower[i] = scale * settings->lower;
        upper[i] = scale * settings->upper;
    }
    functional->lower = lower;
    functional->upper = upper;
}

Design *design_new(Pool *pool, const DesignSettings *settings) {
    const size_t cells = settings->nozzle->cells,
                 size = settings->variables == DESIGN_CELLS ? cells : settings->coefficient_count;
    Design *design = POOL_NEW(pool, 1, Design);
    *design = (Design){.settings = *settings,
                       .functional = {.size = size, .evaluate = evaluate, .context = design},
                       .first = POOL_NEW(pool, size, double),
                       .diagonal = POOL_NEW(pool, cells, double),
                       .above = POOL_NEW(pool, cells, double),
                       .by_pressure = POOL_NEW(pool, cells, double),
                       .by_xi = POOL_NEW(pool, cells, double)};
    factor_inner_product(design);
    set_first(design);
    if (isfinite(settings->lower) || isfinite(settings->upper))
        set_bounds(pool, design);
    return design;
}

Status design_shape_gradient(const Design *design, NozzleAdjoint kind, double *gradient) {
    const Nozzle *nozzle = design->settings.nozzle;
    TRY(nozzle_gradient(nozzle, kind, design->by_pressure, gradient));
    for (size_t i = 0; i < nozzle->cells; i++)
        gradient[i] *= (double)nozzle->cells;
    return STATUS_OK;
}

Status design_check(const Design *design, double *value, GradientCheck *check) {
    SCRATCH_POOL(pool);
    const Functional *functional = &design->functional;
    double *gradient = POOL_NEW(&pool, functional->size, double),
           *direction = POOL_NEW(&pool, functional->size, double);
    TRY(functional->evaluate(functional->context, design->first, value, gradient));
    if (dot(functional->size, gradient, gradient) == 0) {
        *check = (GradientCheck){.error = NAN, .taylor_rate = NAN};
        return STATUS_OK;
    }
    for (size_t i = 0; i < functional->size; i++)
        direction[i] = random_uniform(1, i);
    gradient_check_direction(functional, gradient, CHECK_LENGTH, direction);
    return gradient_check(functional, design->first, *value, gradient, direction, check);
}
