#include "core/nozzle/nozzle.h"

#include "core/nozzle/scheme.h"
#include "core/nozzle/theory.h"
#include "core/support/numbers.h"

enum { MOST_STEPS = 400 };
/* Newton's method squares the error, so a step this small leaves round-off. */
static const double LAST_STEP = 1e-9;
/* Damping is 1/CFL of an implicit step in pseudo-time. Below the least it is dropped. */
static const double FIRST_DAMPING = 1e-2, LEAST_DAMPING = 1e-7;
/* A shock on its way through a cell raises the residual for a while. */
static const double DAMPED_GROWTH = 2;

Nozzle *nozzle_new(Pool *pool, size_t cells, double back_pressure) {
    Nozzle *nozzle = POOL_NEW(pool, 1, Nozzle);
    *nozzle = (Nozzle){.cells = cells,
                       .back_pressure = back_pressure,
                       .xi = POOL_NEW(pool, cells, double),
                       .w = POOL_NEW(pool, GAS_VARIABLES * cells, double),
                       .jacobian = band_new(pool, GAS_VARIABLES * cells, SCHEME_BAND_REACH),
                       .work = scheme_work(pool, cells)};
    return nozzle;
}

static double largest_size(size_t count, const double *values) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabs(values[i]));
    return largest;
}

/* Infinite for a state that is no gas. */
static double residual_norm(const Nozzle *nozzle, const double *w, double *residual) {
    for (size_t i = 0; i < nozzle->cells; i++) {
        const Gas gas = gas_from_conserved(w + GAS_VARIABLES * i);
        if (!(gas.density > 0 && gas.pressure > 0 && gas.velocity > 0))
            return INFINITY;
    }
    scheme_residual(nozzle, w, residual);
    const double norm = sqrt(dot(GAS_VARIABLES * nozzle->cells, residual, residual));
    return isnan(norm) ? INFINITY : norm;
}

/* (damping (u + c) + dR/dw) step = R, and the next state is w - step. */
static Status find_step(const Nozzle *nozzle, double damping, double *step) {
    scheme_residual(nozzle, nozzle->w, step);
    scheme_jacobian(nozzle, (Frozen){0});
    for (size_t row = 0; row < nozzle->jacobian.size; row++) {
        const Gas gas = nozzle_gas(nozzle, row / GAS_VARIABLES);
        *band_at(&nozzle->jacobian, row, row) += damping * (gas.velocity + gas_sound_speed(gas));
    }
    return band_solve(&nozzle->jacobian, BAND_AS_IS, step);
}

/* Newton's method, which falls back on marching in pseudo-time while its steps fail. */
static Status converge(Pool *pool, Nozzle *nozzle) {
    const size_t size = GAS_VARIABLES * nozzle->cells;
    double *step = POOL_NEW(pool, size, double), *trial = POOL_NEW(pool, size, double),
           *residual = POOL_NEW(pool, size, double);
    double norm = residual_norm(nozzle, nozzle->w, residual), damping = 0;
    for (size_t n = 0; n < MOST_STEPS; n++) {
        TRY(find_step(nozzle, damping, step));
        for (size_t i = 0; i < size; i++)
            trial[i] = nozzle->w[i] - step[i];
        const double next = residual_norm(nozzle, trial, residual);
        const bool small = isfinite(next) && largest_size(size, step) < LAST_STEP;
        if (!small && !(next < norm * (damping > 0 ? DAMPED_GROWTH : 1))) {
            damping = fmax(4 * damping, FIRST_DAMPING);
            continue;
        }
        for (size_t i = 0; i < size; i++)
            nozzle->w[i] = trial[i];
        nozzle->residual = largest_size(size, residual);
        if (small && damping == 0)
            return STATUS_OK;
        damping *= next < norm ? fmin(next / norm, 0.5) : 1;
        damping = small || damping < LEAST_DAMPING ? 0 : damping;
        norm = next;
    }
    return FAIL(STATUS_NUMERICAL,
                "no steady flow was found in %d steps (the residual is %.2g); use more cells, a "
                "gentler shape or another back pressure",
                MOST_STEPS, norm);
}

Status nozzle_solve(Nozzle *nozzle) {
    TRY(theory_flow(nozzle));
    SCRATCH_POOL(pool);
    return converge(&pool, nozzle);
}

void nozzle_polynomial(size_t cells, const double *coefficients, size_t count, double *xi) {
    for (size_t i = 0; i < cells; i++) {
        xi[i] = 0;
        for (size_t k = count; k-- > 0;)
            xi[i] = xi[i] * nozzle_centre(cells, i) + coefficients[k];
    }
}

double nozzle_inlet_mach(const Nozzle *nozzle) {
    return gas_mach(nozzle_gas(nozzle, 0));
}

double nozzle_exit_mach(const Nozzle *nozzle) {
    Gas gas = nozzle_gas(nozzle, nozzle->cells - 1);
    if (!nozzle->outlet.supersonic)
        gas.pressure = nozzle->outlet.pressure;
    return gas_mach(gas);
}

double nozzle_shock_position(const Nozzle *nozzle) {
    for (size_t i = 0; i + 1 < nozzle->cells; i++) {
        const double before = gas_mach(nozzle_gas(nozzle, i)),
                     after = gas_mach(nozzle_gas(nozzle, i + 1));
        if (before > 1 && after <= 1)
            return nozzle_centre(nozzle->cells, i) +
                   (before - 1) / (before - after) / (double)nozzle->cells;
    }
    return NAN;
}
