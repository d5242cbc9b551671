/* The cell-centred finite-volume equations R(w) = 0 and their derivative. */
#pragma once

#include "core/nozzle/nozzle.h"

/* A cell's equations involve two cells on each side. */
enum { SCHEME_REACH = 2, SCHEME_BAND_REACH = GAS_VARIABLES * (SCHEME_REACH + 1) - 1 };

/* What a derivative treats as constant. With nothing frozen it is exact. */
typedef struct {
    bool dissipation; /* its coefficients: the wave speed and the pressure switch */
    bool inlet;       /* the ghost cell */
} Frozen;

NozzleWork *scheme_work(Pool *pool, size_t cells);

/* R_i = F_{i+1/2} - F_{i-1/2} + dx xi_i g_i */
void scheme_residual(const Nozzle *nozzle, const double *w, double *residual);

/* dR/dw at the nozzle's flow, into its jacobian. */
void scheme_jacobian(const Nozzle *nozzle, Frozen frozen);

/* For one cell's w: g, and derivative[m][n] = df_m/dw_n. */
void scheme_source(const double *w, double *source);
void scheme_flux_derivative(const double *w, double derivative[GAS_VARIABLES][GAS_VARIABLES]);
