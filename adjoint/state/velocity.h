#pragma once

#include "core/state/velocity.h"

/* The transpose of velocity_to_planes, added to sensitivity. */
static inline void velocity_to_planes_transpose(const Solver *solver, const Mesh *mesh,
                                                Lanes *sensitivity) {
    velocity_test(solver, &solver->exchange, &mesh->values_transposed, sensitivity);
}
