#include "core/stability/shape.h"

#include "core/support/numbers.h"

static WaveVelocity velocity_at(const Basis *p_basis, const Basis *q_basis, double complex alpha,
                                double beta, const WaveShape *shape, double xi) {
    const double complex k = csqrt(alpha * alpha + square(beta));
    const double complex slope = series_at(p_basis, shape->p, 1, xi);
    const double complex q = series_at(q_basis, shape->q, 0, xi);
    return (WaveVelocity){.u = I * (alpha * slope - beta * q) / k,
                          .v = k * series_at(p_basis, shape->p, 0, xi),
                          .w = I * (beta * slope + alpha * q) / k};
}

void wave_velocity(const WaveProblem *problem, double complex alpha, const WaveShape *shape,
                   size_t count, const double *y, WaveVelocity *velocity) {
    SCRATCH_POOL(pool);
    const FlowSettings *flow = &problem->laminar->flow;
    const Basis p = basis_new(&pool, BASIS_CLAMPED, problem->size, flow->height);
    const Basis q = basis_new(&pool, BASIS_DIRICHLET, problem->size, flow->height);
    for (size_t j = 0; j < count; j++)
        velocity[j] = velocity_at(&p, &q, alpha, problem->beta, shape,
                                  2 * (y[j] - flow_bottom(flow)) / flow->height - 1);
}

/* By quadrature, since the form in p and q holds for real alpha only. */
static double mean_energy(const WaveOperator *wave, double complex alpha, const WaveShape *shape) {
    const Quadrature *rule = &wave->p.quadrature;
    double sum = 0;
    for (size_t g = 0; g < rule->count; g++) {
        const WaveVelocity at =
            velocity_at(&wave->p.basis, &wave->q.basis, alpha, wave->beta, shape, rule->xi[g]);
        sum += rule->weight[g] * (square(cabs(at.u)) + square(cabs(at.v)) + square(cabs(at.w)));
    }
    return sum;
}

WaveShape wave_shape(Pool *pool, const WaveOperator *wave, double complex alpha, Matrix state) {
    SCRATCH_POOL(scratch);
    const Pencil pencil = wave_pencil(&scratch, wave, alpha, (StateLayout){.squire = true});
    const Matrix all = matrix_product(pool, pencil.trial, state);
    const WaveShape shape = {.p = all.entries, .q = all.entries + wave->p.basis.size};
    double complex largest = 0;
    for (size_t n = 0; n < all.rows; n++)
        if (cabs(all.entries[n]) > cabs(largest))
            largest = all.entries[n];
    matrix_scale(all, cabs(largest) / largest / sqrt(mean_energy(wave, alpha, &shape)));
    return shape;
}
