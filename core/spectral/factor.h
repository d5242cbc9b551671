/* The banded solves in y, with their boundary conditions, on the eight modes of a block at once. */
#pragma once

#include <stdbool.h>

#include "core/spectral/banded.h"

/* A boundary polynomial that is both a trial and a test function, as a wall stress needs. */
typedef struct {
    Lanes along[BASIS_MAX_BOUNDARY];   /* test, plus what keeps the free-stream condition */
    Lanes measure[BASIS_MAX_BOUNDARY]; /* the Schur complement of the boundary rows, times test */
    Lanes inverse_response;            /* 1 / (measure . along) */
    double test[BASIS_MAX_BOUNDARY];
} Slip;

/* The matrix of a form as L^T D L, where (L s)_n = s_n + first_n s_{n-2} + second_n s_{n-4} in
 * the rows of the test functions. Factoring costs little more than a solve, so it is done on the
 * spot: nothing is stored, and the time step may change freely. */
typedef struct {
    /* With a free stream the top value is unknown: adding any multiple of direction to the
     * boundary coefficients keeps the other conditions, and top . (L s) = 0 is the last one. */
    Lanes direction[BASIS_MAX_BOUNDARY];
    Lanes inverse_response; /* 1 / (top . direction) */
    Slip slip[WALL_COUNT];
    size_t slips;
    Lanes *top;
    Lanes *pivot, *inverse_pivot, *first, *second;
    const Basis *basis;
    bool free_stream;
    bool shifts_mean; /* a uniform force holds the first lane's mean, under slip */
} Factor;

/* A column of coefficients with four rows of zeros after it, for the substitutions. */
Lanes *factor_column_new(Pool *pool, size_t size);
void factor_init(Pool *pool, size_t size, Factor *factor);

void factor_form(Factor *factor, const Basis *basis, const Form *form);
/* After factor_form: imposes (D + decay) D^d s = 0 at the top for d < order. */
void factor_free_stream(Factor *factor, const Lanes *decay);
/* After factor_form, in place of that: imposes (D^2 - k2) s = 0 at the top, or D s = 0 in a
 * Dirichlet basis, and leaves this derivative there unknown. */
void factor_lid(Factor *factor, const Lanes *k2, size_t unknown);
/* After those: frees derivative order - 1 on the lower wall or both, whose condition is then the
 * natural one. */
void factor_slip(Factor *factor, const Form *form, size_t walls);
/* Holds the first lane's mean at zero; under slip it comes last, and otherwise before a condition
 * at the top. Of the test functions only Dirichlet function 2 has a mean, so a uniform force enters
 * that row alone, and replacing the row is solving for the force. Under slip such a force adds a
 * constant. */
void factor_pin_mean(Factor *factor);

/* On entry: the boundary coefficients, then the right-hand side. On exit: the solution.
 * Under slip, boundary_load is the right-hand side in the boundary rows. */
void factor_solve(const Factor *factor, const Lanes *boundary_load, Lanes *column);

/* Moves the boundary rows of a right-hand side out, and leaves zeros. */
void factor_split(const Basis *basis, Lanes *column, Lanes *boundary_load);

/* The solve's parts: column = L^-T column in the rows from last on; column = L^-1 column; and
 * column = D^-1 column in the rows of the test functions. */
void factor_substitute_down(const Factor *factor, size_t last, Lanes *column);
void factor_substitute_up(const Factor *factor, Lanes *column);
void factor_divide(const Factor *factor, Lanes *column);
/* column -= along (measure . column) / (top . direction), for vectors of the given lengths. */
void factor_project(const Factor *factor, const Lanes *measure, size_t measure_size,
                    const Lanes *along, size_t along_size, Lanes *column);
