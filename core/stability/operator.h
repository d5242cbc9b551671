/* The Orr-Sommerfeld and Squire equations in the Galerkin form of the solver. With
 * S = alpha U + beta W, clamped test functions psi and Dirichlet ones chi, in the mean over y,
 *
 *   d/dt (psi' p' + k^2 psi p) = -i (psi' (S p' - S' p) + k^2 psi S p)
 *                                - nu (psi'' p'' + 2 k^2 psi' p' + k^4 psi p)
 *   d/dt chi q = -i chi (S q + (beta U' - alpha W') p) - nu (chi' q' + k^2 chi q).
 *
 * A uniform V adds V (psi'' p' + k^2 psi p' + 2 k^2 psi' p) and V chi' q. The trial functions
 * satisfy the boundary conditions. */
#pragma once

#include <stdbool.h>

#include "core/stability/galerkin.h"
#include "core/stability/modes.h"

/* The terms that hold one component of the laminar flow, written here for U. */
typedef struct {
    const double *speed, *slope; /* at the points of the quadrature */
    Matrix shear;                /* psi' (U p' - U' p) */
    Matrix p, q;                 /* psi U p and chi U q */
    Matrix coupling;             /* chi U' p */
} Advection;

/* All that depends on neither alpha nor the viscosity, which may be changed between pencils.
 * V then changes with it, so that the laminar profile stays a solution. */
typedef struct {
    FlowSettings flow;
    double beta;
    Space p, q;
    Matrix p_gram[3], q_gram[2];
    Advection u, w;
    Matrix crossing_p[2], crossing_q; /* those of V, over nu: without and with k^2, and for q */
} WaveOperator;

/* Does not use problem->alpha. */
Status wave_operator_new(Pool *pool, const WaveProblem *problem, WaveOperator *wave);

/* A state holds p's coefficients past the boundary ones; then, if asked for, those of q; then the
 * value of p at each open wall. */
typedef struct {
    bool squire;
    bool open[WALL_COUNT];
} StateLayout;

/* mass d(state)/dt = dynamics state, where an open wall keeps its value. */
typedef struct {
    Matrix mass, dynamics;
    Matrix trial; /* from a state to all coefficients of p and then, if it is there, of q */
} Pencil;

Pencil wave_pencil(Pool *pool, const WaveOperator *wave, double complex alpha, StateLayout layout);

/* The same equations for z = root state, whose |z|^2 is the mean of |u|^2 over y. */
typedef struct {
    Pencil pencil;
    Matrix root;     /* upper triangular */
    Matrix dynamics; /* dz/dt = dynamics z */
} EnergySystem;

Status wave_energy_system(Pool *pool, const WaveOperator *wave, double alpha, StateLayout layout,
                          EnergySystem *system);

/* From z to all coefficients, like pencil.trial. */
Matrix energy_system_coefficients(Pool *pool, const EnergySystem *system);

/* The mean of weight |u|^2, as a form of so many coefficients. The weight is given at the points of
 * the quadrature, and NULL stands for 1. */
Matrix wave_energy_form(Pool *pool, const WaveOperator *wave, double alpha, const double *weight,
                        size_t coefficients);

/* The row that gives the pressure on a wall from z: as in the solver, the residual of the equation
 * for p, tested with the polynomial that carries that wall's velocity. */
Matrix wave_wall_pressure(Pool *pool, const WaveOperator *wave, double alpha,
                          const EnergySystem *system, Wall wall);

/* Refuses k = 0, where p and q are not defined. */
Status wave_check_wavenumber(double alpha, double beta);
/* Refuses a number of polynomials that leaves next to no test functions. */
Status wave_check_size(size_t size);
