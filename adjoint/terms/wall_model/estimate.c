#include "adjoint/terms/wall_model/estimate.h"

#include "adjoint/boundary/probe.h"

void estimate_tangent(const Estimate *estimate, const Lanes *change, Lanes *fluctuations) {
    for (size_t m = 0; m < EVENT_PLANES; m++)
        probe_read_change(estimate->solver, &estimate->probes[m], 0, change,
                          estimate_part(estimate, estimate->events, m * PART_COUNT));
    estimate_mirror(estimate);
    estimate_convolve(estimate, fluctuations);
}

void estimate_transpose(const Estimate *estimate, const Lanes *fluctuations, Lanes *sensitivity) {
    const Grid *grid = &estimate->solver->grid;
    const double friction = solver_wall_model(estimate->solver)->scales.friction;
    lanes_clear(EVENT_COUNT * wall_part_size(grid), estimate->events);
    for (size_t k = 0; k < KERNEL_COUNT; k++) {
        const Lanes *kernel = estimate_part(estimate, estimate->kernels, k);
        const Lanes *stress = wall_part(grid, fluctuations, (WallPart)(PART_X + k / EVENT_COUNT));
        Lanes *event = estimate_part(estimate, estimate->events, k % EVENT_COUNT);
        for (size_t n = 0; n < wall_part_size(grid); n++)
            for (size_t lane = 0; lane < BLOCK_MODES; lane++)
                event[n].mode[lane] +=
                    friction * conj(kernel[n - n % WALL_COUNT].mode[lane]) * stress[n].mode[lane];
    }
    estimate_mirror(estimate);
    for (size_t m = 0; m < EVENT_PLANES; m++)
        probe_read_transpose(estimate->solver, &estimate->probes[m], 0,
                             estimate_part(estimate, estimate->events, m * PART_COUNT),
                             sensitivity);
}
