#include "core/terms/list.h"

#include "core/step/balance.h"
#include "core/terms/force.h"
#include "core/terms/les/subgrid.h"
#include "core/terms/wall_model/model.h"

/* Each reserves its memory in the states, so they come before the first of those. */
static void add_terms(Pool *pool, Solver *solver) {
    const Term **next = solver->terms;
    if (solver->settings.les.model != LES_NONE) {
        solver->les = les_new(pool, solver);
        *next++ = &SUBGRID_TERM;
    }
    if (solver->settings.flow.slip) {
        solver->grid.wall_parts = PART_COUNT;
        solver->stress = wall_stress_new(pool, solver);
        *next++ = &WALL_STRESS_TERM;
        solver->wall_model = wall_model_new(pool, solver);
        *next = &WALL_MODEL_TERM;
    }
}

Status solver_new(Pool *pool, const SolverSettings *settings, Solver **solver) {
    Solver *made = *solver = POOL_NEW(pool, 1, Solver);
    TRY(solver_init(pool, settings, made));
    add_terms(pool, made);
    made->balance = state_reserve(&made->grid, balance_size(settings) * LANE_COUNT);
    made->carry = state_new(pool, &made->grid);
    /* A parallel base flow is held steady by its pressure gradient, or by a force. */
    if (flow_is_spatial(&settings->flow))
        force_add_base_residual(pool, made);
    return STATUS_OK;
}

double solver_state_bytes(const SolverSettings *settings, size_t ranks) {
    return state_bytes(&settings->grid, ranks) + les_memory_bytes(settings, ranks) +
           wall_memory_bytes(settings, ranks) + (double)(balance_size(settings) * sizeof(Lanes));
}

double solver_bytes(const SolverSettings *settings, size_t ranks, size_t threads) {
    return solver_init_bytes(settings, ranks, threads) + solver_state_bytes(settings, ranks) +
           les_bytes(settings, ranks, threads);
}
