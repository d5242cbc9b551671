#include "core/terms/wall_model/estimate.h"

/* As parts of the matching height. */
static const double HEIGHTS[EVENT_PLANES] = {0.3, 0.6, 1};

Estimate *estimate_new(Pool *pool, const Solver *solver) {
    Estimate *estimate = POOL_NEW(pool, 1, Estimate);
    estimate->solver = solver;
    estimate->events = POOL_NEW(pool, EVENT_COUNT * wall_part_size(&solver->grid), Lanes);
    estimate->kernels = POOL_NEW(pool, KERNEL_COUNT * wall_part_size(&solver->grid), Lanes);
    for (size_t m = 0; m < EVENT_PLANES; m++)
        estimate->probes[m] = probe_new(pool, solver, HEIGHTS[m] * solver->settings.wall.height);
    return estimate;
}

void estimate_mirror(const Estimate *estimate) {
    for (size_t m = 0; m < EVENT_PLANES; m++)
        for (size_t block = 0; block < estimate->solver->grid.own.count; block++)
            lanes_scale(1, -1,
                        estimate_part(estimate, estimate->events, m * PART_COUNT) +
                            block * WALL_COUNT + WALL_UPPER);
}

void estimate_sense(const Estimate *estimate, const Lanes *state) {
    for (size_t m = 0; m < EVENT_PLANES; m++)
        probe_read(estimate->solver, &estimate->probes[m], 0, state,
                   estimate_part(estimate, estimate->events, m * PART_COUNT));
    estimate_mirror(estimate);
}

void estimate_convolve(const Estimate *estimate, Lanes *fluctuations) {
    const Grid *grid = &estimate->solver->grid;
    lanes_clear(wall_size(grid), fluctuations);
    for (size_t k = 0; k < KERNEL_COUNT; k++) {
        const Lanes *kernel = estimate_part(estimate, estimate->kernels, k);
        const Lanes *event = estimate_part(estimate, estimate->events, k % EVENT_COUNT);
        Lanes *stress = wall_part(grid, fluctuations, (WallPart)(PART_X + k / EVENT_COUNT));
        for (size_t n = 0; n < wall_part_size(grid); n++)
            for (size_t lane = 0; lane < BLOCK_MODES; lane++)
                stress[n].mode[lane] += kernel[n - n % WALL_COUNT].mode[lane] * event[n].mode[lane];
    }
    lanes_scale(wall_size(grid), solver_wall_model(estimate->solver)->scales.friction,
                fluctuations);
}

static bool choose(void *context, const Lanes *state, double time, double dt, Lanes *fluctuations) {
    (void)time, (void)dt;
    estimate_sense(context, state);
    estimate_convolve(context, fluctuations);
    return true;
}

void estimate_attach(Estimate *estimate, Solver *solver) {
    solver_wall_model(solver)->chooser = (StressChooser){choose, estimate};
}
