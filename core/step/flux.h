/* Between the momentum fluxes and the right-hand sides of the equations for p and q.
 *
 * Each way is the transpose of the other. A flux works against the strain, so the way back also
 * gives the strain of a flow, and serves the subgrid models as well as the adjoint. */
#pragma once

#include "core/step/solver.h"

/* A symmetric tensor on the planes. The pressure absorbs its yy part: XX = uu - vv and
 * ZZ = ww - vv. A force may follow. As a strain they hold du/dx, dw/dz, du/dz + dw/dx,
 * du/dy + dv/dx and dw/dy + dv/dz, and the velocity follows. */
typedef enum {
    PRODUCT_XX,
    PRODUCT_ZZ,
    PRODUCT_XZ,
    PRODUCT_XY,
    PRODUCT_ZY,
    PRODUCT_COUNT,
    PRODUCT_FORCE = PRODUCT_COUNT,
    PRODUCT_COUNT_FORCED = PRODUCT_FORCE + COMPONENT_COUNT
} Product;

/* What the planes hand to the wall-normal phase. The fluxes across y keep their derivative for the
 * test functions; all else is summed into a force, which has a y part only if there is a true one.
 * As a strain they hold u, w, du/dy + dv/dx, dw/dy + dv/dz and v. */
typedef enum {
    FLUX_FORCE_X,
    FLUX_FORCE_Z,
    FLUX_XY,
    FLUX_ZY,
    FLUX_COUNT,
    FLUX_FORCE_Y = FLUX_COUNT,
    FLUX_COUNT_FORCED
} Flux;

/* force = f - d/dx (XX, XZ) - d/dz (XZ, ZZ), for so many fluxes. */
static inline void flux_from_products(size_t width, const Lanes *kx, double kz,
                                      const Lanes *product, Lanes *flux) {
    FOR_LANES (l) {
        const Vector xz = product[PRODUCT_XZ].part[l];
        Vector force_x = -times_i(kx->part[l] * product[PRODUCT_XX].part[l] + kz * xz);
        Vector force_z = -times_i(kx->part[l] * xz + kz * product[PRODUCT_ZZ].part[l]);
        if (width > FLUX_FORCE_Y) {
            force_x += product[PRODUCT_FORCE + COMPONENT_U].part[l];
            force_z += product[PRODUCT_FORCE + COMPONENT_W].part[l];
            flux[FLUX_FORCE_Y].part[l] = product[PRODUCT_FORCE + COMPONENT_V].part[l];
        }
        flux[FLUX_FORCE_X].part[l] = force_x;
        flux[FLUX_FORCE_Z].part[l] = force_z;
        flux[FLUX_XY].part[l] = product[PRODUCT_XY].part[l];
        flux[FLUX_ZY].part[l] = product[PRODUCT_ZY].part[l];
    }
}

/* Its transpose. */
static inline void flux_spread(size_t width, const Lanes *kx, double kz, const Lanes *flux,
                               Lanes *product) {
    FOR_LANES (l) {
        const Vector force_x = flux[FLUX_FORCE_X].part[l], force_z = flux[FLUX_FORCE_Z].part[l];
        product[PRODUCT_XX].part[l] = times_i(kx->part[l] * force_x);
        product[PRODUCT_ZZ].part[l] = times_i(kz * force_z);
        product[PRODUCT_XZ].part[l] = times_i(kz * force_x + kx->part[l] * force_z);
        product[PRODUCT_XY].part[l] = flux[FLUX_XY].part[l];
        product[PRODUCT_ZY].part[l] = flux[FLUX_ZY].part[l];
        if (width > FLUX_FORCE_Y) {
            product[PRODUCT_FORCE + COMPONENT_U].part[l] = force_x;
            product[PRODUCT_FORCE + COMPONENT_V].part[l] = flux[FLUX_FORCE_Y].part[l];
            product[PRODUCT_FORCE + COMPONENT_W].part[l] = force_z;
        }
    }
}

/* The Legendre moments [degree][flux] of a block's fluxes, in the calling thread's series. X then
 * stands for the direction along k, and Z for that across it. */
Lanes *flux_moments(const Solver *solver, size_t block, const Transform *to_moments, size_t width,
                    Rows in, const Lookahead *ahead);

/* terms[p or q][n] += mean of phi_n . f + (u_n' + dv_n/dx) XY + (w_n' + dv_n/dz) ZY, where
 * phi_n = (u_n, v_n, w_n) is the velocity of basis function n. */
void flux_test(const Solver *solver, size_t block, const Transform *to_moments, size_t width,
               Rows in, Lanes *terms, const Lookahead *ahead);

/* Its transpose. With a mesh's values, that is the strain of the flow with these coefficients. */
void flux_strain(const Solver *solver, size_t block, const Transform *to_planes, size_t width,
                 const Lanes *coefficients, Rows out, const Lookahead *ahead);

/* The strain of a whole state on the plain mesh, as the first fields of so many in an exchange. */
void flux_strain_to_planes(const Solver *solver, const Lanes *state, size_t width,
                           const Exchange *exchange, size_t fields);

/* The base flow's strain and velocity on the plain mesh, [own pair][product][line]. */
double *flux_base_lines(Pool *pool, const Solver *solver);
