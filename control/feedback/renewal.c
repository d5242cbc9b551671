#include "control/feedback/renewal.h"

#include "core/stability/galerkin.h"
#include "core/support/numbers.h"

/* Basis function n has the parity of n. Without cross-flow, a mean W is a passing fluctuation. */
static double complex *mean_profile(Pool *pool, const Gains *gains, const Solver *solver,
                                    const Lanes *state) {
    const FlowSettings *flow = &solver->settings.flow;
    const size_t ny = solver->settings.grid.ny;
    const bool *actuated = gains->settings.riccati.actuated;
    double complex *mean = state_row(pool, &solver->grid, 0, state) + ny;
    for (size_t n = 0; n < ny; n++) {
        const bool breaks_symmetry = flow_is_mirrored(flow) && actuated[WALL_LOWER] &&
                                     actuated[WALL_UPPER] && n % 2 == (flow->kind == FLOW_CHANNEL);
        mean[n] = breaks_symmetry ? 0 : (flow->crossflow != 0 ? mean[n] : creal(mean[n]));
    }
    return mean;
}

void gains_take_mean(Gains *gains, const Solver *solver, const Lanes *state) {
    SCRATCH_POOL(pool);
    memcpy(gains->mean, mean_profile(&pool, gains, solver, state),
           solver->settings.grid.ny * sizeof *gains->mean);
    gains_clear(gains, &solver->grid);
}

Renewal renewal_new(Pool *pool, const Solver *solver, const Gains *first, double change) {
    SCRATCH_POOL(scratch);
    const GridSettings *grid = &solver->settings.grid;
    Renewal renewal = {gains_new(pool, &solver->grid, &first->settings), .change = change};
    if (pool->counts)
        return renewal;
    gains_copy(first, &solver->grid, renewal.gains);
    const Quadrature rule = quadrature_new(&scratch, grid->ny);
    for (size_t g = 0; g < rule.count; g++) {
        const LaminarPoint point =
            laminar_at(&solver->laminar, 0, grid->bottom + grid->height * (1 + rule.xi[g]) / 2);
        renewal.laminar_slope += rule.weight[g] * (square(point.u[1]) + square(point.w[1]));
    }
    return renewal;
}

static double mean_square_slope(const Basis *basis, const double complex *profile) {
    double sum = 0;
    for (size_t n = 0; n < basis->size; n++)
        for (size_t j = 0; j < BASIS_BANDS && 2 * j <= n; j++)
            sum += (j > 0 ? 2 : 1) * basis->gram[1][n].at[j] *
                   creal(conj(profile[n]) * profile[n - 2 * j]);
    return sum;
}

Status renewal_follow(Renewal *renewal, const Solver *solver, const Lanes *state, Monitor monitor) {
    SCRATCH_POOL(pool);
    const Basis *basis = &solver->grid.q;
    Gains *gains = renewal->gains;
    double complex *change = mean_profile(&pool, gains, solver, state);
    for (size_t n = 0; n < basis->size; n++)
        change[n] -= gains->mean[n];
    if (mean_square_slope(basis, change) >
        square(renewal->change) *
            (renewal->laminar_slope + mean_square_slope(basis, gains->mean))) {
        gains_take_mean(gains, solver, state);
        renewal->count++;
    }
    return gains->complete ? STATUS_OK : gains_compute(solver, monitor, gains);
}

void renewal_keep(Renewal *renewal, const Grid *grid, const Archive *archive) {
    keep_values(archive, "feedback.mean", (double *)renewal->gains->mean, 2 * grid->settings.ny);
    const bool renewed = renewal->count > 0;
    keep_count(archive, "feedback.renewals", &renewal->count);
    if (archive->restoring && (renewed || renewal->count > 0))
        gains_clear(renewal->gains, grid);
}
