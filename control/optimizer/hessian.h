/* The Hessian of J for weak blowing on a parallel laminar flow. It couples no two Fourier modes, so
 * it is a small Hermitian matrix for each, over the knots and walls. A growing layer is taken as
 * parallel at the middle of the control's window. */
#pragma once

#include "control/problem.h"

typedef struct {
    const Problem *problem;
    const PatchSettings *patch;
    size_t knots, walls; /* that are free; entry knot * walls + wall of a mode */
    Wall wall[WALL_COUNT];
    size_t size, lanes; /* of a matrix; and the matrices of a block */
    /* [own block][lane][column][row], below the diagonal. The rest is free for a factor. */
    double complex *matrices;
    double *diagonals;
    struct Response *response;
} Hessian;

Hessian hessian_new(Pool *pool, const Problem *problem);

/* Of a mode that the control moves; else NULL. */
double complex *hessian_matrix(const Hessian *hessian, size_t block, size_t lane);

static inline double *hessian_diagonal(const Hessian *hessian, size_t block, size_t lane) {
    return hessian->diagonals + (block * hessian->lanes + lane) * hessian->size;
}

/* In the variables of the control. It costs a fraction of one evaluation of J. Collective. */
Status hessian_compute(const Hessian *hessian);
