/* The balance of the mean momentum in x, as the discrete equations keep it.
 *
 * The stress that holds the flow at a wall is the residual of its equation, tested with the
 * polynomial psi that is 1 there. With G the force that holds a flow rate,
 *
 *     stress / height = R(psi) + G mean(psi) - M(psi, du/dt) - nu K(psi, u).
 *
 * That is nu dU/dn only if the grid resolves the wall's layer, which that of an LES does not. A
 * state remembers the excess over nu dU/dn, as a mean over the last step. */
#pragma once

#include "core/state/archive.h"
#include "core/step/step.h"

/* Whether the friction that is reported includes the excess. */
static inline bool balance_gives_friction(const SolverSettings *settings) {
    return settings->les.model != LES_NONE && !settings->flow.slip;
}

/* The Lanes in a state's memory. */
size_t balance_size(const SolverSettings *settings);

/* The block of the mean mode, and those of a spanwise mean whose friction is wanted along x. */
static inline bool balance_covers(const Solver *solver, size_t block) {
    const Block *modes = &solver->grid.block[block];
    return modes->has_mean || (modes->harmonic_z == 0 && flow_is_spatial(&solver->settings.flow) &&
                               balance_gives_friction(&solver->settings));
}

typedef struct {
    const Step *step;
    size_t stage;
    Variable variable;
    Lanes load[BASIS_MAX_BOUNDARY];
} BalanceStage;

/* Before a stage's solve, from its right-hand side; and after it, from its explicit terms and s. */
BalanceStage balance_begin(const Step *step, size_t stage, Variable variable, const Lanes *load);
void balance_add(const Solver *solver, size_t block, const BalanceStage *stage, const Lanes *terms,
                 const Lanes *sum, Lanes *state);

/* These are collective. */
typedef struct {
    double excess[WALL_COUNT];
    double force; /* the mean over the box of the volume forces along x */
} MeanBalance;

MeanBalance balance_of_mean(const Solver *solver, const Lanes *state);

/* If the balance gives the friction: adds the excess at so many even points in x, with a sign. */
void balance_add_friction(const Solver *solver, const Lanes *state, Wall wall, double sign,
                          size_t points, double *stress);

void balance_keep(const Solver *solver, Lanes *state, const Archive *archive);
