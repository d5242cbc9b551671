#pragma once

#include "core/state/velocity.h"

enum { TANGENT_VELOCITIES = 2 * COMPONENT_COUNT };

/* For a tangent: fills the exchange with the velocity of state - reference, then the change's. */
void velocity_to_planes_tangent(const Solver *solver, const Mesh *mesh, const Lanes *state,
                                const Lanes *reference, const Lanes *change);

/* The transpose of velocity_to_planes, added to sensitivity. */
static inline void velocity_to_planes_transpose(const Solver *solver, const Mesh *mesh,
                                                Lanes *sensitivity) {
    velocity_test(solver, &solver->exchange, &mesh->values_transposed,
                  solver->settings.flow.net_flux, sensitivity);
}
