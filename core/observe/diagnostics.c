#include "core/observe/diagnostics.h"

#include "core/boundary/stress.h"
#include "core/state/velocity.h"
#include "core/step/balance.h"

/* The base flow's U_inf; under a lid, at the nearest grid point. */
static double stream_speed(const Solver *solver, double x) {
    const GridSettings *grid = &solver->settings.grid;
    if (!flow_has_lid(&solver->settings.flow))
        return laminar_edge_speed(&solver->laminar, x);
    SCRATCH_POOL(pool);
    double *speed = POOL_NEW(&pool, grid->nx, double);
    base_sample(&solver->base, COMPONENT_U, (Derivative){0, 0}, grid->height, grid->nx, speed);
    return speed[(size_t)lround(x / grid->lx * (double)grid->nx) % grid->nx];
}

MeanFlow mean_flow_of_base(const Solver *solver) {
    const FlowSettings *flow = &solver->settings.flow;
    const GridSettings *grid = &solver->settings.grid;
    MeanFlow mean = {0};
    for (Wall wall = WALL_LOWER; wall < solver_walls(solver); wall++) {
        const double y = grid->bottom + (wall == WALL_UPPER ? grid->height : 0);
        base_sample(&solver->base, COMPONENT_U, (Derivative){0, 1}, y, 1, &mean.stress[wall]);
        mean.stress[wall] *= wall_inward(wall) * solver->settings.flow.viscosity;
    }
    base_flow_rate(&solver->base, 1, &mean.bulk);
    mean.bulk /= grid->height;
    const double length = grid->lx - solver->settings.fringe.length;
    if (kind_is_channel(flow->kind) || solver->laminar.poiseuille != 0)
        mean.pressure_gradient = flow_carried_momentum(flow) -
                                 (mean.stress[WALL_LOWER] + mean.stress[WALL_UPPER]) / grid->height;
    else if (flow_is_spatial(flow))
        mean.pressure_gradient =
            (square(stream_speed(solver, 0)) - square(stream_speed(solver, length))) / (2 * length);
    return mean;
}

MeanFlow mean_flow(const Solver *solver, const MeanFlow *base, const Lanes *state) {
    const Grid *grid = &solver->grid;
    const double viscosity = solver->settings.flow.viscosity;
    double sums[WALL_COUNT + 1] = {0};
    size_t block = 0;
    for (size_t n = 0; grid_find(grid, 0, 0, &block) && n < grid->settings.ny; n++) {
        const double u = state[state_offset(grid, block, VARIABLE_Q) + n].at[0];
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            sums[wall] += wall_inward(wall) * viscosity * grid->q.end[wall][1][n] * u;
        sums[WALL_COUNT] += basis_mean(&grid->q, 0, n) * u;
    }
    team_sum(sums, WALL_COUNT + 1);
    MeanFlow mean = {.bulk = base->bulk + sums[WALL_COUNT]};
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        mean.stress[wall] = wall < solver_walls(solver) ? base->stress[wall] + sums[wall] : 0;
    for (Wall wall = WALL_LOWER; solver_stress(solver) && wall < solver_walls(solver); wall++)
        wall_stress_mean(solver, wall_stress_array(solver, state, STRESS_APPLIED), wall, 1,
                         &mean.stress[wall]);
    const MeanBalance balance = balance_of_mean(solver, state);
    const double walls = mean.stress[WALL_LOWER] + mean.stress[WALL_UPPER];
    mean.pressure_gradient =
        flow_holds_rate(&solver->settings.flow)
            ? balance.force + flow_carried_momentum(&solver->settings.flow) -
                  (walls + balance.excess[WALL_LOWER] + balance.excess[WALL_UPPER]) /
                      grid->settings.height
            : base->pressure_gradient;
    for (Wall wall = WALL_LOWER;
         balance_gives_friction(&solver->settings) && wall < solver_walls(solver); wall++)
        mean.stress[wall] += balance.excess[wall];
    const double stress = fabs(mean.stress[WALL_LOWER]) + fabs(mean.stress[WALL_UPPER]);
    mean.re_tau = sqrt(stress / (double)solver_walls(solver)) / viscosity;
    return mean;
}

typedef struct {
    const Mesh *mesh;
    const double *window;
    double *by_plane;
} Spread;

static void spread_chunk(void *context, const Chunk *chunk) {
    const Spread *spread = context;
    for (size_t n = 0; n < chunk->used; n++) {
        const size_t j = mesh_plane(spread->mesh, chunk->pair, n % 2);
        if (n % 2 == WALL_UPPER && j == chunk->pair)
            continue;
        for (size_t c = 0; c < COMPONENT_COUNT; c++)
            for (size_t z = 0; z < chunk->rows; z++)
                spread->by_plane[j] += spread->window[(chunk->first + n) / 2] *
                                       square(chunk->field[c][z * chunk->width + n]);
    }
}

double top_to_peak_ratio(const Solver *solver, const Lanes *state, const Lanes *reference,
                         const double *window) {
    SCRATCH_POOL(pool);
    const Mesh *mesh = &solver->plain.mesh;
    Spread spread = {mesh, window, POOL_NEW(&pool, mesh->size.y, double)};
    velocity_to_planes(solver, mesh, state, reference);
    planes_apply(
        &solver->plain, &solver->exchange,
        &(PlaneKernel){.inputs = COMPONENT_COUNT, .apply = spread_chunk, .context = &spread});
    team_sum(spread.by_plane, mesh->size.y);
    double peak = 0;
    for (size_t j = 0; j < mesh->size.y; j++)
        peak = fmax(peak, spread.by_plane[j]);
    return peak > 0 ? sqrt(spread.by_plane[mesh->size.y - 1] / peak) : 0;
}
