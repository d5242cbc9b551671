#include "adjoint/terms/term.h"

static bool never(const Solver *solver) {
    (void)solver;
    return false;
}

const TermDerivative ZERO_DERIVATIVE = {0}, NO_DERIVATIVE = {.holds = never};

#define DERIVATIVE_ADDRESS(name, derivative) &(derivative),
const TermDerivative *const DERIVATIVES[TERM_COUNT] = {TERM_LIST(DERIVATIVE_ADDRESS)};

Status derivatives_check(const Solver *solver) {
    FOR_DERIVATIVES (n, solver, holds)
        if (!DERIVATIVES[n]->holds(solver))
            return FAIL(STATUS_BAD_INPUT, "the adjoint does not follow this %s; choose another",
                        solver->terms[n]->name);
    return STATUS_OK;
}
