/* Steady quasi-1-D Euler flow, f_x + xi g = 0 with xi = A_x/A, on equal cells of 0 < x < 1
 * (Chevalier and Berggren, in Chevalier 2002). Units are those of gas.h. */
#pragma once

#include <stdbool.h>

#include "core/nozzle/band.h"
#include "core/nozzle/gas.h"

typedef struct {
    bool supersonic; /* then no pressure is imposed */
    double pressure;
} Outlet;

typedef struct NozzleWork NozzleWork;

typedef struct {
    size_t cells;
    double back_pressure;
    double *xi; /* [cell]: the shape, which the caller sets */
    double *w;  /* [cell][GAS_VARIABLES] */
    Outlet outlet;
    double residual; /* the largest imbalance of a cell's fluxes */
    Band jacobian;
    NozzleWork *work;
} Nozzle;

Nozzle *nozzle_new(Pool *pool, size_t cells, double back_pressure);

/* Finds the flow of the shape, to round-off and whatever the nozzle held before. If there is none,
 * the status is STATUS_NUMERICAL. */
Status nozzle_solve(Nozzle *nozzle);

static inline double nozzle_centre(size_t cells, size_t cell) {
    return ((double)cell + 0.5) / (double)cells;
}

static inline Gas nozzle_gas(const Nozzle *nozzle, size_t cell) {
    return gas_from_conserved(nozzle->w + GAS_VARIABLES * cell);
}

/* xi at the cells from the coefficients of a polynomial, constant first. */
void nozzle_polynomial(size_t cells, const double *coefficients, size_t count, double *xi);

/* ln(A(x)/A(0)) at the cells' centres. */
static inline void nozzle_log_area(const Nozzle *nozzle, double *log_area) {
    double face = 0;
    for (size_t i = 0; i < nozzle->cells; i++) {
        const double rise = nozzle->xi[i] / (double)nozzle->cells;
        log_area[i] = face + rise / 2;
        face += rise;
    }
}

/* Those of the states that the boundary conditions put on the end faces. */
double nozzle_inlet_mach(const Nozzle *nozzle);
double nozzle_exit_mach(const Nozzle *nozzle);

/* Where the Mach number first falls through 1, or NaN. */
double nozzle_shock_position(const Nozzle *nozzle);
