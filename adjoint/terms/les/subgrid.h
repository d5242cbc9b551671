/* The transpose of the subgrid stress's derivative, with the coefficient held fixed. */
#pragma once

#include "core/terms/les/subgrid.h"

/* Leaves in the model's exchange the state's strain, then the sensitivities to the fluxes. */
void subgrid_test_transpose(const Solver *solver, size_t block, const Lanes *state,
                            const Lanes *terms);

/* After that for every block: adds the transpose of the work on the planes. Collective. */
void subgrid_transpose(const Solver *solver, const Lanes *state, Lanes *sensitivity);
