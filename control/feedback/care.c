/* The structure-preserving doubling algorithm (Chu, Fan and Lin 2005). It is all matrix products
 * and solves of the size of a, where the Hamiltonian's Schur form has twice that size. */
#include "control/feedback/care.h"

#include <math.h>

enum { MOST_DOUBLINGS = 60, MOST_REFINEMENTS = 3 };
/* What is still to be added to h is of the order of |e|^2 |h|. */
static const double CONVERGED = 1e-7;

/* e tends to 0 and h to the solution. */
typedef struct {
    Matrix e, g, h;
} Doubling;

static void make_hermitian(Pool *pool, Matrix a) {
    matrix_add(a, 1, matrix_adjoint(pool, a));
    matrix_scale(a, 0.5);
}

/* The Cayley transform. With s = a - shift I and w = s + g s^-* q,
 * e = I + 2 shift w^-1, g = 2 shift w^-1 g s^-*, h = 2 shift w^-* q s^-1. */
static Status transform(Pool *pool, Matrix a, Matrix b, Matrix q, double shift, Doubling *start) {
    const size_t n = a.rows;
    const Matrix w = matrix_copy(pool, a), s_inverse = matrix_identity(pool, n);
    matrix_shift(w, -shift);
    TRY(matrix_solve(w, s_inverse));
    const Matrix s_b = matrix_product(pool, s_inverse, b);
    matrix_add_product(w, 1, b, AS_IS, matrix_inner(pool, s_b, q), AS_IS);
    start->e = matrix_identity(pool, n);
    TRY(matrix_solve(w, start->e));
    matrix_scale(start->e, 2 * shift);
    start->g = matrix_product(pool, matrix_product(pool, start->e, b), matrix_adjoint(pool, s_b));
    start->h = matrix_inner(pool, start->e, matrix_product(pool, q, s_inverse));
    matrix_shift(start->e, 1);
    return STATUS_OK;
}

/* With w = I + g h: e <- e w^-1 e, g <- g + e w^-1 g e*, h <- h + e* h w^-1 e. */
static Status double_once(Pool *pool, const Doubling *now) {
    const Matrix w = matrix_product(pool, now->g, now->h);
    const Matrix w_e = matrix_copy(pool, now->e), w_g = matrix_copy(pool, now->g);
    matrix_shift(w, 1);
    Factors factors;
    TRY(matrix_factor(pool, w, &factors));
    TRY(factors_solve(&factors, w_e));
    TRY(factors_solve(&factors, w_g));
    matrix_add_product(now->g, 1, matrix_product(pool, now->e, w_g), AS_IS, now->e, ADJOINT);
    matrix_add_product(now->h, 1, now->e, ADJOINT, matrix_product(pool, now->h, w_e), AS_IS);
    matrix_assign(now->e, matrix_product(pool, now->e, w_e));
    return STATUS_OK;
}

/* Adds the solution to x. */
static Status add_solution(Pool *pool, Matrix a, Matrix b, Matrix q, double shift, Matrix x) {
    Doubling now;
    TRY(transform(pool, a, b, q, shift, &now));
    for (int j = 0; !(matrix_norm(now.e) < CONVERGED); j++) {
        SCRATCH_POOL(scratch);
        const Status status = double_once(&scratch, &now);
        if (status != STATUS_OK || j == MOST_DOUBLINGS)
            return FAIL(STATUS_NUMERICAL, "the Riccati equation has no stabilising solution");
    }
    matrix_add(x, 1, now.h);
    make_hermitian(pool, x);
    return STATUS_OK;
}

/* The left side of the equation. */
static Matrix defect_of(Pool *pool, Matrix a, Matrix b, Matrix q, CareSolution *solution) {
    const Matrix linear = matrix_product(pool, solution->x, a);
    const Matrix feedback = matrix_inner(pool, b, solution->x);
    const Matrix quadratic = matrix_inner(pool, feedback, feedback);
    const Matrix defect = matrix_adjoint(pool, linear);
    matrix_add(defect, 1, linear);
    matrix_add(defect, -1, quadratic);
    matrix_add(defect, 1, q);
    solution->residual =
        matrix_norm(defect) / (2 * matrix_norm(linear) + matrix_norm(quadratic) + matrix_norm(q));
    return defect;
}

/* The doublings are fewest for a shift near the geometric mean of the extreme rates. The diagonal
 * stands in for them. */
static double choose_shift(Matrix a) {
    double logarithms = 0;
    size_t count = 0;
    for (size_t i = 0; i < a.rows; i++)
        if (cabs(*matrix_at(a, i, i)) > 0) {
            logarithms += log(cabs(*matrix_at(a, i, i)));
            count++;
        }
    return count ? exp(logarithms / (double)count) : 1;
}

Status care_solve(Pool *pool, Matrix a, Matrix b, Matrix q, double target, CareSolution *solution) {
    *solution = (CareSolution){matrix_new(pool, a.rows, a.rows), INFINITY};
    const double shift = choose_shift(a);
    Matrix closed = a, defect = q;
    /* The error of x solves the same equation for the closed loop, with the defect as q: Newton's
     * step with its quadratic term kept. */
    for (int pass = 0; pass <= MOST_REFINEMENTS && solution->residual > target; pass++) {
        TRY(add_solution(pool, closed, b, defect, shift, solution->x));
        defect = defect_of(pool, a, b, q, solution);
        closed = matrix_copy(pool, a);
        matrix_add_product(closed, -1, b, AS_IS, matrix_inner(pool, b, solution->x), AS_IS);
    }
    return STATUS_OK;
}
