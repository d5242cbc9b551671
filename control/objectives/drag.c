/* D = the friction force along x on the walls within the window, less the target's. Each wall
 * counts against its motion relative to the flow. D is the state_dot of a fixed form with the
 * state.
 */
#include "control/objectives/observable.h"

/* The mean over the box of exp(i k x) inside the window. */
static double complex window_harmonic(size_t nx, const double *window, size_t harmonic) {
    if (!window)
        return harmonic == 0;
    double complex sum = 0;
    for (size_t i = 0; i < nx; i++)
        sum += 2 * window[i] * cexp(2 * M_PI * I * (double)(harmonic * i % nx) / (double)nx);
    return sum;
}

/* Only kz = 0 has a mean over z. There du/dy = i p'', and for the mean mode Re q'. */
static void *make(Pool *pool, const Density *density) {
    const Solver *solver = density->solver;
    const double *window = density->window;
    const Grid *grid = &solver->grid;
    const FlowSettings *flow = &solver->settings.flow;
    Lanes *form = state_new(pool, grid);
    size_t block = 0;
    for (size_t k = 0; form && k < grid->count.modes_x; k++) {
        if (!grid_find(grid, k, 0, &block))
            continue;
        const Variable variable = k == 0 ? VARIABLE_Q : VARIABLE_P;
        const Basis *basis = variable_basis(grid, variable);
        const double complex weight =
            flow->viscosity * grid->settings.lx * grid->settings.lz *
            conj((k == 0 ? 1 : I) * window_harmonic(grid->settings.nx, window, k));
        Lanes *column = form + state_offset(grid, block, variable);
        for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
            const double sign = wall == WALL_UPPER && flow->kind == FLOW_CHANNEL ? -1 : 1;
            for (size_t n = 0; n < basis->size; n++)
                column[n].mode[k % BLOCK_MODES] +=
                    sign * weight * basis->end[wall][basis->order][n];
        }
    }
    return form;
}

static double tangent(const Density *density, Instant at, const Lanes *change) {
    (void)at;
    return state_dot(&density->solver->grid, density->room, change);
}

static double value(const Density *density, Instant at) {
    return tangent(density, at, at.state) -
           (density->target ? tangent(density, at, density->target) : 0);
}

static void transpose(const Density *density, Instant at, double weight, Lanes *sensitivity) {
    (void)at;
    lanes_add(state_size(&density->solver->grid), weight, density->room, sensitivity);
}

const Observable DRAG_OBSERVABLE = {make, value, tangent, transpose, NULL};
