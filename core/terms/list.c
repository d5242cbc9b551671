#include "core/terms/list.h"

#include "core/step/balance.h"
#include "core/terms/force.h"

#define TERM_ADDRESS(name, derivative) &name##_TERM,
static const Term *const TERMS[TERM_COUNT] = {TERM_LIST(TERM_ADDRESS)};

/* The terms reserve their memory in the states, so they come before the first of those. */
Status solver_new(Pool *pool, const SolverSettings *settings, Solver **solver) {
    Solver *made = *solver = POOL_NEW(pool, 1, Solver);
    TRY(solver_init(pool, settings, made));
    for (size_t n = 0; n < TERM_COUNT; n++) {
        made->models[n] = TERMS[n]->make(pool, made);
        made->terms[n] = made->models[n] ? TERMS[n] : NULL;
    }
    made->balance = state_reserve_values(&made->grid, NULL, balance_size(settings) * LANE_COUNT);
    made->carry = state_new(pool, &made->grid);
    /* A parallel base flow is held steady by its pressure gradient, or by a force. */
    if (flow_is_spatial(&settings->flow))
        force_add_base_residual(pool, made);
    made->base_sources = made->sources;
    return STATUS_OK;
}
