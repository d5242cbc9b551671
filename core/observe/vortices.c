#include "core/observe/vortices.h"

#include <lapacke.h>

enum { WORKSPACE = 8 }; /* 3 n - 1 */

/* With A the gradient, S^2 + Omega^2 is the symmetric part of A A. */
static double middle_eigenvalue(const PointGradient *a) {
    double matrix[9] = {0}, values[3], work[WORKSPACE];
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            for (size_t k = 0; k < 3; k++)
                matrix[3 * i + j] += (a->at[i][k] * a->at[k][j] + a->at[j][k] * a->at[k][i]) / 2;
    const lapack_int info =
        LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'U', 3, matrix, 3, values, work, WORKSPACE);
    return info == 0 ? values[1] : NAN;
}

static void measure_point(void *context, size_t j, size_t n, const PointGradient *gradient) {
    const Vortices *vortices = context;
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
        const size_t next = (c + 1) % 3, last = (c + 2) % 3;
        volume_plane(&vortices->vorticity, j, c)[n] =
            gradient->at[last][next] - gradient->at[next][last];
    }
    vortices->lambda2[j * volume_area(&vortices->vorticity) + n] = middle_eigenvalue(gradient);
}

Vortices vortices_new(Pool *pool, const Volume *velocity) {
    Vortices vortices = {volume_new(pool, &velocity->grid),
                         POOL_NEW(pool, velocity->grid.ny * volume_area(velocity), double)};
    volume_visit_gradient(velocity, measure_point, &vortices);
    return vortices;
}
