#include "adjoint/nozzle/nozzle.h"

#include "core/nozzle/scheme.h"
#include "core/support/numbers.h"

/* Along the inlet's isentrope df = (1, u, H) d(rho u), so the continuous adjoint has
 * (1, u, H) . psi = 0 at x = 0. That fixes the first component of the ghost psi_0 = E psi_1, and
 * the other two are copied. The first cell's adjoint equation gains J_1^T psi_0 / 2. */
static void add_extrapolated_inlet(const Nozzle *nozzle) {
    const Gas gas = nozzle_gas(nozzle, 0);
    const double enthalpy = (nozzle->w[GAS_ENERGY] + gas.pressure) / gas.density;
    const double ghost[GAS_VARIABLES][GAS_VARIABLES] = {
        {-1, -2 * gas.velocity, -2 * enthalpy}, {0, 1, 0}, {0, 0, 1}};
    double flux[GAS_VARIABLES][GAS_VARIABLES];
    scheme_flux_derivative(nozzle->w, flux);
    for (size_t row = 0; row < GAS_VARIABLES; row++)
        for (size_t column = 0; column < GAS_VARIABLES; column++)
            for (size_t m = 0; m < GAS_VARIABLES; m++)
                *band_at(&nozzle->jacobian, row, column) += ghost[m][row] * flux[m][column] / 2;
}

/* (dR/dw)^T psi = -(dp/dw)^T dJ/dp */
static Status solve_adjoint(const Nozzle *nozzle, NozzleAdjoint kind, const double *by_pressure,
                            double *psi) {
    for (size_t i = 0; i < nozzle->cells; i++) {
        const double velocity = nozzle_gas(nozzle, i).velocity,
                     forcing = -(GAS_GAMMA - 1) * by_pressure[i];
        psi[GAS_VARIABLES * i + GAS_MASS] = forcing * square(velocity) / 2;
        psi[GAS_VARIABLES * i + GAS_MOMENTUM] = -forcing * velocity;
        psi[GAS_VARIABLES * i + GAS_ENERGY] = forcing;
    }
    scheme_jacobian(nozzle, (Frozen){.dissipation = kind != NOZZLE_EXACT,
                                     .inlet = kind == NOZZLE_EXTRAPOLATED});
    if (kind == NOZZLE_EXTRAPOLATED)
        add_extrapolated_inlet(nozzle);
    return band_solve(&nozzle->jacobian, BAND_TRANSPOSED, psi);
}

/* dJ/dxi_i = dx psi_i . g_i */
Status nozzle_gradient(const Nozzle *nozzle, NozzleAdjoint kind, const double *by_pressure,
                       double *by_xi) {
    SCRATCH_POOL(pool);
    double *psi = POOL_NEW(&pool, GAS_VARIABLES * nozzle->cells, double);
    const Status status = solve_adjoint(nozzle, kind, by_pressure, psi);
    for (size_t i = 0; status == STATUS_OK && i < nozzle->cells; i++) {
        double source[GAS_VARIABLES];
        scheme_source(nozzle->w + GAS_VARIABLES * i, source);
        by_xi[i] = dot(GAS_VARIABLES, psi + GAS_VARIABLES * i, source) / (double)nozzle->cells;
    }
    return status;
}
