/* Between the state and the velocity on the planes of a mesh. */
#pragma once

#include "core/step/solver.h"

/* In place, (along, across) to (u, w) = i (ex along - ez across, ez along + ex across), for so
 * many rows. The mean mode's U + iW is in across. */
void velocity_rotate(const Block *block, size_t rows, size_t stride, Lanes *along, Lanes *across);
/* Its transpose, and its inverse. */
void velocity_rotate_back(const Block *block, size_t rows, size_t stride, Lanes *u, Lanes *w);

/* Writes u, v, w of one block, whose coefficients are [p or q][ny], as the first fields of out. */
void velocity_of_block(const Solver *solver, const Mesh *mesh, size_t block,
                       const Lanes *coefficients, Rows out, const Lookahead *ahead);

/* Fills the exchange with the three components of state - reference, which may be NULL. */
void velocity_to_planes(const Solver *solver, const Mesh *mesh, const Lanes *state,
                        const Lanes *reference);

/* Adds to out, for each basis function, the product of its velocity with the vector field in the
 * exchange. With mesh.moments that is the mean over the box; with mesh.values_transposed it is
 * the transpose of velocity_to_planes. */
void velocity_test(const Solver *solver, const Exchange *exchange, const Transform *transform,
                   bool with_mean_v, Lanes *out);
