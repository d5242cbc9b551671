/* The state of the flow: its deviation from the base flow, as Lanes [own block][p or q][ny].
 *
 * For each mode p = v / k is expanded in the clamped basis and q = eta / k in the Dirichlet basis,
 * so that |u|^2 + |v|^2 + |w|^2 = |p'|^2 + k^2 |p|^2 + |q|^2. The mean mode has q = U + iW.
 * Adjoint states have the same form, and pair with states through state_dot.
 *
 * After the flow come the other parts of the grid's layout, the memory of the models. So a step is
 * a function of the state alone, and a copy or a checkpoint is complete. */
#pragma once

#include "core/spectral/grid.h"
#include "core/spectral/product.h"
#include "core/state/archive.h"

typedef enum { VARIABLE_P, VARIABLE_Q, VARIABLE_COUNT } Variable;

static inline const Basis *variable_basis(const Grid *grid, Variable variable) {
    return variable == VARIABLE_P ? &grid->p : &grid->q;
}

static inline size_t state_offset(const Grid *grid, size_t block, Variable variable) {
    return (block * VARIABLE_COUNT + variable) * grid->settings.ny;
}

static inline size_t state_size(const Grid *grid) {
    return state_offset(grid, grid->own.count, VARIABLE_P);
}

/* With the models' memory. */
static inline size_t state_extent(const Grid *grid) {
    return grid->layout.size;
}

/* Adds a part to the layout, before any state is made. Returns its offset. */
size_t state_reserve(Grid *grid, StatePart part);
/* The same for values that every rank has, and that have no sensitivity. */
size_t state_reserve_values(Grid *grid, const char *name, size_t values);

static inline double *state_memory(const Lanes *state, size_t offset) {
    return (double *)(state + offset);
}

/* One block for a Lookahead; none past the last. */
static inline Region state_region(const Grid *grid, const Lanes *state, size_t block) {
    if (block >= grid->own.count)
        return (Region){0};
    return (Region){state + state_offset(grid, block, VARIABLE_P), grid->settings.ny,
                    VARIABLE_COUNT, VARIABLE_COUNT};
}

/* Of the flow alone, over all ranks. */
double state_bytes(const GridSettings *settings);

Lanes *state_new(Pool *pool, const Grid *grid);
void state_copy(const Grid *grid, const Lanes *from, Lanes *to);
void state_copy_memory(const Grid *grid, const Lanes *from, Lanes *to);
void state_scale(const Grid *grid, double factor, Lanes *state);
void state_keep(const Grid *grid, Lanes *state, const Archive *archive);

/* The sum of a b over coefficients and modes, with their multiplicity, for arrays that have so
 * many Lanes a block. Collective. */
double blocks_dot(const Grid *grid, size_t rows, const Lanes *a, const Lanes *b);
/* The same over the differentiated parts of two states. */
double state_dot(const Grid *grid, const Lanes *a, const Lanes *b);

/* Adds the real part of (p, q) exp(i (kx x + kz z)); harmonics may be negative. NULL is zero.
 * For the mean mode q is U + iW. */
void state_add_wave(const Grid *grid, long harmonic_x, long harmonic_z, const double complex *p,
                    const double complex *q, Lanes *state);

/* Adds the flow of a state on a grid that is nowhere finer. The bases are hierarchical, so that is
 * exact. Collective. */
void state_add_coarse(const Grid *coarse, double factor, const Lanes *from, const Grid *grid,
                      Lanes *state);

/* The modes of one kz, [harmonic][p or q][ny], on every rank. Collective. */
double complex *state_row(Pool *pool, const Grid *grid, long harmonic_z, const Lanes *state);
void state_add_row(const Grid *grid, long harmonic_z, const double complex *row, Lanes *state);

/* The mean mode has no p. The place of its first coefficient holds the mean of v, which is the same
 * at every height. These take the coefficients of the block that has the mean mode. */
static inline double state_mean_v(const Lanes *coefficients) {
    return coefficients[0].at[0];
}

static inline double *state_mean_v_place(Lanes *coefficients) {
    return &coefficients[0].at[0];
}
