#include "core/step/balance.h"

#include "core/spectral/fourier.h"
#include "core/step/implicit.h"

/* The memory is [tile][entry], and zero for the tiles of other ranks. */
enum { ENTRY_FORCE = WALL_COUNT, ENTRY_COUNT };

size_t balance_size(const SolverSettings *settings) {
    return ENTRY_COUNT * (flow_is_spatial(&settings->flow) && balance_gives_friction(settings)
                              ? mode_counts(&settings->grid).tiles
                              : 1);
}

BalanceStage balance_begin(const Step *step, size_t stage, Variable variable, const Lanes *load) {
    BalanceStage made = {.step = step, .stage = stage, .variable = variable};
    memcpy(made.load, load, sizeof made.load);
    return made;
}

/* Of the residuals of the boundary polynomials. The first function after them gives G. */
static void find_reactions(const Solver *solver, size_t block, const BalanceStage *stage,
                           const Lanes *sum, Lanes *reaction) {
    const Basis *basis = variable_basis(&solver->grid, stage->variable);
    const Form form = implicit_form(&solver->grid.block[block], stage->variable,
                                    stage_diffusion(solver, stage->step, stage->stage));
    Lanes residual[BASIS_MAX_BOUNDARY];
    for (size_t n = 0; n < BASIS_MAX_BOUNDARY; n++) {
        residual[n] = banded_row(basis, &form, n, sum);
        lanes_add(1, -1, &stage->load[n], &residual[n]);
    }
    if (stage->variable == VARIABLE_Q && flow_holds_rate(&solver->settings.flow))
        lanes_add(1, -basis_mean(basis, 0, 0) / basis_mean(basis, 0, basis->boundary),
                  &residual[basis->boundary], &residual[0]);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        for (size_t n = 0; n < basis->boundary; n++)
            lanes_add(1, -basis->height * basis->lift[wall][basis->order - 1][n], &residual[n],
                      &reaction[wall]);
}

/* Without variation in z, u = i p', but U = Re q. The weights of the force are those that the
 * stages' terms have in the whole step. */
void balance_add(const Solver *solver, size_t block, const BalanceStage *stage, const Lanes *terms,
                 const Lanes *sum, Lanes *state) {
    const Block *modes = &solver->grid.block[block];
    const Basis *basis = variable_basis(&solver->grid, stage->variable);
    const double diffusion = stage_diffusion(solver, stage->step, stage->stage);
    Lanes *entries = state + solver->balance + modes->first_x / BLOCK_MODES * ENTRY_COUNT;
    const StageWeights *weights = &solver->scheme.stage[stage->stage];
    Lanes impulse[WALL_COUNT] = {0};
    if (stage->stage == 0 && stage->variable == VARIABLE_P)
        lanes_clear(ENTRY_COUNT, entries);
    if (stage->variable == VARIABLE_Q && modes->has_mean)
        entries[ENTRY_FORCE].at[0] +=
            terms[0].at[0] / basis_mean(basis, 0, 0) *
            (weights->gamma + (stage->stage + 1 < solver->scheme.stages ? weights[1].zeta : 0));
    if (solver->settings.flow.slip)
        return;
    find_reactions(solver, block, stage, sum, impulse);
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        for (size_t n = 0; n < basis->size; n++)
            lanes_add(1, -wall_inward(wall) * diffusion * basis->end[wall][basis->order][n],
                      &sum[n], &impulse[wall]);
        for (size_t lane = modes->has_mean; stage->variable == VARIABLE_P && lane < BLOCK_MODES;
             lane++)
            entries[wall].mode[lane] += I * impulse[wall].mode[lane] / stage->step->dt;
        if (stage->variable == VARIABLE_Q && modes->has_mean)
            entries[wall].at[0] += impulse[wall].at[0] / stage->step->dt;
    }
}

MeanBalance balance_of_mean(const Solver *solver, const Lanes *state) {
    double values[ENTRY_COUNT];
    for (size_t n = 0; n < ENTRY_COUNT; n++)
        values[n] = state[solver->balance + n].at[0];
    team_sum(values, ENTRY_COUNT);
    return (MeanBalance){{values[WALL_LOWER], values[WALL_UPPER]}, values[ENTRY_FORCE]};
}

/* The memory of all ranks. */
static Lanes *gathered(Pool *pool, const Solver *solver, const Lanes *state) {
    const size_t size = balance_size(&solver->settings);
    Lanes *entries = POOL_NEW(pool, size, Lanes);
    memcpy(entries, state + solver->balance, size * sizeof *entries);
    team_sum((double *)entries, size * LANE_COUNT);
    return entries;
}

void balance_add_friction(const Solver *solver, const Lanes *state, Wall wall, double sign,
                          size_t points, double *stress) {
    if (!balance_gives_friction(&solver->settings))
        return;
    SCRATCH_POOL(pool);
    const Lanes *entries = gathered(&pool, solver, state);
    const size_t count = flow_is_spatial(&solver->settings.flow) ? highest_harmonic(points) + 1 : 1;
    double complex *harmonics = POOL_NEW(&pool, count, double complex);
    double *excess = POOL_NEW(&pool, points, double);
    for (size_t k = 0; k < count; k++)
        harmonics[k] = entries[k / BLOCK_MODES * ENTRY_COUNT + wall].mode[k % BLOCK_MODES];
    fourier_synthesise(count, harmonics, points, excess);
    for (size_t i = 0; i < points; i++)
        stress[i] += sign * excess[i];
}

void balance_keep(const Solver *solver, Lanes *state, const Archive *archive) {
    SCRATCH_POOL(pool);
    const size_t size = balance_size(&solver->settings);
    Lanes *entries = gathered(&pool, solver, state);
    keep_optional(archive, "march.balance", (double *)entries, size * LANE_COUNT);
    for (size_t n = 0, block = 0; n < size; n++)
        if (grid_find(&solver->grid, n / ENTRY_COUNT * BLOCK_MODES, 0, &block))
            state[solver->balance + n] = entries[n];
}
